"""The relationships of one type, which the families of relationships speak of."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.belief import MIN_CASES, is_believed
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.indexed_graph import IndexedGraph
from kbgraph.constraints.violation import Claim
from kbgraph.graph.arrays import Flags, Ids, Integers, Longs, offsets_of, run_starts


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
        return int(np.count_nonzero(sorted_ids.is_in(self.objects, self.subjects)))

    @cached_property
    def matrix(self) -> tuple[Ids, sparse.csr_array]:
        """The nodes at either end, and the relationships between their positions."""
        nodes, ends = np.unique(np.concatenate([self.subjects, self.objects]), return_inverse=True)
        rows = (
            np.ones(len(self)),
            ends[len(self) :].astype(np.int32),
            offsets_of(ends[: len(self)], len(nodes)).astype(np.int32),
        )
        return nodes, sparse.csr_array(rows, shape=(len(nodes), len(nodes)))

    @cached_property
    def cycles(self) -> Longs:
        """For each relationship, the number of the strongly connected component that it lies in, or -1."""
        if not self.chained_count:
            return np.full(len(self), -1)
        nodes, matrix = self.matrix
        components = connected_components(matrix, connection="strong")[1]
        starts, ends = (components[np.searchsorted(nodes, each)] for each in (self.subjects, self.objects))
        return np.where((starts == ends) & (self.subjects != self.objects), starts, -1).astype(np.int64)

    @cached_property
    def is_hierarchy(self) -> bool:
        """Whether it forms chains, and has only a few small cycles."""
        if self.chained_count < max(MIN_CASES, len(self) / 10):
            return False
        on_cycles = self.cycles[self.cycles >= 0]
        count = len(sorted_ids.distinct(on_cycles))
        if not is_believed(len(self), count, max_share=0.01) or len(on_cycles) > max(12, 0.03 * len(self)):
            return False
        # A tree gives each node one parent. With two, as in a family, the parents are not in line themselves.
        children, parents = max(
            (self.subjects, self.objects),
            (self.objects, self.subjects),
            key=lambda ends: len(sorted_ids.distinct(ends[0])),
        )
        order = np.argsort(children, kind="stable")
        later = np.flatnonzero(~run_starts(children[order]))
        first = parents[order[later - 1]]
        second = parents[order[later]]
        in_line = np.count_nonzero(self.has(first, second) | self.has(second, first))
        if in_line <= max(1, len(later) / 20) and len(later) <= len(self) / 10:
            return True
        if in_line <= len(later) / 20 and len(later) <= len(self) / 2:
            return count <= max(len(self) >= 100, 0.005 * self.chained_count)
        return count <= 0.001 * self.chained_count and self.chained_count >= 200

    def has(self, subjects: Integers, objects: Integers) -> Flags:
        return sorted_ids.is_in(subjects.astype(np.int64) << 32 | objects, self._pairs)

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
