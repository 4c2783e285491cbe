"""The family `unique`: `email` identifies a Person."""

from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from kbgraph.constraints.belief import belief, is_believed
from kbgraph.constraints.column import Column
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.indexed_graph import IndexedGraph
from kbgraph.constraints.literal_values import NUMBER, TEXT, matches
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.violation import Claim, Outcome, Violation
from kbgraph.graph.arrays import run_starts
from kbgraph.graph.vocabulary import OWL_SAME_AS

_MIN_VALUES = 20
_MAX_LENGTH = 100


def learn(scope: NodeScope) -> Iterator[Constraint]:
    for whole in scope.own_properties:
        column = scope.filled(whole).single
        counts = column.distinct[2]
        surplus = len(column) - len(counts)
        if len(column) < max(_MIN_VALUES, 0.9 * len(scope.filled(whole).holders)):
            continue
        if surplus > max(2, 0.02 * len(column)) or not is_believed(len(column), surplus, max_share=0.02):
            continue
        identifier = _is_identifier(column, surplus)
        is_name = column.quantity_kind is None and np.mean(column.kinds == TEXT) > 0.9
        is_short = np.median(pc.binary_length(column.distinct_texts).to_numpy()) <= _MAX_LENGTH
        if identifier or (is_name and is_short and surplus <= 0.01 * len(column)):
            text = f"{scope.name_of(column)} is unique"
            learned = {"identifier": identifier}
            yield scope.constraint(
                "unique", column, text, belief(len(column), surplus), learned=learned, ignoring=[whole]
            )


def check(scope: NodeScope, constraint: Constraint) -> Outcome:
    column = scope.column_of(constraint).single
    _, positions, counts = column.distinct
    rows = np.flatnonzero(counts[positions] > 1)
    rows = rows[np.argsort(positions[rows], kind="stable")]
    alone = f"{len(column) - len(rows):,} of {len(column):,} {scope.name_of(column)} values occur once"
    violations = []
    for group in np.split(rows, np.flatnonzero(run_starts(positions[rows]))[1:]) if len(rows) else ():
        first, *others = column.nodes[group].tolist()
        value = column.in_words(column.values[group[0]])
        unexplained = [int(group[0])]
        for row, node in zip(group[1:].tolist(), others, strict=True):
            same, compared = _agreement(scope.graph, first, node, column.slot)
            is_identifier = constraint.learned["identifier"]
            if (2 * same >= compared and is_identifier) or (same >= 3 and same >= 0.8 * compared):
                claim = Claim("sameAs", node, OWL_SAME_AS, first, action=None)
                reason = [
                    alone,
                    ", but these two share ",
                    value,
                    f" and {same:,} of {compared:,} other properties",
                ]
                violations.append(Violation([claim], 0.8 * constraint.score, reason))
            elif is_identifier:
                unexplained.append(row)
        if len(unexplained) > 1:
            reason = [alone, ", but ", first, " and ", int(column.nodes[unexplained[1]]), " share ", value]
            claims = [column.wrong(row) for row in unexplained]
            violations.append(Violation(claims, 0.8 * constraint.score, reason, report_ties=True))
    return Outcome(len(column), len(rows), violations)


def _is_identifier(column: Column, surplus: int) -> bool:
    """Whether the values are codes that someone hands out. Names and measures can be equal by chance."""
    texts = column.distinct_texts
    if column.quantity_kind == "number":
        numbers = np.sort(column.graph.number[column.distinct[0]])
        if matches(texts, "^[0-9]+$").mean() < 0.95:
            return False
        # By chance, two values would be one apart twice as often as equal.
        adjacent = np.count_nonzero(np.diff(numbers) == 1)
        is_long_code = np.mean(column.kinds != NUMBER) > 0.9 and matches(texts, "^[0-9]{7}").mean() >= 0.95
        return bool(adjacent >= max(20 * surplus, len(numbers) / 5) or is_long_code)
    if (
        column.quantity_kind == "date"
        or matches(texts, "^[0-9]{1,4}[-/.:][0-9]{1,2}([-/.:][0-9]{1,4})?( |$)").mean() > 0.5
    ):
        return False
    return bool(matches(texts, r"^([^ ]+@[^ ]+|[^ ]*[0-9][^ ]*|[A-Z0-9_-]+)$").mean() >= 0.95)


def _agreement(graph: IndexedGraph, first: int, second: int, ignored_slot: int) -> tuple[int, int]:
    """In how many other properties two nodes have a value in common, and how many both have."""
    values = []
    for node in (first, second):
        cells = graph.property_cells_of(np.array([node]))[1]
        cells = cells[
            (graph.cell_slot[cells] != ignored_slot) & (graph.null_likeness[graph.cell_value[cells]] == 0)
        ]
        values.append(
            set(zip(graph.cell_slot[cells].tolist(), graph.cell_value[cells].tolist(), strict=True))
        )
    slots = [{slot for slot, _ in each} for each in (*values, values[0] & values[1])]
    return len(slots[2]), len(slots[0] & slots[1])


UNIQUE = Family("unique", learn, check, learned={"identifier": bool})
