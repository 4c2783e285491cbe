"""Converts RDF literals to Neo4j property values, and back.

A property holds values that Cypher can compare and add up. Where they do not give the literals back,
a companion property holds those in N-Triples syntax. The value always has the last word: an exact
literal counts only while the value made from it is still there.
"""

import json
import math
import re
from base64 import b64encode
from collections.abc import Callable, Collection, Sequence
from datetime import date, datetime, timedelta
from typing import Any
from uuid import UUID

from neo4j.spatial import Point
from neo4j.vector import Vector

from kbgraph.formats.terms import XSD_STRING, Literal, format_literal, parse_literal
from kbgraph.graph.vocabulary import RDF, XSD
from kbgraph.store.graph.temporal_values import temporal_literal

EXACT_PREFIX = "kb_exact__"

Value = str | int | float | bool | date | datetime

_WKT = "http://www.opengis.net/ont/geosparql#wktLiteral"
# Without a reference system in front, WKT means longitude and latitude.
_GEOGRAPHIC_SRIDS = (4326, 4979)
_DOUBLE = XSD + "double"
_DATE = r"\d{4}-\d\d-\d\d"
_INTEGER_TYPES = (
    *("integer", "long", "int", "short", "byte"),
    *("nonNegativeInteger", "positiveInteger", "nonPositiveInteger", "negativeInteger"),
    *("unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte"),
)


class UnknownValueError(Exception):
    """A property value for which there is no literal."""


def properties_for(key: str, literals: Collection[Literal]) -> dict[str, Any]:
    """The property and its companion, which is None when the value says it all."""
    ordered = sorted(literals, key=lambda literal: (literal.text, literal.datatype, literal.language or ""))
    values = _values(ordered)
    implied = [_implied(value) for value in values]
    distinct = list(dict(zip(implied, values, strict=True)).values())
    return {
        key: distinct[0] if len(distinct) == 1 else distinct,
        EXACT_PREFIX + key: None if implied == ordered else [format_literal(literal) for literal in ordered],
    }


def literals_in(value: Any, exact: object = None) -> set[Literal]:
    """The literals that a property's present value stands for, given its companion."""
    present = set(literals_listed(value))
    if not isinstance(exact, list):
        return present
    spelled = [literal for term in exact if (literal := parse_literal(str(term)))]
    implied = [_implied(item) for item in _values(spelled)]
    kept = {literal for literal, shown in zip(spelled, implied, strict=True) if shown in present}
    return kept | present.difference(implied)


def literals_listed(value: Any) -> list[Literal]:
    """One for each item of a value, as the statement `read/properties` gives it."""
    if isinstance(value, dict):
        return list(map(temporal_literal, value["temporal"]))
    return list(map(_implied, value)) if isinstance(value, list) else [_implied(value)]


def has_native_value(datatype: str) -> bool:
    """Whether a well-formed literal of this type is stored as something other than its text."""
    return datatype in _CONVERSIONS


def _values(literals: Sequence[Literal]) -> list[Value]:
    """A list in Neo4j has one type, so mixed values all stay text."""
    values = [_value(literal) for literal in literals]
    kinds = {(type(value), isinstance(value, datetime) and value.tzinfo is None) for value in values}
    return values if len(kinds) == 1 else [literal.text for literal in literals]


def _value(literal: Literal) -> Value:
    if literal.datatype in _CONVERSIONS:
        pattern, convert = _CONVERSIONS[literal.datatype]
        if re.fullmatch(pattern, literal.text, re.ASCII):
            try:
                value = convert(literal.text)
            except ValueError:
                value = None
            if value is not None:
                return value
    return literal.text


def _implied(value: Any) -> Literal:
    """The literal that a value means when nothing else is known. The same before and after storing it."""
    if isinstance(value, str):
        return Literal(value, XSD_STRING)
    if isinstance(value, bool):
        return Literal(str(value).lower(), XSD + "boolean")
    if isinstance(value, int):
        return Literal(str(value), XSD + "integer")
    if isinstance(value, float):
        return Literal(repr(value).replace("inf", "INF").replace("nan", "NaN"), _DOUBLE)
    if isinstance(value, date):
        return temporal_literal(value.isoformat())
    if isinstance(value, Point):
        system = f"<http://spatialreference.org/ref/sr-org/{value.srid}/> " * (
            value.srid not in _GEOGRAPHIC_SRIDS
        )
        return Literal(f"{system}POINT{' Z' * (len(value) > 2)} ({' '.join(map(str, value))})", _WKT)
    if isinstance(value, bytes | bytearray):
        return Literal(b64encode(value).decode(), XSD + "base64Binary")
    if isinstance(value, Vector):
        return Literal(json.dumps(value.to_native(), separators=(",", ":")), RDF + "JSON")
    if isinstance(value, UUID):
        return Literal(str(value), XSD_STRING)
    # The driver has stand-ins for a type that is newer than it is, and for a value that it failed to decode.
    cause = getattr(value, "error", None) or getattr(value, "name", type(value).__name__)
    raise UnknownValueError(f"its type is not known ({cause})")


def _integer(text: str) -> int | None:
    return number if -(2**63) <= (number := int(text)) < 2**63 else None


def _real(text: str) -> float | None:
    # Adding zero turns -0.0 into 0.0, which Neo4j holds to be the same value.
    return number + 0.0 if math.isfinite(number := float(text)) else None


def _moment(text: str) -> datetime | None:
    moment = datetime.fromisoformat(text)
    if moment.tzinfo is None:
        return moment
    # Shifting to UTC must stay within the years that the driver can hold.
    is_safe = 1 < moment.year < 9999 and abs(moment.utcoffset() or timedelta()) <= timedelta(hours=14)
    return moment if is_safe else None


_CONVERSIONS: dict[str, tuple[str, Callable[[str], Value | None]]] = {
    **{XSD + name: (r"[+-]?\d{1,30}", _integer) for name in _INTEGER_TYPES},
    **{
        XSD + name: (r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", _real)
        for name in ("double", "float", "decimal")
    },
    XSD + "boolean": ("true|false|1|0", lambda text: text in ("true", "1")),
    XSD + "date": (_DATE, date.fromisoformat),
    XSD + "dateTime": (_DATE + r"T\d\d:\d\d:\d\d(\.\d{1,6})?(Z|[+-]\d\d:\d\d)?", _moment),
}
