"""The family `range`: `lat` is not 4,712, and nothing was ordered in the year 2919."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from kbgraph.constraints.belief import belief, is_believed
from kbgraph.constraints.column import Column
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.literal_values import NUMBER, TEXT, matches
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.violation import Outcome, Violation
from kbgraph.graph.arrays import Floats

_MIN_VALUES = 20
_TAIL = 20  # the values from which the weight of a tail is estimated
_MIN_JUMP = 4  # an outlier is at least this many times as far from the median as the last ordinary value
_SURPRISE = 5  # a jump must be this many times the usual one, in logarithms
_MAX_JUMP = 200  # enough in any tail
_MIN_YEARS = 10  # the distance between two dates that is always ordinary
_YEAR = 10_000  # in a day that is written as the number YYYYMMDD


def learn(scope: NodeScope) -> Iterator[Constraint]:
    for whole in scope.own_properties:
        filled = scope.filled(whole)
        if filled.quantity_kind == "date":
            yield from _learn_dates(scope, whole)
        if filled.quantity_kind != "number":
            continue
        as_text = bool(np.mean(filled.kinds == TEXT) > 0.5)
        column = _numbers(filled, as_text)
        # Codes such as postcodes are often digits, and have no size.
        if len(column) < _MIN_VALUES or (as_text and _has_leading_zeros(column)):
            continue
        values = np.sort(scope.graph.number[column.values])
        median = float(values[len(values) // 2])
        scale = _scale(values, median, scope.graph.node_count)
        if not scale:
            continue
        low = _rounded(median - _reach(median - values[::-1], scale), median, math.floor)
        high = _rounded(median + _reach(values - median, scale), median, math.ceil)
        low = max(low, 0) if _is_never_negative(values) else low
        if _may_be_longitudes(values):
            low = min(low, -180)
            high = max(high, 180)
        exceptions = int(np.count_nonzero((values < low) | (values > high)))
        if math.isfinite(high - low) and is_believed(len(values), exceptions, max_share=0.02):
            learned = {"min": low, "max": high} | ({"as_text": True} if as_text else {})
            text = f"{scope.name_of(column)} is between {_shown(low)} and {_shown(high)}"
            score = 0.95 * belief(len(values), exceptions)
            yield scope.constraint("range", column, text, score, learned=learned, ignoring=[whole])


def check(scope: NodeScope, constraint: Constraint) -> Outcome:
    learned = constraint.learned
    bounds = np.array([learned["min"], learned["max"]])
    if learned.get("kind") == "date":
        column = _dates(scope.column_of(constraint))
        values = scope.graph.day[column.values]
        bounds = bounds * _YEAR + (0, _YEAR - 1)
        shown = _shown_day
    else:
        column = _numbers(scope.column_of(constraint), learned.get("as_text", False))
        values = scope.graph.number[column.values]
        shown = _shown
    outside = (values < bounds[0]) | (values > bounds[1])
    rows = np.flatnonzero(outside).tolist()
    if not rows:
        return Outcome(len(column), 0)
    inside = values[~outside] if not outside.all() else bounds
    reason = [
        f"{len(column) - len(rows):,} of {len(column):,} {scope.name_of(column)} values lie between "
        f"{shown(inside.min())} and {shown(inside.max())}"
    ]
    return Outcome(
        len(column), len(rows), [Violation([column.wrong(row)], constraint.score, reason) for row in rows]
    )


def _learn_dates(scope: NodeScope, whole: Column) -> Iterator[Constraint]:
    """Their bounds are years."""
    column = _dates(scope.filled(whole))
    if len(column) < _MIN_VALUES:
        return
    years = np.sort(scope.graph.day[column.values] // _YEAR)
    median = float(years[len(years) // 2])
    tenth = len(years) // 10
    spread = float(years[-1 - tenth] - years[tenth]) / 2
    scale = max(spread, _MIN_YEARS)
    # Dates that span generations thin out slowly into the past: a few universities are 900 years old.
    past = _reach(median - years[::-1], scale if spread <= _MIN_YEARS else 3 * scale)
    low = max(0, math.floor(median - past))
    high = min(_YEAR - 1, math.ceil(median + _reach(years - median, scale)))
    exceptions = int(np.count_nonzero((years < low) | (years > high)))
    if (low or high < _YEAR - 1) and is_believed(len(years), exceptions, max_share=0.02):
        text = f"{scope.name_of(column)} is in the years {low} to {high}"
        learned = {"kind": "date", "min": low, "max": high}
        score = 0.95 * belief(len(years), exceptions)
        yield scope.constraint("range", column, text, score, learned=learned, ignoring=[whole])


def _dates(column: Column) -> Column:
    return column.where(np.isfinite(column.graph.day[column.values]))


def _may_be_longitudes(values: Floats) -> bool:
    """Whether fractions come close to 180 on both sides and never pass it. There, -179 lies next to 179."""
    return bool(-180 <= values[0] <= -165 and 165 <= values[-1] <= 180 and (values % 1 != 0).mean() > 0.5)


def _numbers(column: Column, as_text: bool) -> Column:
    is_number = np.isfinite(column.graph.number[column.values])
    return column.where(is_number & (column.kinds == (TEXT if as_text else NUMBER)))


def _has_leading_zeros(column: Column) -> bool:
    return bool(matches(column.distinct_texts, "^0[0-9]").any())


def _is_never_negative(values: Floats) -> bool:
    """Whether any negative values are just a few wrong signs. Real ones, such as elevations, start near 0."""
    negative = int(np.count_nonzero(values < 0))
    if not negative:
        return len(values) >= 50
    return negative <= len(values) / 70 and bool(-values[negative - 1] >= values[len(values) // 4] > 0)


def _scale(values: Floats, median: float, node_count: int) -> float:
    """The distance from the median that is ordinary, however close together the values are."""
    tenth = len(values) // 10
    spread = float(values[-1 - tenth] - values[tenth]) / 2
    distinct = np.count_nonzero(np.diff(values)) + 1
    is_whole = bool((values == np.round(values)).all())
    # Serial numbers come in blocks, and a setting with a few values has no spread to speak of.
    is_serial = (
        is_whole and distinct >= 0.98 * len(values) and np.median(np.diff(values)) <= 10 and len(values) > 50
    )
    if is_serial:
        return max(spread, abs(median), node_count)
    if distinct < 8 or not spread:
        ordinary = np.abs(values[values != 0])
        return max(spread, abs(median), float(np.median(ordinary)) if len(ordinary) >= 5 else 0.0)
    return spread


def _reach(distances: Floats, scale: float) -> float:
    """How far from the median a value may be on one side, given all distances in ascending order.

    In a heavy tail, each value is some multiple of the one before it: cities are like that. So the bound is
    at the first jump that is far greater than the jumps before it, or such a jump beyond the last value.
    """
    count = len(distances)
    max_outliers = max(3, int(math.sqrt(count) / 2), count // 50)
    logs = np.log(np.maximum(distances[-(max_outliers + _TAIL + 1) :], scale))
    jumps = np.diff(logs, append=math.inf)
    for last in np.flatnonzero(jumps >= math.log(_MIN_JUMP)).tolist():
        if len(logs) - 1 - last > max_outliers:
            continue
        tail = logs[max(0, last - min(_TAIL, count // 4)) : last + 1]
        weight = float(np.mean(tail[1:] - tail[0])) if len(tail) > 1 else 0.0  # Hill's estimate
        allowed = min(max(math.log(_MIN_JUMP), _SURPRISE * weight), math.log(_MAX_JUMP))
        if jumps[last] > allowed:
            return math.exp(min(logs[last] + allowed, 700))
    raise AssertionError("The jump after the last value is infinite.")


def _rounded(bound: float, median: float, outwards: Callable[[float], int]) -> float:
    """To two digits of its distance from the median."""
    digits = 1 - math.floor(math.log10(abs(bound - median) or 1))
    if abs(digits) > 15:
        return bound
    unit: int = 10 ** abs(digits)
    return outwards(bound * unit) / unit if digits > 0 else outwards(bound / unit) * unit


def _shown_day(number: float) -> str:
    digits = f"{int(number):08}"
    return f"{digits[:4]}-{digits[4:6]}-{digits[6:]}"


def _shown(number: float) -> str:
    """Years keep their look."""
    return f"{number:,.0f}" if 10_000 <= abs(number) < 1e15 else f"{number:g}"


RANGE = Family("range", learn, check, learned={"min": (int, float), "max": (int, float)})
