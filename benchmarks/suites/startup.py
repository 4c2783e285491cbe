"""Start-up.

Whole processes, the median of five runs. The first-ever run starts from an empty kernel cache and is run
once.
"""

from benchmarks.harness import Setup, kbgraph, median, table


def run(setup: Setup) -> str:
    file = setup.graph("yago2-sample/facts.tsv.gz")
    empty = {"KBGRAPH_CACHE": str(setup.scratch / "cache"), "KBGRAPH_HOME": str(setup.scratch / "home")}
    measured = {"`mine` on yago2-sample, first ever, compiling": kbgraph("mine", file, environment=empty)}
    for name, arguments in {
        "the same again": ("mine", file),
        "`--help`": ("--help",),
        "`status`": ("status",),
    }.items():
        measured[name] = median(kbgraph(*arguments, environment=empty) for _ in range(5))
    return table(["command", "seconds"], ([name, f"{each.seconds:.2f}"] for name, each in measured.items()))
