"""Lets a run say which graph it saw, so that the sync service need not repeat it."""

from kbgraph.graph.digest import Digest
from kbgraph.graph.graph import Graph
from kbgraph.store.connection import Transaction
from kbgraph.store.runs.run_results import RunResults
from kbgraph.store.sync.coverage import store_coverage

LINK_STEPS = ("link", "duplicates")


def note_coverage(results: RunResults, graph: Graph, *, links: bool = False) -> None:
    """Call it with the graph that a run works on; with `links`, for the one that it finds links in."""
    if not results.is_stored:
        return
    digest = Digest.of(graph)

    def write(transaction: Transaction) -> None:
        for step in (*results.rules, *results.proposals):
            if (step in LINK_STEPS) == links:
                store_coverage(transaction, step, digest.to_bytes(whole=step == "propose"))

    results.writes.append(write)
