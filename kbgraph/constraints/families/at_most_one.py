"""The family `at_most_one`: an Order has one buyer."""

import math
from collections.abc import Iterator

import numpy as np

from kbgraph.constraints.belief import belief, is_believed
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.subgroups import in_subgroup
from kbgraph.constraints.violation import Outcome, Violation
from kbgraph.graph.arrays import Flags, Ids


def learn(scope: NodeScope) -> Iterator[Constraint]:
    for column in scope.own_columns:
        cases = len(column.holders)
        counts = column.value_counts
        exceptions = int(np.count_nonzero(counts > 1))
        # Nothing in RDF limits a predicate to one value, so more of its second values are real.
        if not is_believed(cases, exceptions, max_share=0.02 if scope.graph.is_property_graph else 0.005):
            continue
        if not (scope.graph.is_property_graph or column.is_property) and exceptions > max(3, 0.02 * cases):
            continue
        # Errors are second values. Third and fourth ones are the tail of a distribution.
        if np.count_nonzero(counts > 2) > max(1, exceptions / 8):
            continue
        if column.is_property or _beats_chance(len(column), len(scope.nodes), exceptions):
            regular = in_subgroup(scope, column.holders, column.holders[counts > 1], column.slot).any()
            text = f"{scope.holder_name} have at most one {column.name}"
            learned = {"subgroups": True} if regular else {}
            yield scope.constraint("at_most_one", column, text, belief(cases, exceptions), learned=learned)


def check(scope: NodeScope, constraint: Constraint) -> Outcome:
    column = scope.column_of(constraint)
    cases = len(column.holders)
    several = np.flatnonzero(column.value_counts > 1)
    counts = (
        f"{cases - len(several):,} of {cases:,} {scope.holder_name} with {column.name} have just one, but "
    )
    reported = several
    if constraint.learned.get("subgroups"):
        reported = several[~in_subgroup(scope, column.holders, column.holders[several], column.slot)]
    violations = []
    for holder in reported.tolist():
        first = int(column.first_rows[holder])
        count = int(column.value_counts[holder])
        claims = [column.wrong(row) for row in range(first, first + count)]
        reason: list[int | str] = [counts, int(column.holders[holder]), f" has {count:,}"]
        violations.append(Violation(claims, constraint.score, reason, report_ties=True))
    return Outcome(cases, len(several), violations)


def breaks(scope: NodeScope, constraint: Constraint, nodes: Ids, others: Ids) -> Flags:
    return scope.column_of(constraint).rows_of(nodes) >= 0


def _beats_chance(relationships: int, nodes: int, exceptions: int) -> bool:
    """Whether far more nodes would have two if the relationships fell on them at random."""
    mean = relationships / nodes
    expected = nodes * (1 - math.exp(-mean) * (1 + mean))
    return expected >= max(4, (3 if mean > 0.5 else 15) * exceptions)


AT_MOST_ONE = Family("at_most_one", learn, check, breaks)
