"""Speed beside AMIE.

Whole processes on the same plain TSV file: AMIE 3.5.1 on its defaults, run once, and `kbgraph mine FILE
--min-confidence 0.1 --format amie`, which has the same floors, as the median of five runs with the kernels
already compiled. The floor is the time to start Python and read the file's lines. The two counts of rules
differ [for known reasons](from-amie.md); the `parity` suite compares exact lists.
"""

import sys

import click

from benchmarks.harness import Setup, kbgraph, measure, median, table
from benchmarks.plots import Bars

_FOUR_ATOMS = ("4 atoms", ["--max-atoms", "4"], ["-maxad", "4"])
_THREE_ATOMS: tuple[str, list[str], list[str]] = ("3 atoms", [], [])
_CASES = [
    ("fb15k-237/train", _THREE_ATOMS),
    ("wikidata-evolve/snapshot4", _THREE_ATOMS),
    ("wordnet30/facts", _THREE_ATOMS),
    ("yago2-sample/facts", _THREE_ATOMS),
    ("yago2-sample/facts", _FOUR_ATOMS),
    ("wn18rr/train", _FOUR_ATOMS),
    ("yago2-sample/facts", ("constants", ["--constants"], ["-const"])),
]
_READ_LINES = "import sys\nfor line in open(sys.argv[1], encoding='utf-8'): line.split('\\t')"

PLOT = Bars(labels=["graph", "rules"], values=["AMIE s", "kbgraph s", "floor s"], unit="seconds", log=True)


def run(setup: Setup) -> str:
    if not setup.amie_classpath:
        raise click.UsageError("This suite needs --amie-classpath.")
    rows = []
    for graph, (rules, our_flags, amie_flags) in _CASES:
        file = setup.unpacked(f"{graph}.tsv.gz", without_predicate="P31")
        command = ["mine", str(file), "--min-confidence", "0.1", "--format", "amie", *our_flags]
        kbgraph(*command)
        ours = median(kbgraph(*command) for _ in range(5))
        floor = measure([sys.executable, "-c", _READ_LINES, file])
        amie = measure(["java", "-cp", setup.amie_classpath, "amie.mining.AMIE", *amie_flags, file])
        amie_rules = sum("=>" in line and "\t" in line for line in amie.output.splitlines())
        rows.append(
            [
                graph.removesuffix("/facts").removesuffix("/train").replace("/", " "),
                rules,
                *(f"{each.seconds:.2f}" for each in (amie, ours, floor)),
                f"**{amie.seconds / ours.seconds:.0f}x**",
                f"{amie.megabytes:,.0f} / {ours.megabytes:,.0f}",
                f"{amie_rules:,} / {len(ours.output.splitlines()):,}",
            ]
        )
    header = [
        "graph",
        "rules",
        "AMIE s",
        "kbgraph s",
        "floor s",
        "speed-up",
        "MB, AMIE / kbgraph",
        "rules, AMIE / kbgraph",
    ]
    return table(header, rows)
