"""The main job.

`kbgraph run FILE` in an empty home, through Neo4j and Celery, with the jars downloaded and the kernels
compiled. Times are in seconds.
"""

from benchmarks.harness import Setup, kbgraph, table


def run(setup: Setup) -> str:
    rows = []
    stages = []
    kbgraph("propose", setup.graph("yago2-sample/facts.tsv.gz"))
    for graph in ("yago2-sample", "wordnet30"):
        with setup.home() as home:
            measured = kbgraph(
                "run", setup.graph(f"{graph}/facts.tsv.gz"), "--format", "json", environment=home
            )
        [summary] = measured.records
        stages = list(summary["seconds"])
        times = [f"{seconds:.1f}" for seconds in (*summary["seconds"].values(), measured.seconds)]
        rows.append([graph, summary["facts"], *times])
    return table(["graph", "facts", *stages, "whole"], rows)
