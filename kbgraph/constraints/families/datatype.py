"""The family `datatype`: `unitPrice` is a number."""

import re
from collections.abc import Iterator

import numpy as np

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.belief import belief, is_believed
from kbgraph.constraints.column import Column
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.literal_values import BOOLEAN, DATE, KINDS, NUMBER, NUMBER_REGEX, OTHER, TEXT
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.violation import Outcome, Violation
from kbgraph.graph.vocabulary import XSD

_IN_WORDS = {TEXT: "text", NUMBER: "numbers", BOOLEAN: "booleans", DATE: "dates", OTHER: "of other types"}


def learn(scope: NodeScope) -> Iterator[Constraint]:
    for whole in scope.own_properties:
        column = scope.filled(whole)
        counts = np.bincount(column.kinds, minlength=len(KINDS))
        kind = int(counts.argmax())
        exceptions = len(column) - int(counts[kind])
        # Quantities with a unit have datatypes of their own, and a plain number among them is no error.
        if kind == OTHER or counts[OTHER] > exceptions / 2 > 2:
            continue
        if is_believed(len(column), exceptions, max_share=0.15):
            forms = sorted_ids.distinct(scope.graph.cell_form[column.cells[column.kinds == kind]]).tolist()
            learned = {
                "kind": KINDS[kind],
                "datatypes": sorted({scope.graph.datatypes[each] for each in forms}),
            }
            text = f"{scope.name_of(column)} values are {_IN_WORDS[kind]}"
            score = belief(len(column), exceptions)
            yield scope.constraint("datatype", column, text, score, learned=learned, ignoring=[whole])


def check(scope: NodeScope, constraint: Constraint) -> Outcome:
    column = scope.column_of(constraint)
    kind = KINDS.index(constraint.learned["kind"])
    rows = np.flatnonzero(column.kinds != kind).tolist()
    reason = [
        f"{len(column) - len(rows):,} of {len(column):,} {scope.name_of(column)} values are {_IN_WORDS[kind]}"
    ]
    datatypes = constraint.learned["datatypes"]
    violations = [
        Violation([column.wrong(row, *_converted(column, row, kind, datatypes))], constraint.score, reason)
        for row in rows
    ]
    return Outcome(len(column), len(rows), violations)


def _converted(column: Column, row: int, kind: int, datatypes: list[str]) -> tuple[str | None, str | None]:
    """The same value as the right kind, with its datatype, if it can be read as one."""
    text = column.graph.texts[column.values[row]].strip()
    if kind == TEXT:
        return text, XSD + "string"
    if kind == NUMBER:
        digits = text.replace(",", "") if re.fullmatch(r"-?\d{1,3}(,\d{3})+(\.\d+)?", text) else text
        fractional = [each for each in datatypes if each.endswith(("double", "decimal", "float"))]
        if re.fullmatch("-?[0-9]+", digits) and len(fractional) < len(datatypes):
            return str(int(digits)), next(each for each in datatypes if each not in fractional)
        if re.fullmatch(NUMBER_REGEX, digits):
            return digits, (*fractional, XSD + "double")[0]
    if kind == BOOLEAN and text.lower() in ("true", "false", "yes", "no", "1", "0"):
        return str(text.lower() in ("true", "yes", "1")).lower(), XSD + "boolean"
    if kind == DATE and XSD + "date" in datatypes and re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return text, XSD + "date"
    return None, None


DATATYPE = Family("datatype", learn, check, learned={"kind": str, "datatypes": list})
