"""The family `no_cycles`: PART_OF never leads back to where it started."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.belief import MIN_SCORE, belief
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.relationship_scope import RelationshipScope
from kbgraph.constraints.violation import Outcome, Violation
from kbgraph.graph.arrays import Flags, Ids, offsets_of, run_starts


def learn(scope: RelationshipScope) -> Iterator[Constraint]:
    if scope.is_hierarchy:
        cycles = len(sorted_ids.distinct(scope.cycles[scope.cycles >= 0]))
        yield scope.constraint(
            "no_cycles", f"{scope.name} never leads back to its start", belief(len(scope), cycles)
        )


def check(scope: RelationshipScope, constraint: Constraint) -> Outcome:
    rows = np.flatnonzero(scope.cycles >= 0)
    if not len(rows):
        return Outcome(len(scope), 0)
    rows = rows[np.argsort(scope.cycles[rows], kind="stable")]
    counts = f"{len(scope) - len(rows):,} of {len(scope):,} {scope.name} relationships lie on no cycle"
    violations = []
    for group in np.split(rows, np.flatnonzero(run_starts(scope.cycles[rows]))[1:]):
        reason = [counts, f", but this one and {len(group) - 1:,} more lead back to their start"]
        claims = [scope.wrong(row) for row in group.tolist()]
        # Unless another constraint points at one of them, any may be the wrong one.
        violations.append(
            Violation(claims, max(MIN_SCORE, 0.6 * constraint.score), reason, report_ties=len(group) <= 4)
        )
    return Outcome(len(scope), len(rows), violations)


def breaks(scope: RelationshipScope, constraint: Constraint, subjects: Ids, objects: Ids) -> Flags:
    """A new relationship closes a cycle if a path leads from its object to its subject."""
    nodes, matrix = scope.matrix
    found = np.zeros(len(subjects), dtype=np.bool_)
    rows = np.flatnonzero(
        sorted_ids.is_in(objects, scope.subjects) & sorted_ids.is_in(subjects, nodes) & (subjects != objects)
    )
    starts = np.searchsorted(nodes, objects[rows])
    rows = rows[np.argsort(starts, kind="stable")]
    first = offsets_of(starts, len(nodes))
    for start in sorted_ids.distinct(starts).tolist():
        asked = rows[first[start] : first[start + 1]]
        reached = nodes[breadth_first_order(matrix, start, return_predecessors=False)]
        found[asked] = sorted_ids.is_in(subjects[asked], np.sort(reached))
    return found


NO_CYCLES = Family("no_cycles", learn, check, breaks)
