"""Start-up.

Whole processes on yago2-sample, the median of five runs. A first-ever run starts from an empty kernel cache
and is run once, so compiling takes the difference to the row below it.
"""

from benchmarks.harness import Setup, kbgraph, median, table


def run(setup: Setup) -> str:
    file = setup.graph("yago2-sample/facts.tsv.gz")
    measured = {}
    for command in ("mine", "propose"):
        empty = {"KBGRAPH_CACHE": str(setup.scratch / command), "KBGRAPH_HOME": str(setup.scratch / "home")}
        measured[f"`{command}`, first ever"] = kbgraph(command, file, environment=empty)
        measured[f"`{command}` again"] = median(kbgraph(command, file, environment=empty) for _ in range(5))
    for command in ("--help", "status"):
        measured[f"`{command}`"] = median(kbgraph(command, environment=empty) for _ in range(5))
    return table(["command", "seconds"], ([name, f"{each.seconds:.2f}"] for name, each in measured.items()))
