"""Writes values, names and comments as Cypher, so that the user's text stays text.

No semicolon is left in any of them, so a program may split a script at each.
"""

import re
from collections.abc import Mapping
from datetime import date, datetime, time
from textwrap import indent

from kbgraph.graph.node_patterns import cypher_identifier, cypher_literal

_SLOT = re.compile(r"^( *)<<(\w+)>>\n|<<(\w+)>>", re.MULTILINE)
# What some reader of scripts takes for the end of a statement or of a line, or does not show.
_UNSAFE = re.compile("[;\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_COMMENT_LENGTH = 200
_TEMPORAL_FUNCTIONS = {"Date": "date", "DateTime": "datetime", "Time": "time", "Duration": "duration"}


class NoLiteralError(Exception):
    """A value that Cypher has no way to write, such as a byte array."""


def filled(template: str, /, **slots: str) -> str:
    """Replaces each <<slot>>. One that has a line to itself is indented, or left out if it is empty."""

    def fill(slot: re.Match[str]) -> str:
        if slot[3]:
            return slots[slot[3]]
        return indent(slots[slot[2]], slot[1]) + "\n" if slots[slot[2]] else ""

    return _SLOT.sub(fill, template.strip("\n") + "\n").rstrip("\n")


def identifier(name: str) -> str:
    return escaped(cypher_identifier(name))


def labelled(variable: str, label: str) -> str:
    return f"{variable}:{identifier(label)}" if label else variable


def escaped(cypher: str) -> str:
    """For one line, whose texts and names are already quoted."""
    return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04X}", cypher)


def literal(value: object) -> str:
    """A property's value, or a list or map of them, on one line."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{identifier(key)}: {literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, tuple) and (srid := getattr(value, "srid", None)):
        return f"point({literal(dict(zip('xyz', value, strict=False)) | {'srid': srid})})"
    if (text := temporal_text(value)) is not None:
        return _temporal(value, text)
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if value is None or isinstance(value, str | int | float):
        return escaped(cypher_literal(value))
    raise NoLiteralError(type(value).__name__)


def temporal_text(value: object) -> str | None:
    """A date, time or duration of Python or of the driver, in ISO 8601. None for any other value."""
    if isinstance(value, date | time):
        return value.isoformat()
    return str(value.iso_format()) if hasattr(value, "iso_format") else None


def _temporal(value: object, text: str) -> str:
    name = type(value).__name__
    function = "datetime" if isinstance(value, datetime) else _TEMPORAL_FUNCTIONS.get(name, name)
    zone = getattr(value, "tzinfo", None)
    if function.endswith("time") and zone is None:
        function = "local" + function
    # The driver gives an offset of zero as the zone UTC.
    if function == "datetime" and (zone_name := getattr(zone, "zone", None)) not in (None, "UTC"):
        text += f"[{zone_name}]"
    return f"{function}({literal(text)})"


def comment(text: str) -> str:
    """One line. Cypher expands \\u000A even in a comment, so no backslash is left before a u."""
    line = _UNSAFE.sub(" ", text.replace(";", ","))
    line = line if len(line) <= _COMMENT_LENGTH else line[: _COMMENT_LENGTH - 1] + "…"
    return "// " + re.sub(r"\\(?=[uU])", r"\\ ", line).rstrip()
