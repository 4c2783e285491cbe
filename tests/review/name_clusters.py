"""Hand-made clusters of duplicates on nodes that have only a name."""

from kbgraph.graph.vocabulary import OWL_SAME_AS
from kbgraph.linking.duplicates.duplicate_proposals import cluster_id
from kbgraph.proposals.proposal import Comparison, Proposal
from kbgraph.store.runs.run_results import recorded_run


def links_of(survivor, *members, score=0.9):
    cause = cluster_id([survivor, *members])
    kind = Comparison("type", ("Thing",), ("Thing",), 1.0, 0.1)
    return [
        Proposal(
            "sameAs",
            f"Thing:{each}",
            OWL_SAME_AS,
            f"Thing:{survivor}",
            score,
            (Comparison("name", (each,), (survivor,), 0.8, 0.9), kind),
            {f"Thing:{each}": each, f"Thing:{survivor}": survivor},
            reason="The names are alike",
            constraint=cause,
        )
        for each in members
    ]


def queue_clusters(connection, links):
    names = sorted({name for link in links for name in link.labels.values()})
    connection.write("UNWIND $names AS name CREATE (:Thing {name: name})", names=names)
    with recorded_run(connection, "run", {}) as results:
        results.proposals["duplicates"] = links


def linked(connection):
    """Each member's survivor, by the links in the graph."""
    rows = connection.read("MATCH (a)-[{kb_amended: true}]->(b) RETURN a.name AS a, b.name AS b")
    assert len(rows) == len({row["a"] for row in rows})
    return {row["a"]: row["b"] for row in rows}
