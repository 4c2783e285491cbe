"""Shares out the nodes that kbgraph may add to a database: 500, and one for every ten relationships."""

from collections.abc import Mapping
from typing import NamedTuple

from kbgraph.cypher import statement
from kbgraph.store.connection import Transaction, run

_BASE_NODES = 500
_RELATIONSHIPS_PER_NODE = 10
_BOOKKEEPING_NODES = 25  # KbMeta, KbPool, the locks, and the runs to come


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
    def obsolete_proposals(self) -> int:
        return int(0.05 * self.total)

    @property
    def held_groups(self) -> int:
        """For the KbHeld nodes of one step."""
        return int(0.016 * self.total)

    @property
    def one_step(self) -> int:
        """The most for the pending proposals of one step."""
        return int(0.25 * self.total)

    def proposals(self, origin: str, used: Mapping[str, int]) -> int:
        """For the pending proposals of one step, given the nodes that each step has now."""
        others = sum(min(count, self.one_step) for step, count in used.items() if step != origin)
        return min(self.one_step, max(int(0.55 * self.total) - others, int(0.01 * self.total)))

    def left_over(self, transaction: Transaction) -> int:
        """What all else leaves for the ranker's own rules."""
        [row] = run(transaction, statement("held/count_own_nodes"), {})
        return max(0, int(0.95 * self.total - _BOOKKEEPING_NODES - row["count"]))


def pending_nodes(transaction: Transaction) -> dict[str, int]:
    """By step. A proposal with a history is outside the budget."""
    return {row["origin"]: row["count"] for row in run(transaction, statement("held/count_nodes"), {})}
