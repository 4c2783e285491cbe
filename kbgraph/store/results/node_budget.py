"""Shares out the nodes that kbgraph may add to a database: 500, and one for every ten relationships."""

from typing import NamedTuple

from kbgraph.cypher import statement
from kbgraph.store.connection import Transaction, run

_BASE_NODES = 500
_RELATIONSHIPS_PER_NODE = 10


class NodeBudget(NamedTuple):
    """How many nodes each sort of result may take. What is beyond its share is packed into a few nodes."""

    total: int

    @classmethod
    def of(cls, transaction: Transaction) -> "NodeBudget":
        [row] = run(transaction, statement("held/count_relationships"), {})
        return cls(_BASE_NODES + row["count"] // _RELATIONSHIPS_PER_NODE)

    @property
    def constraints(self) -> int:
        return int(0.15 * self.total)

    @property
    def obsolete_findings(self) -> int:
        return int(0.05 * self.total)

    def findings(self, origin: str) -> int:
        """For the pending proposals of one step that have a cause."""
        return int((0.25 if origin == "constraints" else 0.1) * self.total)
