"""Turns what a reviewer gives for a relationship's property into a value of the type that its siblings have.

A decision keeps them as JSON, with a date, time or duration as {"date": "2020-01-31"}.
"""

import json
import math
from collections.abc import Callable, Mapping
from datetime import date, datetime, time
from typing import Any

from neo4j.time import Date, DateTime, Duration, Time

_TEMPORAL_KINDS = {
    "DATE": "date",
    "LOCAL DATETIME": "localdatetime",
    "ZONED DATETIME": "datetime",
    "LOCAL TIME": "localtime",
    "ZONED TIME": "time",
    "DURATION": "duration",
}
_PARSERS: dict[str, Callable[[str], Any]] = {
    "date": Date.from_iso_format,
    "localdatetime": lambda text: DateTime.from_native(datetime.fromisoformat(text)),
    "datetime": datetime.fromisoformat,
    "localtime": lambda text: Time.from_native(time.fromisoformat(text)),
    "time": time.fromisoformat,
    "duration": Duration.from_iso_format,
}


def typed_value(given: object, cypher_type: str | None) -> Any:
    """As JSON. Text is read as the type, and a list may be text with commas. Raises ValueError."""
    if cypher_type is None:
        cypher_type = _type_of(given)
    if not cypher_type.startswith("LIST<"):
        return _item(given, cypher_type)
    if isinstance(given, str):
        is_json = given.lstrip().startswith("[")
        given = json.loads(given) if is_json else [part.strip() for part in given.split(",") if part.strip()]
    items = given if isinstance(given, list | tuple) else [given]
    item_type = cypher_type.removeprefix("LIST<").removesuffix(">").replace("NOTHING", "STRING")
    return [_item(item, item_type) for item in items]


def stored_values(text: str | None) -> dict[str, Any]:
    """From a decision's JSON to what the driver sends. Raises ValueError."""
    values = json.loads(text or "{}")
    if not isinstance(values, Mapping) or any(not key or key.startswith("kb_") for key in values):
        raise ValueError("these are no properties")
    return {
        key: list(map(_stored, value)) if isinstance(value, list) else _stored(value)
        for key, value in values.items()
    }


def _stored(value: object) -> object:
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, dict) and len(value) == 1:
        [(kind, text)] = value.items()
        if kind in _PARSERS and isinstance(text, str):
            return _PARSERS[kind](text)
    raise ValueError(f"{value!r} is no property value")


def _type_of(given: object) -> str:
    """For a property that no sibling has."""
    if isinstance(given, list | tuple):
        return f"LIST<{_type_of(given[0]) if given else 'STRING'}>"
    if isinstance(given, datetime | time):
        return f"{'ZONED' if given.tzinfo else 'LOCAL'} {type(given).__name__.upper()}"
    return {bool: "BOOLEAN", int: "INTEGER", float: "FLOAT", date: "DATE"}.get(type(given), "STRING")


def _item(given: object, cypher_type: str) -> Any:
    if not isinstance(given, str | int | float | date | time):
        raise ValueError(given)
    text = given.isoformat() if isinstance(given, date | time) else str(given)
    if cypher_type == "STRING":
        text.encode()  # a command line can hold bytes that are no text
        return text
    text = text.strip()
    if cypher_type == "INTEGER" and abs(int(text)) < 2**63:
        return int(text)
    if cypher_type == "FLOAT" and math.isfinite(float(text)):
        return float(text)
    if cypher_type == "BOOLEAN" and text.lower() in ("true", "false"):
        return text.lower() == "true"
    if kind := _TEMPORAL_KINDS.get(cypher_type):
        has_zone = getattr(_PARSERS[kind](text), "tzinfo", None) is not None
        if has_zone == cypher_type.startswith("ZONED"):
            return {kind: text}
    raise ValueError(given)
