"""The values that a property can hold in Neo4j, and how JSON and Python objects become them.

A value is a str, int, float, bool, bytes, Temporal or Point, or a list of values of one of those types.
"""

import json
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from kbgraph.formats.property_graphs.property_graph import Properties
from kbgraph.formats.property_graphs.temporals import temporal_text

SYSTEMS = {"wgs-84": 4326, "wgs-84-3d": 4979, "cartesian": 7203, "cartesian-3d": 9157}
GEOGRAPHIC_AXES = ("longitude", "latitude", "height")
CARTESIAN_AXES = ("x", "y", "z")

_POINT_KEYS = {"crs", "srid", *GEOGRAPHIC_AXES, *CARTESIAN_AXES}
_LONG = 2**63


@dataclass(frozen=True)
class Temporal:
    """A date, time or duration in ISO 8601. `kind` is the Cypher function that makes it of `text`."""

    kind: str
    text: str  # as Cypher's toString() gives it

    def isoformat(self) -> str:
        return self.text


@dataclass(frozen=True)
class Point:
    """A location. In a geographic system, the longitude comes first."""

    srid: int
    coordinates: tuple[float, ...]

    @property
    def is_geographic(self) -> bool:
        return self.srid in (4326, 4979)


def point_of(fields: Mapping[str, Any]) -> Point:
    """From the map that Cypher's point() takes. Raises ValueError."""
    given = {key: value for key, value in fields.items() if value is not None}
    axes = GEOGRAPHIC_AXES if "latitude" in given else CARTESIAN_AXES
    try:
        coordinates = tuple(float(given[axis]) for axis in axes[:2])
        if (third := given.get("height", given.get("z"))) is not None:
            coordinates += (float(third),)
        usual = ("wgs-84" if "latitude" in given else "cartesian") + "-3d" * (len(coordinates) > 2)
        srid = int(given["srid"]) if "srid" in given else SYSTEMS[str(given.get("crs", usual)).lower()]
    except (KeyError, TypeError, OverflowError):
        raise ValueError("it is no point") from None
    point = Point(srid, coordinates)
    is_valid = (
        given.keys() <= _POINT_KEYS
        and srid in ((4979, 9157) if len(coordinates) > 2 else (4326, 7203))
        and all(map(math.isfinite, coordinates))
        and (not point.is_geographic or abs(coordinates[1]) <= 90)
    )
    if not is_valid:
        raise ValueError("it is no point")
    return point


def storable(properties: Mapping[Any, Any], stored_as_text: Counter[str]) -> Properties:
    """Without nulls, and with JSON text for what Neo4j has no type for: maps, and nested or mixed lists."""
    result = {}
    for key, value in properties.items():
        kind = type(value)
        if kind is str or kind is float or kind is bool or (kind is int and -_LONG <= value < _LONG):
            result[str(key)] = value
        elif value is not None:
            try:
                result[str(key)] = _storable(value)
            except ValueError:
                stored_as_text[str(key)] += 1
                result[str(key)] = _as_text(value)
    return result


def _storable(value: Any) -> Any:
    if hasattr(value, "tolist"):  # of NumPy
        value = value.tolist()
    if isinstance(value, set | frozenset):
        value = sorted(value, key=repr)
    if not isinstance(value, list | tuple):
        return _single(value)
    if {float} >= set(map(type, value)):
        return list(value)
    items = [_single(item.item() if hasattr(item, "dtype") else item) for item in value]
    kinds = {_kind_of(item) for item in items}
    if kinds == {int, float}:
        return list(map(float, items))
    if len(kinds) > 1 or bytes in kinds:
        raise ValueError
    return items


def _kind_of(value: Any) -> object:
    return value.kind if type(value) is Temporal else value.srid if type(value) is Point else type(value)


def _single(value: Any) -> Any:
    if isinstance(value, bool | bytes | Temporal | Point):
        return value
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, int) and -_LONG <= value < _LONG:
        return int(value)
    if isinstance(value, float | Decimal):
        return float(value)
    if isinstance(value, datetime | time):
        kind = "datetime" if isinstance(value, datetime) else "time"
        kind = kind if value.tzinfo else "local" + kind
        return Temporal(kind, temporal_text(kind, value.isoformat()))
    if isinstance(value, date):
        return Temporal("date", value.isoformat())
    if isinstance(value, timedelta):
        return Temporal("duration", temporal_text("duration", f"PT{value.total_seconds():f}S"))
    if isinstance(value, dict) and "crs" in value:
        return point_of(value)
    raise ValueError


def _as_text(value: Any) -> str:
    if not isinstance(value, dict | list | tuple):
        return str(value)
    try:
        return json.dumps(value, ensure_ascii=False, default=str)
    except (TypeError, ValueError):  # keys that JSON lacks, or a cycle
        return str(value)
