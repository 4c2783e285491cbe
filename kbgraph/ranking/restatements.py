"""Tells facts that only say again what is stored, such as the missing half of a marriage, from new knowledge.

All that restate one relation as another share a cause, so that a reviewer decides them at once.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from kbgraph.graph.adjacency import are_linked
from kbgraph.graph.arrays import expand
from kbgraph.graph.graph import Facts
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import inverse, is_backward, relation_of, step_of
from kbgraph.proposals.proposal import Proposal
from kbgraph.proposals.triple_ids import encoded

_MIN_SUPPORT = 3
_IMPLIES = 0.9  # `father` nearly always has `child` the other way
_MIRRORS = 0.5  # `previous` and `next` each mostly have the other


class _Twin(NamedTuple):
    """A step whose facts usually come with a fact of some relation between the same two entities."""

    share: float
    step: int
    support: int


class Restatements:
    """Finds the stored twin of a new fact. It counts each pair of relations once."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._twin_of = cache(partial(_twin, snapshot))

    def twins(self, facts: Facts) -> dict[int, _Twin]:
        """By position, for those of the facts that restate a stored one."""
        adjacency = self._snapshot.adjacency
        # The steps between the two ends are sought from the end that has fewer kinds of step.
        first = adjacency.first_group
        from_object = (
            first[facts.object + 1] - first[facts.object] < first[facts.subject + 1] - first[facts.subject]
        )
        near = np.where(from_object, facts.object, facts.subject)
        far = np.where(from_object, facts.subject, facts.object)
        owner, group = expand(first[near], first[near + 1])
        steps = adjacency.group_step[group]
        linked = are_linked(adjacency, steps, near[owner], far[owner])
        steps = np.where(from_object[owner], inverse(steps), steps)
        best: dict[int, _Twin] = {}
        for position, relation, step in np.column_stack([owner, facts.relation[owner], steps])[
            linked
        ].tolist():
            if twin := self._twin_of(relation, step):
                best[position] = max(twin, best.get(position, twin))
        return best


def with_restatements(snapshot: Snapshot, proposals: Sequence[Proposal]) -> list[Proposal]:
    """The same proposals. Those that restate a stored fact get their cause, and say so in their reason."""
    graph = snapshot.graph
    facts, known = encoded(graph, [each.triple for each in proposals])
    twins = Restatements(snapshot).twins(facts)
    labels = snapshot.labels.of(graph.relations[relation_of(twin.step)] for twin in set(twins.values()))
    positions = np.flatnonzero(known).tolist()
    marked = list(proposals)
    for at, twin in twins.items():
        marked[positions[at]] = _restating(snapshot, proposals[positions[at]], twin, labels)
    return marked


def _twin(snapshot: Snapshot, relation: int, step: int) -> _Twin | None:
    stored = snapshot.facts_of(relation_of(step))
    as_stored = step_of(relation, is_backward(step))
    support = int(are_linked(snapshot.adjacency, as_stored, stored.subject, stored.object).sum())
    share = support / len(stored.subject)
    is_mirrored = is_backward(step) and min(share, support / snapshot.relation_sizes[relation]) >= _MIRRORS
    if support >= _MIN_SUPPORT and (share >= _IMPLIES or is_mirrored):
        return _Twin(share, step, support)
    return None


def _restating(snapshot: Snapshot, proposal: Proposal, twin: _Twin, labels: dict[str, str]) -> Proposal:
    stored = snapshot.graph.relations[relation_of(twin.step)]
    is_reversed = is_backward(twin.step)
    subject, predicate, target = (proposal.labels.get(term, term) for term in proposal.triple)
    ends = (target, subject) if is_reversed else (subject, target)
    companion = "their reverse" if stored == proposal.predicate else predicate
    where = "" if stored == proposal.predicate else " the other way" if is_reversed else " beside them"
    cases = int(snapshot.relation_sizes[relation_of(twin.step)])
    reason = (
        f"It only restates {ends[0]} → {labels[stored]} → {ends[1]}: "
        f"{twin.support:,} of {cases:,} {labels[stored]} relationships have {companion}{where}"
    )
    content = json.dumps([proposal.predicate, stored, is_reversed])
    return replace(
        proposal, reason=reason, constraint="r" + hashlib.sha256(content.encode()).hexdigest()[:15]
    )
