"""The family `exclusion`: no `spouse` is also a `child`."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.belief import MIN_SCORE, belief
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.relationship_scope import RelationshipScope
from kbgraph.constraints.sampling import spaced
from kbgraph.constraints.violation import Claim, Outcome, Violation
from kbgraph.graph.arrays import Flags, Ids, run_starts
from kbgraph.graph.steps import inverse, is_backward, relation_of

_MIN_CHANCES = 30
_MIN_SHARE = 0.2  # of the relationships, whose two ends both have the other type
_SAMPLE = 50
_MAX_PARTNERS = 8
_MAX_CELLS = 20_000


def learn(scope: RelationshipScope) -> Iterator[Constraint]:
    """Only between types that join nodes of one kind: a film's director may well act in it."""
    if len(scope) < _MIN_CHANCES or scope.chained_count < len(scope) / 5:
        return
    graph = scope.graph
    for step in _candidates(scope):
        other = RelationshipScope(graph, graph.relations[relation_of(step)])
        flipped = is_backward(step)
        starts, ends = (scope.objects, scope.subjects) if flipped else (scope.subjects, scope.objects)
        chances = np.count_nonzero(
            sorted_ids.is_in(starts, other.subjects) & sorted_ids.is_in(ends, np.sort(other.objects))
        )
        shared = int(other.has(starts, ends).sum())
        # Types that often join the same pairs in one direction do not exclude each other in the other.
        if other.has(ends, starts).mean() > 0.02:
            continue
        if chances >= max(_MIN_CHANCES, _MIN_SHARE * len(scope)) and shared <= max(1, math.sqrt(chances) / 8):
            text = f"{scope.name} and {'the reverse of ' * flipped}{other.name} never join the same two nodes"
            terms = {"other": other.predicate, "inverse": flipped}
            yield scope.constraint("exclusion", text, belief(int(chances), shared), terms=terms)


def check(scope: RelationshipScope, constraint: Constraint) -> Outcome:
    other = constraint.terms["other"]
    flipped = constraint.terms["inverse"]
    rows = np.flatnonzero(breaks(scope, constraint, scope.subjects, scope.objects)).tolist()
    reason = [
        f"{len(scope) - len(rows):,} of {len(scope):,} pairs with {scope.name} have no "
        f"{scope.graph.shown(other)}{' the other way' * flipped}, but this pair has both"
    ]
    violations = []
    for row in rows:
        ends = [int(scope.subjects[row]), int(scope.objects[row])]
        rival = Claim("suspect", ends[flipped], other, ends[not flipped])
        violations.append(
            Violation(
                [scope.wrong(row), rival], max(MIN_SCORE, 0.7 * constraint.score), reason, report_ties=True
            )
        )
    return Outcome(len(scope), len(rows), violations)


def breaks(scope: RelationshipScope, constraint: Constraint, subjects: Ids, objects: Ids) -> Flags:
    other = RelationshipScope(scope.graph, constraint.terms["other"])
    return other.has(objects, subjects) if constraint.terms["inverse"] else other.has(subjects, objects)


def mirrored(constraint: Constraint) -> Constraint:
    """The same exclusion, said of its other type."""
    terms = {**constraint.terms, "other": constraint.predicate}
    return replace(constraint, predicate=constraint.terms["other"], terms=terms)


def _candidates(scope: RelationshipScope) -> list[int]:
    """The steps of other types that could often have joined the same pairs, on a sample."""
    graph = scope.graph
    rows = spaced(len(scope), _SAMPLE)
    found = []
    for nodes in (scope.subjects[rows], scope.objects[rows]):
        # Hubs have every type anyway.
        degrees = graph.first_cell[nodes + 1] - graph.first_cell[nodes]
        positions = np.flatnonzero(degrees <= _MAX_CELLS)
        samples, cells = graph.cells_of(nodes[positions])
        steps = graph.cell_slot[cells].astype(np.int64) - len(graph.attributes)
        kept = run_starts(samples, steps) & (steps >= 0)
        found.append(positions[samples[kept]] << 32 | steps[kept])
    steps, counts = np.unique(np.intersect1d(found[0], inverse(found[1])) & 0xFFFFFFFF, return_counts=True)
    likely = (counts >= _MIN_SHARE / 2 * len(rows)) & (relation_of(steps) != scope.relation)
    ranked: list[int] = steps[likely][np.argsort(-counts[likely], kind="stable")].tolist()
    return sorted(ranked[:_MAX_PARTNERS])


EXCLUSION = Family("exclusion", learn, check, breaks, terms={"other": str, "inverse": bool})
