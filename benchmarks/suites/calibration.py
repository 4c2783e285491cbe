"""Calibration on hidden facts.

`kbgraph evaluate hidden` on its defaults: a tenth of the facts are hidden, and the best 10,000 proposals
are compared with them. The error is the expected calibration error, over ten bins of equal width.
A score is the chance that a fact is true, but only hidden facts count as right here. So the error is large
where a graph lacks many facts of its own: wn18rr lacks its validation and test facts, two for every three
that are hidden. Suite `score_bands` measures graphs whose gaps are all known.
"""

from benchmarks.harness import Setup, kbgraph, table

_GRAPHS = {
    "yago2-sample": ["yago2-sample/facts.tsv.gz"],
    "codex-s": ["codex-s/train.tsv.gz"],
    "wn18rr": ["wn18rr/train.tsv.gz"],
    "wikidata-evolve snapshot 1": ["wikidata-evolve/snapshot1.tsv.gz", "--type-predicate", "P31"],
}


def run(setup: Setup) -> str:
    rows = []
    for name, (file, *flags) in _GRAPHS.items():
        [result] = kbgraph("evaluate", "hidden", setup.graph(file), *flags, "--format", "json").records
        keys = ("precision_at_1000", "precision_at_10000", "recall", "calibration_error")
        rows.append([name, *(f"{result[key]:.3f}" for key in keys)])
    return table(["graph", "top 1,000 right", "top 10,000 right", "recall", "calibration error"], rows)
