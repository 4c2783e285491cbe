"""Shares out the nodes that kbgraph may add to a database: 500, and one for every ten relationships."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from kbgraph.cypher import statement
from kbgraph.store.connection import Transaction, run

_BASE_NODES = 500
_RELATIONSHIPS_PER_NODE = 10
_BASE_CHARACTERS = 400_000
_CHARACTERS_PER_NODE = 100
_SMALL_GROUP = 100
_LARGE_GROUP = 500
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
    def spare_groups(self) -> int:
        """The KbHeld nodes that each step may have beside its share, half for a run and half for syncs."""
        return int(0.016 * self.total)

    def groups_for(self, held: int) -> int:
        """How many KbHeld nodes to pack so many proposals into. Reading one proposal unpacks its group."""
        small = min(math.ceil(held / _SMALL_GROUP), self.spare_groups // 2)
        return max(small, min(math.ceil(held / _LARGE_GROUP), int(0.1 * self.total)))

    def extra_groups(self, groups: int) -> int:
        """Those of a step's KbHeld nodes that come out of its share."""
        return max(0, groups - self.spare_groups // 2)

    @property
    def one_step(self) -> int:
        """The most for the pending proposals of one step."""
        return int(0.25 * self.total)

    def with_evidence(self, lengths: Sequence[int]) -> int:
        """The most for one step whose proposals have evidence of these lengths, which a node has unpacked."""
        return (_BASE_CHARACTERS + _CHARACTERS_PER_NODE * self.total) * len(lengths) // max(1, sum(lengths))

    def proposals(self, transaction: Transaction, origin: str, used: Mapping[str, int]) -> int:
        """For the pending proposals of one step, given the KbProposal nodes that each step has now."""
        others = sum(min(count, self.one_step) for step, count in used.items() if step != origin)
        for row in run(transaction, statement("held/count_groups"), {}):
            others += self.extra_groups(self.groups_for(row["proposals"])) * (row["origin"] != origin)
        return min(self.one_step, max(int(0.55 * self.total) - others, int(0.01 * self.total)))

    def left_over(self, transaction: Transaction) -> int:
        """What all else leaves for the ranker's own rules."""
        [row] = run(transaction, statement("held/count_own_nodes"), {})
        return max(0, int(0.95 * self.total - self.obsolete_proposals - _BOOKKEEPING_NODES - row["count"]))


def pending_nodes(transaction: Transaction) -> dict[str, int]:
    """By step. A proposal with a history is outside the budget."""
    return {row["origin"]: row["count"] for row in run(transaction, statement("held/count_nodes"), {})}
