"""The family `one_way`: two people are not each other's `father`."""

from collections.abc import Iterator

import numpy as np

from kbgraph.constraints.belief import belief, is_believed
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.relationship_scope import RelationshipScope
from kbgraph.constraints.violation import Outcome, Violation
from kbgraph.graph.arrays import Flags, Ids


def learn(scope: RelationshipScope) -> Iterator[Constraint]:
    """In a hierarchy, mutual pairs are errors. In a sparse network, such as FOLLOWS, they are just rare."""
    if scope.chained_count < max(5, len(scope) / 20):
        return
    mutual = int(breaks(scope, None, scope.subjects, scope.objects).sum())
    if not is_believed(len(scope), mutual // 2, max_share=0.01):
        return
    if scope.is_hierarchy or (len(scope) >= 200 and mutual == 0):
        yield scope.constraint(
            "one_way", f"{scope.name} never goes both ways", belief(len(scope), mutual // 2)
        )


def check(scope: RelationshipScope, constraint: Constraint) -> Outcome:
    mutual = breaks(scope, constraint, scope.subjects, scope.objects)
    exceptions = int(mutual.sum())
    reason = [
        f"{len(scope) - exceptions:,} of {len(scope):,} {scope.name} relationships go one way only, "
        "but this one goes both ways"
    ]
    violations = []
    for row in np.flatnonzero(mutual & (scope.subjects < scope.objects)).tolist():
        claim = scope.wrong(row)
        reverse = claim._replace(subject=int(scope.objects[row]), object=claim.subject)
        violations.append(Violation([claim, reverse], 0.9 * constraint.score, reason, report_ties=True))
    return Outcome(len(scope), exceptions, violations)


def breaks(scope: RelationshipScope, constraint: Constraint | None, subjects: Ids, objects: Ids) -> Flags:
    mutual: Flags = scope.has(objects, subjects) & (subjects != objects)
    return mutual


ONE_WAY = Family("one_way", learn, check, breaks)
