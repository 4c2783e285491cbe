"""The family `placeholder`: "NULL" and "N/A" are no values."""

from collections.abc import Iterator

import numpy as np

from kbgraph.constraints.column import Column
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.literal_values import NULL_MARKER
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.violation import Outcome, Violation, listed

# An ordinary word that fills more of a scope's values is the owner's own code, such as a status "unknown".
_MAX_WORD_SHARE = 0.05


def learn(scope: NodeScope) -> Iterator[Constraint]:
    graph = scope.graph
    properties = scope.own_properties
    for column in properties:
        values = []
        score = 0.85
        for text in scope.placeholders(column):
            value = graph.texts.id_of(text)
            if graph.null_likeness[value] == NULL_MARKER:
                values.append(text)
                score = max(score, 0.95 if text.strip() else 0.7)
            elif _share(properties, value) <= _MAX_WORD_SHARE:
                values.append(text)
        if values:
            text = f"{scope.name_of(column)} is never {_listed(values)}"
            yield scope.constraint("placeholder", column, text, score, learned={"values": values})


def check(scope: NodeScope, constraint: Constraint) -> Outcome:
    column = scope.column_of(constraint)
    values = constraint.learned["values"]
    rows = np.flatnonzero(np.isin(column.values, scope.graph.texts.ids_of(values))).tolist()
    counts = f"{len(rows):,} of {len(column):,} {scope.name_of(column)} values"
    reason = [
        f"{counts} {'is' if len(rows) == 1 else 'are'} the text {_listed(values)}, which stands for no value"
    ]
    return Outcome(
        len(column), len(rows), [Violation([column.wrong(row)], constraint.score, reason) for row in rows]
    )


def _share(columns: list[Column], value: int) -> float:
    found = sum(np.count_nonzero(each.values == value) for each in columns if each.null_like)
    return float(found / sum(map(len, columns)))


def _listed(values: list[str]) -> str:
    return listed([f'"{value}"' for value in values])


PLACEHOLDER = Family("placeholder", learn, check, learned={"values": list})
