"""Gives the text of a cell its type: the one that a header declares, or the one that its column has."""

import json
import math
import re
from base64 import b64decode
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from typing import Any

from kbgraph.formats.property_graphs.property_graph import Properties
from kbgraph.formats.property_graphs.temporals import TEMPORAL_KINDS, temporal_text
from kbgraph.formats.property_graphs.values import Point, Temporal, point_of, storable

Parse = Callable[[str], Any]  # raises ValueError

_INTEGER_TYPES = ("int", "integer", "long", "short", "byte")
_FLOAT_TYPES = ("float", "double")
_TEXT_TYPES = ("string", "char")
TYPES = (*_TEXT_TYPES, *_INTEGER_TYPES, *_FLOAT_TYPES, "boolean", "bool", "point", "vector", *TEMPORAL_KINDS)

# A sign or a zero in front, as in a phone number or a postcode, shows that digits are no number.
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_DECIMAL = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+(?:[eE][+-]?[0-9]{1,3})?|[eE][+-][0-9]{1,3})?")
_DECIMAL_OF_JAVA = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.(?:0|[0-9]*[1-9])(?:E-?[0-9]+)?)?")
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")
_ENTRY = re.compile(r"""\s*["']?([\w-]+)["']?\s*:\s*["']?([^,"']*?)["']?\s*(?:,|$)""")
_MAX_NESTING = 100  # of brackets in a cell that is taken for a list


def parser_of(kind: str, options: Mapping[str, str] | None = None) -> Parse:
    """For one of TYPES. `options` are those of a header, such as a point's `crs`."""
    given = options or {}
    if kind in _INTEGER_TYPES:
        return _integer
    if kind in _FLOAT_TYPES:
        return _float
    if kind in ("boolean", "bool"):
        return _boolean
    if kind == "point":
        return lambda text: _point(text, given)
    if kind in TEMPORAL_KINDS:
        return lambda text: Temporal(kind, temporal_text(kind, text, given.get("timezone", "Z")))
    return str


def typed_json(value: Any, kind: str) -> Any:
    """A value of JSON, or each item of a list, as the type that was declared for it."""
    if kind == "bytes":
        return b64decode(str(value), validate=True)
    parse = parser_of(kind)
    if type(value) is list:
        return [parse(item) if type(item) is str else item for item in value]
    return parse(value) if type(value) is str else value


def map_of(text: str) -> dict[str, str]:
    """A flat map in Cypher's syntax, such as {crs: 'WGS-84'}."""
    return {key.lower(): value for key, value in _ENTRY.findall(text.strip().strip("{}"))}


def json_value(text: str) -> Any:
    """A list or a point, as APOC writes them into a cell. Raises ValueError."""
    if text[:1] not in ("[", "{") or text.count("[") + (text[0] == "{") * text.count("{") > _MAX_NESTING:
        raise ValueError("it is no list")
    failures: Counter[str] = Counter()
    try:
        value = storable({"": json.loads(text)}, failures)[""]
        str(value if type(value) is not list else "".join(map(str, value))).encode()
    except (RecursionError, UnicodeEncodeError):
        raise ValueError("it is no list") from None
    if failures:
        raise ValueError("it is no list of one type")
    return value


def infer_types(records: Iterable[Properties], keys: Collection[str], *, is_from_java: bool = False) -> None:
    """Turns the texts of each of `keys` into numbers, booleans, lists or points, if all of them are such.

    Java has one spelling for each number, so from there any other, such as 13.00, was a text.
    """
    holders = defaultdict(list)
    for properties in records:
        for key, value in properties.items():
            if key in keys and type(value) is str and value:
                holders[key].append(properties)
    for key, owners in holders.items():
        if values := _values_of({properties[key] for properties in owners}, is_from_java):
            for properties in owners:
                properties[key] = values[properties[key]]


def _values_of(texts: set[str], is_from_java: bool) -> dict[str, Any]:
    if all(map(_WHOLE.fullmatch, texts)):
        return {text: int(text) for text in texts}
    if is_from_java and all(map(_DECIMAL_OF_JAVA.fullmatch, texts)):
        numbers = {text: int(text) if _WHOLE.fullmatch(text) else float(text) for text in texts}
        return numbers if all("." in text or type(numbers[text]) is int for text in texts) else {}
    if not is_from_java and all(map(_DECIMAL.fullmatch, texts)):
        floats = {text: float(text) for text in texts}
        # Versions 1.1 and 1.10 would become one.
        fractions = [text for text in texts if not floats[text].is_integer()]
        is_lossless = len({floats[text] for text in fractions}) == len(fractions)
        # Beside whole numbers, 1.970 may well be 1970.
        pointed = [text for text in texts if not _WHOLE.fullmatch(text)]
        is_lossless &= len(pointed) == len(texts) or not all(map(_THOUSANDS.fullmatch, pointed))
        return floats if is_lossless and all(map(math.isfinite, floats.values())) else {}
    if texts <= {"true", "false", "True", "False", "TRUE", "FALSE"}:
        return {text: text.lower() == "true" for text in texts}
    with suppress(ValueError):
        return {text: json_value(text) for text in texts}
    return {}


def _integer(text: str) -> int:
    """pandas writes 7 as 7.0 in a column that has an empty cell."""
    found = re.fullmatch(r"\s*([+-]?[0-9]{1,19})(?:\.0)?\s*", text)
    if not found or not -(2**63) <= int(found[1]) < 2**63:
        raise ValueError("it is no integer of 64 bits")
    return int(found[1])


def _float(text: str) -> float:
    with suppress(ValueError):
        if "_" not in text:
            return float(text)
    raise ValueError("it is no number")


def _boolean(text: str) -> bool:
    """neo4j-admin takes anything but `true` for false, which turns `yes` into its opposite."""
    word = text.strip().lower()
    if word not in ("true", "false", "1", "0"):
        raise ValueError("it is neither true nor false")
    return word in ("true", "1")


def _point(text: str, defaults: Mapping[str, str]) -> Point:
    return point_of({key: value for key, value in {**defaults, **map_of(text)}.items() if value != "null"})
