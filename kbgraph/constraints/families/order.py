"""The family `order`: `birthYear` is at most `deathYear`."""

from collections.abc import Iterator

import numpy as np

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.column import Column
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.ordering import order_belief
from kbgraph.constraints.sampling import spaced
from kbgraph.constraints.violation import Outcome, Violation
from kbgraph.graph.arrays import Floats, Ids, Longs

_SAMPLE = 64
_MAX_PARTNERS = 5  # for one property


def learn(scope: NodeScope) -> Iterator[Constraint]:
    own = set(scope.own_properties)
    for kind in ("number", "date"):
        wholes = [
            each for each in scope.columns if each.is_property and scope.filled(each).quantity_kind == kind
        ]
        if len(wholes) < 2 or own.isdisjoint(wholes):
            continue
        columns = [_quantities(scope.filled(each), kind) for each in wholes]
        for first, second in _candidates(columns, kind):
            if wholes[first] not in own:
                continue
            _, _, smaller, greater = _paired(columns[first], columns[second], kind)
            if score := order_belief(smaller, greater):
                text = f"{scope.name_of(wholes[first])} is {_relation(kind)} {wholes[second].name}"
                yield scope.constraint(
                    "order",
                    wholes[first],
                    text,
                    score,
                    terms={"before": wholes[second].predicate},
                    learned={"kind": kind},
                )


def check(scope: NodeScope, constraint: Constraint) -> Outcome:
    kind = constraint.learned["kind"]
    first = _quantities(scope.column_of(constraint), kind)
    second = _quantities(scope.second_column(constraint, "before"), kind)
    rows, other_rows, smaller, greater = _paired(first, second, kind)
    wrong = smaller > greater
    counts = f"For {len(rows) - wrong.sum():,} of {len(rows):,} {scope.holder_name}, "
    counts += f"{first.name} is {_relation(kind)} {second.name}, but here they are "
    weights = [_unusualness(each, kind) for each in (first, second) if wrong.any()]
    violations = [
        Violation(
            [first.wrong(row, weight=weights[0][row]), second.wrong(other, weight=weights[1][other])],
            constraint.score,
            [counts, first.in_words(first.values[row]), " and ", second.in_words(second.values[other])],
        )
        for row, other in zip(rows[wrong].tolist(), other_rows[wrong].tolist(), strict=True)
    ]
    return Outcome(len(rows), len(violations), violations)


def _unusualness(column: Column, kind: str) -> list[float]:
    """From 0.9 at the median to 1 at either end. If nothing else tells, the more extreme value is blamed."""
    values = column.graph.quantities(kind)[column.values]
    weights: list[float] = (
        0.9 + abs(np.searchsorted(np.sort(values), values) / len(values) - 0.5) / 5
    ).tolist()
    return weights


def _relation(kind: str) -> str:
    return "at most" if kind == "number" else "not after"


def _quantities(column: Column, kind: str) -> Column:
    single = column.single
    return single.where(np.isfinite(column.graph.quantities(kind)[single.values]))


def _paired(first: Column, second: Column, kind: str) -> tuple[Longs, Longs, Floats, Floats]:
    """The rows of the nodes that have both, and their values."""
    other_rows = second.rows_of(first.nodes)
    rows = np.flatnonzero(other_rows >= 0)
    other_rows = other_rows[rows]
    quantities = first.graph.quantities(kind)
    return rows, other_rows, quantities[first.values[rows]], quantities[second.values[other_rows]]


def _candidates(columns: list[Column], kind: str) -> Iterator[tuple[int, int]]:
    """The pairs that are in order on a sample of the first one's nodes, though their values overlap."""
    samples = [each.nodes[spaced(len(each), _SAMPLE)] for each in columns]
    nodes = sorted_ids.distinct(np.concatenate(samples))
    table = np.stack([_values_at(each, nodes, kind) for each in columns], axis=1)
    for first, sample in enumerate(samples):
        rows = table[np.searchsorted(nodes, sample)]
        own = rows[:, first : first + 1]
        broken = (own > rows).sum(axis=0)
        held = (own < rows).sum(axis=0)
        shuffled = np.mean(
            [(np.roll(own, len(own) * part // 5) > rows).sum(axis=0) for part in range(1, 5)], axis=0
        )
        likely = np.flatnonzero((held >= 3) & (broken <= 1 + held // 10) & (shuffled > 2 * broken))
        for second in likely[np.argsort(-shuffled[likely], kind="stable")][:_MAX_PARTNERS].tolist():
            yield first, second


def _values_at(column: Column, nodes: Ids, kind: str) -> Floats:
    rows = column.rows_of(nodes)
    values = np.full(len(nodes), np.nan)
    values[rows >= 0] = column.graph.quantities(kind)[column.values[rows[rows >= 0]]]
    return values


ORDER = Family("order", learn, check, terms={"before": str}, learned={"kind": str})
