"""The main job on nine million facts.

`kbgraph run` on the tenfold graph of the `scale` suite, in an empty home with the default heap, which is a
third of the machine's memory. Times are in seconds; the memory is that of the command's own process.
"""

from benchmarks.generated import tenfold
from benchmarks.harness import Setup, kbgraph, table


def run(setup: Setup) -> str:
    file = tenfold(setup.unpacked("wordnet30/facts.tsv.gz"))
    with setup.home() as home:
        measured = kbgraph("run", file, "--format", "json", environment=home)
    [summary] = measured.records
    times = [round(seconds) for seconds in (*summary["seconds"].values(), measured.seconds)]
    return table(
        ["facts", *summary["seconds"], "whole", "MB"], [[summary["facts"], *times, round(measured.megabytes)]]
    )
