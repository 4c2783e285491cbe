"""Proposals that editors later made.

Proposals for wikidata-evolve snapshot 1, with `--type-predicate P31`, count as right if snapshot 4 has
them. The defaults were chosen on snapshots 2 and 3. The first rows are `kbgraph propose FILE --top 10000`,
with the whole process's time. In the last, snapshot 4 plays the reviewer on the database, through `review
list`, `review accept` and `review reject` in rounds of 50; its time is the median `review list`, which
includes learning from all the decisions so far.
"""

import gzip
from typing import Any

from benchmarks.harness import Setup, kbgraph, median, table
from benchmarks.plots import Bars

_TOPS = (1000, 5000, 10_000)
_ROUND = 50
_REVIEWED = 5000

PLOT = Bars(labels=["order"], values=["first 1,000", "first 5,000"], unit="share that editors later added")


def run(setup: Setup) -> str:
    graph = (setup.graph("wikidata-evolve/snapshot1.tsv.gz"), "--type-predicate", "P31")
    with gzip.open(setup.graph("wikidata-evolve/snapshot4.tsv.gz"), "rt", encoding="utf-8") as lines:
        later = {tuple(line.split()) for line in lines}

    def is_right(record: Any) -> bool:
        return (record["subject"], record["predicate"], record["object"]) in later

    def precisions(outcomes: list[bool]) -> list[str]:
        return [f"{sum(outcomes[:top]) / top:.2f}" if top <= len(outcomes) else "" for top in _TOPS]

    rows = []
    kbgraph("propose", setup.graph("umls/train.tsv.gz"))
    for ranking in ("pca", "confidence", "learned"):
        measured = kbgraph("propose", *graph, "--ranking", ranking, "--top", max(_TOPS), "--format", "json")
        rows.append(
            [
                f"`--ranking {ranking}`",
                *precisions(list(map(is_right, measured.records))),
                f"{measured.seconds:.1f}",
            ]
        )

    outcomes: list[bool] = []
    listings = []
    with setup.home() as home:
        kbgraph("import", *graph, environment=home)
        kbgraph("propose", environment=home)
        while len(outcomes) < _REVIEWED:
            listings.append(kbgraph("review", "list", "--top", _ROUND, "--format", "json", environment=home))
            shown = listings[-1].records
            outcomes += map(is_right, shown)
            for action, verdict in (("accept", True), ("reject", False)):
                if ids := [record["id"] for record in shown if is_right(record) == verdict]:
                    kbgraph("review", action, *ids, environment=home)
    rows.append(["learning from review", *precisions(outcomes), f"{median(listings).seconds:.1f}"])
    return table(["order", *(f"first {top:,}" for top in _TOPS), "seconds"], rows)
