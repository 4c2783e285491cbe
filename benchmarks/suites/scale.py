"""Larger and harder graphs.

Whole processes on files, run once each. The large graph is ten copies of wordnet30 that share its entities
with over 200 neighbours, so those hubs grow tenfold too. The wide one has 500,000 random facts in 5,000
relations, where each pair of relations forms a chain that a third one closes. In the last, a million
entities all point at one, and in pairs at each other.
"""

from collections.abc import Iterable
from pathlib import Path
from random import Random

from benchmarks.generated import tenfold
from benchmarks.harness import Setup, kbgraph, table

_COMMANDS = {
    "horn": ["mine"],
    "cycles": ["mine", "--method", "cycles"],
    "paths": ["mine", "--method", "paths"],
    "associations": ["mine", "--method", "associations"],
}


def run(setup: Setup) -> str:
    small = setup.unpacked("wordnet30/facts.tsv.gz")
    graphs = {
        "wordnet30": small,
        "ten times that": tenfold(small),
        "5,000 relations": _written(setup.scratch / "wide.tsv", _wide()),
        "a million neighbours": _written(setup.scratch / "hub.tsv", _hub()),
    }
    cells: dict[str, list[str]] = {name: [] for name in graphs}
    for command in _COMMANDS.values():
        kbgraph(*command, setup.graph("yago2-sample/facts.tsv.gz"))
        for name, file in graphs.items():
            measured = kbgraph(*command, file, "--format", "tsv")
            cells[name].append(f"{measured.seconds:.1f} s, {measured.megabytes:,.0f} MB")
    return table(["graph", *_COMMANDS], ([name, *row] for name, row in cells.items()))


def _wide() -> Iterable[str]:
    random = Random(0)
    for number in range(500_000 // 3):
        first, (a, z, b) = 3 * (number % 1666), random.sample(range(100_000), 3)
        yield f"e{a}\tr{first}\te{z}\ne{z}\tr{first + 1}\te{b}\ne{a}\tr{first + 2}\te{b}\n"


def _hub() -> Iterable[str]:
    return (f"e{number}\tin\thub\ne{number}\tknows\te{number ^ 1}\n" for number in range(1_000_000))


def _written(file: Path, lines: Iterable[str]) -> Path:
    with file.open("w", encoding="utf-8") as output:
        output.writelines(lines)
    return file
