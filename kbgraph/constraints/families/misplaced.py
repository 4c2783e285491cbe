"""The family `misplaced`: a `country` is no postcode, though shifted columns can put one there."""

from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa

from kbgraph.constraints.column import Column
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.literal_values import matches
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.sampling import spaced
from kbgraph.constraints.value_shapes import exact_shapes, loose_shapes, shape_counts
from kbgraph.constraints.violation import Outcome, Violation
from kbgraph.graph.arrays import Flags, Ids

_WITH_DIGIT = r"^[\s\S]*[0-9][\s\S]*$"
_WITHOUT_DIGIT = "^[^0-9]*$"
_MAX_MINORITY = 0.4
_SAMPLE = 200
_SCORE = 0.96


def learn(scope: NodeScope) -> Iterator[Constraint]:
    """A minority is misplaced if it looks like another property, and those nodes have an odd value there."""
    columns = {each: scope.filled(each) for each in scope.columns if each.is_property}
    has_digit = {whole: _has_digit(column) for whole, column in columns.items()}
    mixed = [whole for whole, flags in has_digit.items() if flags.any() and not flags.all()]
    others = list(dict.fromkeys([*mixed, *filter(scope.placeholders, columns)]))
    by_form = {
        (each, form): columns[each].where(has_digit[each] == form)
        for each in others
        for form in (True, False)
    }
    for whole in mixed:
        column = columns[whole]
        usual = bool(has_digit[whole].mean() > 0.5)
        is_odd = has_digit[whole] != usual
        if whole not in scope.own_properties or len(column.text) < len(column):
            continue
        if not 3 <= is_odd.sum() <= _MAX_MINORITY * len(column):
            continue
        odd = _sample(column, is_odd)
        normal = _sample(column, ~is_odd)
        candidates = {other: by_form[other, not usual] for other in others if other is not whole}
        if any(
            _share_in(fitting, normal.nodes) >= 0.7
            and _share_in(fitting, odd.nodes) <= 0.2 <= _share_in(other, odd.nodes)
            and _shared_shapes(odd, fitting, loose_shapes) >= 0.5
            for other, fitting in candidates.items()
        ):
            like = max(candidates, key=lambda other: _likeness(odd, candidates[other]))
            text = f"{scope.name_of(column)} does not hold values that look like {like.name}"
            learned = {"regex": _WITH_DIGIT if usual else _WITHOUT_DIGIT}
            terms = {"like": like.predicate}
            yield scope.constraint(
                "misplaced", column, text, _SCORE, terms=terms, learned=learned, ignoring=[whole]
            )


def check(scope: NodeScope, constraint: Constraint) -> Outcome:
    column = scope.column_of(constraint).text
    regex = constraint.learned["regex"]
    rows = np.flatnonzero(~matches(column.distinct_texts, regex)[column.distinct[1]]).tolist()
    reason = [
        f"{len(column) - len(rows):,} of {len(column):,} {scope.name_of(column)} values have "
        f"{'a' if regex == _WITH_DIGIT else 'no'} digit, and the other {len(rows):,} look like values of "
        f"{scope.graph.shown(constraint.terms['like'])}, as if columns were shifted"
    ]
    like = scope.filled(scope.column(constraint.terms["like"]))
    has_room = _has_room(like, column.nodes[rows], needs_digit=regex != _WITH_DIGIT)
    # Any words look much like any others, so without digits their very shapes must be those of `like`.
    if regex == _WITH_DIGIT and rows:
        odd = column.take(np.array(rows))
        has_room &= len(like) > 0 and _shared_shapes(odd, like, exact_shapes) >= 0.8
    claims = [
        column.wrong(row)._replace(action="move", destination=like.predicate if fits else None)
        for row, fits in zip(rows, has_room, strict=True)
    ]
    return Outcome(len(column), len(rows), [Violation([claim], constraint.score, reason) for claim in claims])


def _has_room(like: Column, nodes: Ids, *, needs_digit: bool) -> Flags:
    """For each node, whether it has no value of `like`, or one that is out of place too."""
    rows = like.rows_of(nodes)
    is_taken = rows >= 0
    if is_taken.any():
        is_taken &= _has_digit(like)[rows] == needs_digit
    # Where regions repeat, the cities that were shifted there are values that no other node has.
    elsewhere = like.values[~np.isin(like.nodes, nodes)]
    repeats = 0 < len(np.unique(elsewhere)) <= len(elsewhere) / 3
    if repeats and is_taken.any() and np.isin(like.values[rows[is_taken]], elsewhere).mean() <= 0.1:
        is_taken[:] = False
    has_room: Flags = ~is_taken
    return has_room


def _has_digit(column: Column) -> Flags:
    return matches(column.distinct_texts, "[0-9]")[column.distinct[1]]


def _sample(column: Column, chosen: Flags) -> Column:
    rows = np.flatnonzero(chosen)
    return column.take(rows[spaced(len(rows), _SAMPLE)])


def _share_in(column: Column, nodes: Ids) -> float:
    return float(np.mean(column.rows_of(nodes) >= 0))


def _shares(column: Column, shapes: Callable[[pa.Array], pa.Array]) -> dict[str, float]:
    sample = column.take(spaced(len(column), 5 * _SAMPLE))
    counts = shape_counts(shapes(sample.distinct_texts), sample.distinct[2])
    return {shape: count / len(sample) for shape, count in counts.items()}


def _shared_shapes(column: Column, other: Column, shapes: Callable[[pa.Array], pa.Array]) -> float:
    """The share of the column's values whose shape occurs in the other."""
    theirs = _shares(other, shapes)
    return sum(share for shape, share in _shares(column, shapes).items() if shape in theirs)


def _likeness(column: Column, other: Column) -> float:
    """How far their exact shapes overlap, from 0 to 1."""
    theirs = _shares(other, exact_shapes)
    return sum(min(share, theirs.get(shape, 0)) for shape, share in _shares(column, exact_shapes).items())


MISPLACED = Family("misplaced", learn, check, terms={"like": str}, learned={"regex": str})
