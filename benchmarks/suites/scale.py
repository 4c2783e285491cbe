"""Larger and harder graphs.

Whole processes on files, run once each, as seconds / MB. The large graph is ten copies of wordnet30 that
share its entities with over 200 neighbours, so those hubs grow tenfold too. The matches that a method must
count are the body sizes of the rules that it lists, summed. The wide graph has 500,000 random facts in 5,000
relations, where each pair of relations forms a chain that a third one closes. In the last, a million entities
point at one, and in pairs at each other, with a few gaps. Four atoms have `--min-support 5`, since in the
wide graph a single fact would reach the default floor.
"""

from collections.abc import Iterable
from pathlib import Path
from random import Random

from benchmarks.generated import tenfold
from benchmarks.harness import Measurement, Setup, kbgraph, table
from benchmarks.plots import Bars

_METHODS = {method: ["mine", "--method", method] for method in ("horn", "cycles", "paths", "associations")}
_OTHERS = {
    "horn, 4 atoms": ["mine", "--max-atoms", "4", "--min-support", "5"],
    "horn, constants": ["mine", "--constants"],
    "propose": ["propose"],
}
PLOT = Bars(labels=["command"], values=["time", "matches"], unit="growth with ten times the facts")


def run(setup: Setup) -> str:
    small = setup.unpacked("wordnet30/facts.tsv.gz")
    large = tenfold(small)
    hard = [_written(setup.scratch / "wide.tsv", _wide()), _written(setup.scratch / "hub.tsv", _hub())]
    growing = []
    others = []
    for name, command in (_METHODS | _OTHERS).items():
        kbgraph(*command, setup.graph("yago2-sample/facts.tsv.gz"))
        if name in _METHODS:
            before, after = (kbgraph(*command, file, "--format", "json") for file in (small, large))
            growth = after.seconds / before.seconds, _matches(after) / _matches(before)
            growing.append([name, _cost(before), _cost(after), *(f"{each:.1f}x" for each in growth)])
        others.append([name, *(_cost(kbgraph(*command, file, "--format", "tsv")) for file in hard)])
    return "\n\n".join(
        [
            table(["command", "wordnet30", "ten times that", "time", "matches"], growing),
            table(["command", "5,000 relations", "a million neighbours"], others),
        ]
    )


def _cost(measured: Measurement) -> str:
    return f"{measured.seconds:.1f} / {measured.megabytes:,.0f}"


def _matches(measured: Measurement) -> int:
    return sum(int(rule["body_size"]) for rule in measured.records)


def _wide() -> Iterable[str]:
    random = Random(0)
    for number in range(500_000 // 3):
        first = 3 * (number % 1666)
        (a, z, b) = random.sample(range(100_000), 3)
        yield f"e{a}\tr{first}\te{z}\ne{z}\tr{first + 1}\te{b}\ne{a}\tr{first + 2}\te{b}\n"


def _hub() -> Iterable[str]:
    for number in range(1_010_000):
        yield f"e{number}\tin\thub\n" * bool(number % 101)
        yield f"e{number}\tknows\te{number ^ 1}\n" * bool(number % 71)


def _written(file: Path, lines: Iterable[str]) -> Path:
    with file.open("w", encoding="utf-8") as output:
        output.writelines(lines)
    return file
