"""The family `no_loops`: no one is their own `father`."""

from collections.abc import Iterator

import numpy as np

from kbgraph.constraints.belief import belief, is_believed
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.relationship_scope import RelationshipScope
from kbgraph.constraints.violation import Outcome, Violation
from kbgraph.graph.arrays import Flags, Ids


def learn(scope: RelationshipScope) -> Iterator[Constraint]:
    loops = int(np.count_nonzero(scope.subjects == scope.objects))
    if (
        scope.chained_count
        and loops <= max(3, 0.02 * len(scope))
        and is_believed(len(scope), loops, max_share=0.02)
    ):
        yield scope.constraint(
            "no_loops", f"{scope.name} never leads from a node to itself", belief(len(scope), loops)
        )


def check(scope: RelationshipScope, constraint: Constraint) -> Outcome:
    rows = np.flatnonzero(scope.subjects == scope.objects).tolist()
    reason = [
        f"{len(scope) - len(rows):,} of {len(scope):,} {scope.name} relationships join two different nodes"
    ]
    return Outcome(
        len(scope), len(rows), [Violation([scope.wrong(row)], constraint.score, reason) for row in rows]
    )


def breaks(scope: RelationshipScope, constraint: Constraint, subjects: Ids, objects: Ids) -> Flags:
    loops: Flags = subjects == objects
    return loops


NO_LOOPS = Family("no_loops", learn, check, breaks)
