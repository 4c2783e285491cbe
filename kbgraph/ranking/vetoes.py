"""Rules out facts that the graph's own habits forbid, however well some rule predicts them."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import sparse

from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.veto import vetoed
from kbgraph.graph.adjacency import are_linked, edge_ranges
from kbgraph.graph.arrays import Flags, Integers
from kbgraph.graph.graph import Facts
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import backward, forward, inverse
from kbgraph.proposals.proposal import Triple
from kbgraph.proposals.triple_ids import encoded

_MIN_CASES = 20
_MAX_TWO_WAY_SHARE = 0.2
_MAX_CROSSING_SHARE = 0.03
_MAX_LEVELS = 12  # of a hierarchy of groups


class Vetoes:
    """Says which new facts must not be proposed.

    Beside new exceptions to believed constraints, those are: one more value where all entities have equally
    many, the reverse of a fact that the graph stores once, and a member of a computed hierarchy of groups.
    """

    def __init__(self, snapshot: Snapshot, constraints: Sequence[Constraint]) -> None:
        self._snapshot = snapshot
        self._constraints = constraints
        self._has_fixed_count = cache(self._count_is_fixed)
        self._is_stored_once = cache(self._is_seldom_two_way)
        self._is_derived = cache(self._groups_are_nested)

    def of(self, facts: Facts) -> Flags:
        """For each fact, whether it is ruled out."""
        adjacency = self._snapshot.adjacency
        forbidden = vetoed(self._snapshot, self._constraints, facts)
        is_reverse = are_linked(adjacency, backward(facts.relation), facts.subject, facts.object)
        for relation in np.unique(facts.relation).tolist():
            rows = np.flatnonzero(facts.relation == relation)
            if is_reverse[rows].any() and self._is_stored_once(relation):
                forbidden[rows] |= is_reverse[rows]
            for step, ends in ((forward(relation), facts.subject), (backward(relation), facts.object)):
                if self._has_fixed_count(step):
                    forbidden[rows] |= self._counts(step, ends[rows]) > 0
                elif self._is_derived(step):
                    forbidden[rows] = True
        return forbidden

    def of_triples(self, triples: Sequence[Triple]) -> Flags:
        """The same by name. What names something that the graph lacks is not ruled out."""
        facts, known = encoded(self._snapshot.graph, triples)
        forbidden = np.zeros(len(triples), dtype=np.bool_)
        forbidden[known] = self.of(facts)
        return forbidden

    def _counts(self, step: int, entities: Integers) -> Integers:
        starts, ends = edge_ranges(self._snapshot.adjacency, step, entities)
        return ends - starts

    def _holder_counts(self, step: int) -> Integers:
        return self._counts(step, self._snapshot.adjacency.reached_by(inverse(step)))

    def _count_is_fixed(self, step: int) -> bool:
        """Every order has one buyer; a nearest-neighbour search gave every node ten."""
        counts = self._holder_counts(step)
        return len(counts) >= _MIN_CASES and bool(counts.min() == counts.max())

    def _is_seldom_two_way(self, relation: int) -> bool:
        """Cypher can follow a relationship either way, so many graphs store `KNOWS` once for each pair."""
        _, subjects, objects = self._snapshot.facts_of(relation)
        two_way = are_linked(self._snapshot.adjacency, backward(relation), subjects, objects)
        return len(subjects) >= _MIN_CASES and bool(two_way.mean() <= _MAX_TWO_WAY_SHARE)

    def _groups_are_nested(self, step: int) -> bool:
        """Whether, of any two groups that share a member, one holds all of the other.

        Community detection leaves such groups. A missing member would cross them, so none is missing.
        """
        counts = self._holder_counts(step)
        if not len(counts) or counts.max() > _MAX_LEVELS or (counts > 1).mean() < 0.5:
            return False
        members, groups = self._snapshot.adjacency.pairs(step)
        _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        membership = sparse.csr_array((np.ones(len(group), dtype=np.int32), (members, group)))
        shared = sparse.triu(membership.T @ membership, k=1).tocoo()
        smaller = np.minimum(sizes[shared.row], sizes[shared.col])
        # A group of one or two lies within another by chance.
        is_crossing = (shared.data < smaller)[smaller > 2]
        return len(is_crossing) >= _MIN_CASES and bool(is_crossing.mean() <= _MAX_CROSSING_SHARE)
