"""Cycles and paths.

Whole processes of `kbgraph mine FILE --method METHOD --max-atoms N --format tsv` on the defaults, with the
kernels compiled. Each runs once. The floor reads and indexes the same files, and counts only the cycles of
length 2, with a `--min-support` that none reaches. The RDF2Rules paper reports 23.5 s for length 3 without
types, and 52 minutes for length 4 with types, on 12 cores and YAGO2, which has 948,000 facts and 225,000
types to wordnet30's 7.
"""

import gzip
from pathlib import Path

from benchmarks.harness import Setup, kbgraph, table

_CASES = [
    ("wordnet30/facts", "cycles", 3, False),
    ("wordnet30/facts", "cycles", 3, True),
    ("wordnet30/facts", "cycles", 4, False),
    ("wordnet30/facts", "cycles", 4, True),
    ("wordnet30/facts", "paths", 3, False),
    ("wordnet30/facts", "paths", 4, False),
    ("fb15k-237/train", "cycles", 3, False),
    ("fb15k-237/train", "paths", 3, False),
]


def run(setup: Setup) -> str:
    kbgraph("mine", setup.graph("yago2-sample/facts.tsv.gz"), "--method", "paths", "--max-atoms", 4)
    kbgraph("mine", setup.graph("dbpedia15k/all.nt.gz"), "--method", "cycles")
    rows = []
    for graph, method, atoms, typed in _CASES:
        name = graph.partition("/")[0]
        files = [setup.unpacked(f"{graph}.tsv.gz"), *([_type_triples(setup, name)] if typed else [])]
        floor = kbgraph("mine", *files, "--method", "cycles", "--max-atoms", 2, "--min-support", 10**9)
        mined = kbgraph("mine", *files, "--method", method, "--max-atoms", atoms, "--format", "tsv")
        rules = len(mined.output.splitlines()) - 1
        times = (f"{mined.seconds:.1f}", f"{floor.seconds:.1f}", f"{mined.megabytes:,.0f}")
        rows.append([name, method, atoms, "yes" if typed else "no", rules, *times])
    return table(["graph", "method", "atoms", "types", "rules", "s", "floor s", "MB"], rows)


def _type_triples(setup: Setup, graph: str) -> Path:
    triples = setup.scratch / f"{graph}-types.tsv"
    with gzip.open(setup.graph(f"{graph}/types.tsv.gz")) as lines, triples.open("wb") as output:
        output.writelines(line.replace(b"\t", b"\trdf:type\t", 1) for line in lines)
    return triples
