"""sameAs links when none are known.

`kbgraph link SOURCES…` on the sets of the suite `links`, with no known links, over all true pairs.
"""

from benchmarks.harness import Setup, kbgraph, table
from benchmarks.suites.links import quality, split, variants


def run(setup: Setup) -> str:
    rows = []
    for title, name, files in variants(setup):
        _, known, hidden = split(setup, name)
        figures = quality(kbgraph("link", *files, "--format", "json"), known | hidden, files)
        rows.append([title, *(f"{figure:.3f}" for figure in figures)])
    return table(["set", "precision", "recall", "F1"], rows)
