"""Reads numbers, dates and points from text, so that "1,200" and "1200.0" can be compared as numbers.

Only the values of an attribute say which kind it holds.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Floats

_SAMPLE = 60
_MIN_SHARE = 0.6
_MAX_MAGNITUDE = 1e100  # so that squares of differences stay finite

_NUMBER = (
    r"^\s*(?:[$€£¥₹]|[A-Z]{3} )?\s*(?P<number>[-+]?(?:\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+(?:[.,]\d+)?|\.\d+)"
    r"(?:[eE][-+]?\d{1,3})?)\s*\D{0,10}(?:\(.*)?$"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATES = (
    r"^(?P<year>-?\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)(?:$|[tz +-])",
    r"^(?P<year>\d{4})-(?P<month>\d\d)$",
    r"^(?P<day>\d\d?)[-/.](?P<month>\d\d?)[-/.](?P<year>\d{4})\b",
    r"^(?P<day>\d\d?)\.?[ -](?P<month>[a-z]{3})[a-z]*\.?,?[ -](?P<year>\d{4})\b",
    r"^(?P<month>[a-z]{3})[a-z]*\.? (?P<day>\d\d?),? (?P<year>\d{4})\b",
)
_DECIMAL_POINTS = (
    r"(?i)point\s*\(\s*(?P<east>-?\d+(?:\.\d+)?)\s+(?P<north>-?\d+(?:\.\d+)?)",
    r"^\(?(?P<north>-?\d\d?\.\d+)[,; ]\s*(?P<east>-?\d{1,3}\.\d+)\)?$",
)
_ANGLE = r"(?P<{0}>\d+(?:\.\d+)?)[° ]*(?P<{0}m>\d*)['′ ]*(?P<{0}s>\d*(?:\.\d+)?)[\"″ ]*(?P<{0}sign>[{1}])"
_ANGLES = "^" + _ANGLE.format("north", "NS") + "[,; ]*" + _ANGLE.format("east", "EW")


class Parsed(NamedTuple):
    """The values of one attribute as numbers."""

    kind: Literal["number", "date", "point"]
    parts: Sequence[Floats]  # one number for each text, or NaN; dates are in years, points north and east


def parse_quantities(texts: pa.Array) -> Parsed | None:
    """None unless most of the texts are of one kind."""
    sample = texts.take(np.arange(0, len(texts), max(1, len(texts) // _SAMPLE)))
    if not len(sample) or pc.mean(pc.match_substring_regex(sample, r"\d")).as_py() < _MIN_SHARE:
        return None
    for parse in (_numbers, _dates, _points):
        if np.isfinite(parse(sample).parts[0]).mean() >= _MIN_SHARE:
            return parse(texts)
    return None


def _numbers(texts: pa.Array) -> Parsed:
    written = pc.struct_field(pc.extract_regex(texts, _NUMBER), "number")
    has_thousands = pc.match_substring_regex(written, r"^[-+]?[1-9]\d{0,2}(,\d{3})+(\D|$)")
    plain = pc.if_else(has_thousands, *(pc.replace_substring(written, ",", mark) for mark in ("", ".")))
    return Parsed("number", [_floats(plain)])


def _dates(texts: pa.Array) -> Parsed:
    years = np.full(len(texts), np.nan)
    lowered = pc.utf8_lower(texts)
    for pattern in _DATES:
        found = pc.extract_regex(lowered, pattern)
        written = pc.struct_field(found, "month")
        named = pc.index_in(written, pa.array(_MONTHS, written.type)).to_numpy(zero_copy_only=False) + 1.0
        month = np.where(np.isnan(named), _floats(written), named)
        day = _field(found, "day") if "day" in pattern else np.ones(len(texts))
        if np.sum(month > 12) > np.sum(day > 12):
            day, month = month, day
        years = np.where(np.isnan(years), _field(found, "year") + (month - 1) / 12 + (day - 1) / 372, years)
    return Parsed("date", [years])


def _points(texts: pa.Array) -> Parsed:
    angles = pc.extract_regex(texts, _ANGLES)
    parts = []
    decimals = [pc.extract_regex(texts, pattern) for pattern in _DECIMAL_POINTS]
    for axis in ("north", "east"):
        minutes, seconds = (np.nan_to_num(_field(angles, axis + unit)) for unit in "ms")
        is_negative = pc.is_in(pc.struct_field(angles, axis + "sign"), pa.array(["S", "W"], texts.type))
        degrees = (_field(angles, axis) + minutes / 60 + seconds / 3600) * np.where(is_negative, -1, 1)
        for found in decimals:
            degrees = np.where(np.isnan(degrees), _field(found, axis), degrees)
        parts.append(degrees)
    return Parsed("point", parts)


def _field(found: pa.Array, name: str) -> Floats:
    return _floats(pc.struct_field(found, name))


def _floats(written: pa.Array) -> Floats:
    is_valid = pc.match_substring_regex(written, r"^[-+]?(\d+(\.\d+)?|\.\d+)([eE][-+]?\d+)?$")
    numbers = pc.if_else(is_valid, written, None).cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.where(np.abs(numbers) < _MAX_MAGNITUDE, numbers, np.nan)
