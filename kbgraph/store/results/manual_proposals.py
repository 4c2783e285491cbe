"""Stores a proposal that a reviewer makes, rather than a run."""

from kbgraph.cypher import statement
from kbgraph.proposals.proposal import Proposal
from kbgraph.store.connection import Connection, Transaction, run
from kbgraph.store.results.held_proposals import find_held
from kbgraph.store.results.stored_proposals import add_pending
from kbgraph.store.results.stored_queue import rebuild_pool
from kbgraph.store.schema import ensure_schema

_ORIGIN = "reviewer"


def ensure_proposed(connection: Connection, proposal: Proposal) -> None:
    """One that a run has made keeps its evidence, and one that is decided its decision."""

    def add(transaction: Transaction) -> None:
        run(transaction, statement("schema/lock_meta"), {})
        stored = run(transaction, statement("proposals/by_id"), {"ids": [proposal.id]})
        is_queued = stored and stored[0]["proposal"]["status"] != "obsolete"
        if not (is_queued or find_held(transaction, [proposal.id])):
            add_pending(transaction, _ORIGIN, _ORIGIN, [proposal])
            rebuild_pool(transaction)

    ensure_schema(connection)
    connection.in_write(add)
