"""The relationships of one type, which the families of relationships speak of."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.indexed_graph import IndexedGraph
from kbgraph.constraints.violation import Claim
from kbgraph.graph.arrays import Flags, Integers, Longs


class RelationshipScope:
    """Distinct pairs of nodes, sorted. It is empty if the graph has no such type."""

    def __init__(self, graph: IndexedGraph, predicate: str) -> None:
        self.graph = graph
        self.predicate = predicate
        self.name = graph.shown(predicate)
        self.relation = graph.relation_ids.get(predicate, -1)
        first = graph.arrays["first_fact"]
        rows = slice(first[self.relation], first[self.relation + 1]) if self.relation >= 0 else slice(0)
        self.subjects = graph.facts.subject[rows]
        self.objects = graph.facts.object[rows]

    def __len__(self) -> int:
        return len(self.subjects)

    @cached_property
    def chained_count(self) -> int:
        """How many end at a node where another starts. Without those, it can have no loop or cycle."""
        return int(np.count_nonzero(is_in_sorted(self.objects, self.subjects)))

    def has(self, subjects: Integers, objects: Integers) -> Flags:
        return is_in_sorted(subjects.astype(np.int64) << 32 | objects, self._pairs)

    def wrong(self, row: int, action: str | None = "remove", suggestion: str | None = None) -> Claim:
        subject = int(self.subjects[row])
        return Claim(
            "suspect", subject, self.predicate, int(self.objects[row]), "relationship", action, suggestion
        )

    def constraint(
        self,
        family: str,
        text: str,
        score: float,
        *,
        terms: Mapping[str, Any] | None = None,
        learned: Mapping[str, Any] | None = None,
    ) -> Constraint:
        """A constraint that is yet to be counted."""
        return Constraint(
            family, None, self.predicate, terms or {}, learned or {}, text, 0, 0, round(score, 3)
        )

    @cached_property
    def _pairs(self) -> Longs:
        return self.subjects.astype(np.int64) << 32 | self.objects


def is_in_sorted(values: Integers, ordered: Integers) -> Flags:
    if not len(ordered):
        return np.zeros(len(values), dtype=np.bool_)
    found: Flags = ordered[np.searchsorted(ordered, values).clip(max=len(ordered) - 1)] == values
    return found
