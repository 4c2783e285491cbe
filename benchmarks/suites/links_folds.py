"""The paper's check of sameAs links.

`kbgraph evaluate links` with 10 folds and all true links: how often an entity that was taken out of its
cluster is the first choice. Most IRIs of these sets are minted, and hold no name. Index recall is how often
the entity was among the learned method's candidates. To save time, the larger sets use 2 folds.
"""

from benchmarks.harness import Setup, kbgraph, table
from benchmarks.suites.links import SETS, sources

_LARGE = ("admin-divisions", "us-counties", "cities")


def run(setup: Setup) -> str:
    rows = []
    for name in SETS:
        files = [*sources(setup, name), setup.data / "links" / name / "links.nt.gz"]
        folds = 2 if name in _LARGE else 10
        records = kbgraph("evaluate", "links", *files, "--folds", folds, "--format", "json").records
        overall = [record for record in records if record["source"] == "all"]
        figures = [*(record["accuracy"] for record in overall), overall[-1]["index_recall"]]
        rows.append([name, folds, *(f"{figure:.3f}" for figure in figures)])
    return table(["set", "folds", "IRI names", "names", "distance", "learned", "index recall"], rows)
