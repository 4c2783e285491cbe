"""The family `no_repeats`: two nodes have at most one PART_OF between them."""

from collections.abc import Iterator

import numpy as np

from kbgraph.constraints.belief import belief, is_believed
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.relationship_scope import RelationshipScope
from kbgraph.constraints.violation import Claim, Outcome, Violation


def learn(scope: RelationshipScope) -> Iterator[Constraint]:
    if not scope.graph.is_property_graph:
        return
    counts = scope.graph.arrays["repeat_counts"][_repeated(scope)]
    # Events, such as payments, repeat more than once where they repeat at all.
    is_tail = np.count_nonzero(counts > 2) > max(1, len(counts) / 8)
    if (
        not is_tail
        and len(counts) <= max(3, 0.02 * len(scope))
        and is_believed(len(scope), len(counts), max_share=0.02)
    ):
        text = f"{scope.name} joins two nodes only once"
        yield scope.constraint("no_repeats", text, belief(len(scope), len(counts)))


def check(scope: RelationshipScope, constraint: Constraint) -> Outcome:
    arrays = scope.graph.arrays
    rows = _repeated(scope)
    repeated = [
        arrays[name][rows].tolist() for name in ("repeated_subject", "repeated_object", "repeat_counts")
    ]
    counts = f"{len(scope) - len(repeated[0]):,} of {len(scope):,} {scope.name} relationships are stored once"
    violations = [
        # It has no repair, since removing it would remove all of its copies.
        Violation(
            [Claim("suspect", subject, scope.predicate, target, action=None)],
            0.75 * constraint.score,
            [f"{counts}, but this one {count:,} times"],
        )
        for subject, target, count in zip(*repeated, strict=True)
    ]
    return Outcome(len(scope), len(violations), violations)


def _repeated(scope: RelationshipScope) -> slice:
    return slice(
        *np.searchsorted(scope.graph.arrays["repeated_relation"], [scope.relation, scope.relation + 1])
    )


NO_REPEATS = Family("no_repeats", learn, check)
