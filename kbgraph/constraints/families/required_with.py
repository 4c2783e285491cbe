"""The family `required_with`: a place that has `lat` has `lon`, though most places have neither."""

from collections.abc import Iterator

import numpy as np

from kbgraph.constraints.belief import belief, is_believed
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.sampling import spaced
from kbgraph.constraints.subgroups import in_subgroup
from kbgraph.constraints.violation import Outcome, Violation
from kbgraph.graph.arrays import run_starts

_MIN_CASES = 30
_MAX_SHARE = 0.8  # of the scope: a commoner predicate is expected anyway
_SAMPLE = 40


def learn(scope: NodeScope) -> Iterator[Constraint]:
    graph = scope.graph
    optional = {
        column.slot: column
        for column in scope.columns
        if _MIN_CASES <= len(column.holders) <= _MAX_SHARE * len(scope.nodes)
        and column.target != "incoming relationship"
        and not column.other_label
    }
    own = set(scope.own_columns)
    best: dict[int, tuple[float, int]] = {}
    for slot, given in optional.items() if len(optional) > 1 else ():
        samples, cells = graph.cells_of(given.holders[spaced(len(given.holders), _SAMPLE)])
        slots, counts = np.unique(
            graph.cell_slot[cells][run_starts(samples, graph.cell_slot[cells])], return_counts=True
        )
        for other in slots[counts >= 0.85 * min(_SAMPLE, len(given.holders))].tolist():
            if other == slot or optional.get(other) not in own:
                continue
            cases = len(given.holders)
            exceptions = int(np.count_nonzero(optional[other].rows_of(given.holders) < 0))
            if exceptions <= max(1, 0.02 * cases) and is_believed(cases, exceptions, max_share=0.02):
                best[other] = max(best.get(other, (0, 0)), (belief(cases, exceptions), slot))
    for other, (score, slot) in sorted(best.items()):
        column = optional[other]
        given = optional[slot]
        lacking = given.holders[column.rows_of(given.holders) < 0]
        if not in_subgroup(scope, given.holders, lacking, other).any():
            text = f"{scope.holder_name} with {given.name} have {column.name}"
            yield scope.constraint("required_with", column, text, score, terms={"given": given.record})


def check(scope: NodeScope, constraint: Constraint) -> Outcome:
    column = scope.column_of(constraint)
    given = scope.second_column(constraint, "given")
    cases = len(given.holders)
    lacking = given.holders[column.rows_of(given.holders) < 0].tolist()
    reason = [
        f"{cases - len(lacking):,} of {cases:,} {scope.holder_name} with {given.name} have {column.name}"
    ]
    violations = [Violation([column.missing(node)], 0.7 * constraint.score, reason) for node in lacking]
    return Outcome(cases, len(lacking), violations)


REQUIRED_WITH = Family("required_with", learn, check, terms={"given": dict})
