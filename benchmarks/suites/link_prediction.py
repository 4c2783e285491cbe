"""Link prediction.

`kbgraph evaluate split` on each set's test facts: filtered, from both ends, with ties at their mean rank.
All sets use the same defaults, which were chosen on validation facts. The time is the processor time of the
whole process on both cores together, mining and training included. AnyBURL's figure is its best published
one.
"""

from benchmarks.harness import Setup, kbgraph, table
from benchmarks.plots import Bars

_ANYBURL = {"wn18rr": 0.498, "fb15k-237": 0.348, "codex-m": 0.324}

PLOT = Bars(labels=["graph"], values=["MRR", "AnyBURL's MRR"], unit="mean reciprocal rank")


def run(setup: Setup) -> str:
    rows = []
    for name, published in _ANYBURL.items():
        train, valid, test = (setup.graph(f"{name}/{part}.tsv.gz") for part in ("train", "valid", "test"))
        measured = kbgraph("evaluate", "split", train, "--valid", valid, "--test", test, "--format", "json")
        [result] = measured.records
        shares = [f"{result[key]:.3f}" for key in ("mrr", "hits_at_1", "hits_at_10")]
        rows.append([name, *shares, published, round(measured.cpu_seconds), round(measured.megabytes)])
    return table(["graph", "MRR", "Hits@1", "Hits@10", "AnyBURL's MRR", "CPU s", "MB"], rows)
