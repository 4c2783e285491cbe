"""Larger graphs made from real ones."""

from collections import Counter
from pathlib import Path

_HUB_DEGREE = 200


def tenfold(original: Path) -> Path:
    """Ten copies of a TSV graph that share its hubs."""
    facts = [line.split("\t") for line in original.read_text(encoding="utf-8").splitlines()]
    degrees = Counter(entity for fact in facts for entity in fact[::2])

    def template(entity: str) -> str:
        return entity if degrees[entity] > _HUB_DEGREE else f"{entity}\0"

    text = "".join(
        f"{template(subject)}\t{relation}\t{template(target)}\n" for subject, relation, target in facts
    )
    larger = original.with_name(f"tenfold-{original.name}")
    with larger.open("w", encoding="utf-8") as output:
        output.writelines(text.replace("\0", f"~{copy}") for copy in range(10))
    return larger
