"""Writes and reads the names of a property graph's nodes.

A name says how to find its node, so it holds in any copy of the graph and never depends on an internal id:

    Person:42                     the Person whose key is 42
    Person:~{"name":"Ada"}        the Person that has just these properties, for want of a key of its own
"""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

# Set on a node without a key while an accepted proposal names it, so that it keeps its name through edits.
NAME_PROPERTY = "kb_name"

_NUMBER = re.compile(r"-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]\d+)?", re.ASCII)
_NAME = re.compile(r'("(?:[^"\\]|\\.)*"|[^":]*):(.*)', re.DOTALL)
_DESCRIBED = re.compile(r"~(\{.*\})(?:#([1-9]\d{0,8}))?\+*", re.DOTALL | re.ASCII)


class Address(NamedTuple):
    """Finds a node as (:label {key: value}). The label is empty for a node that has none."""

    label: str
    key: str
    value: str | int | float


@dataclass(frozen=True)
class Description:
    """What identifies a node that has no key of its own."""

    label: str
    properties: dict[str, Any]  # all of them, as `described_value` gives each
    other_labels: list[str] = field(default_factory=list)
    # The rest is only for a node whose labels and properties another has too.
    degree: int | None = None
    links: list[Any] = field(default_factory=list)  # [type, is outgoing, labels, key or None, value(s)]
    among: int = 1  # how many nodes fit all of the above but the degree
    copy: int = 0  # from 1, among those of them with this degree; 0 if `among` is 1

    @property
    def stem(self) -> str:
        """The name without the number of the copy."""
        details = {
            "labels": self.other_labels or None,
            "degree": self.degree,
            "links": self.links or None,
            "among": self.among if self.among > 1 else None,
        }
        stated = {key: value for key, value in details.items() if value is not None}
        rest = f",{as_json(stated)}" if stated else ""
        return f"{_label_text(self.label)}:~{as_json(self.properties)}{rest}"

    @property
    def name(self) -> str:
        return f"{self.stem}#{self.copy}" if self.copy else self.stem


def entity_name(label: str, value: object) -> str | None:
    """None unless the value is a text or a number. A text that could be taken for anything else is quoted."""
    if isinstance(value, str):
        is_ambiguous = value.startswith('"') or _NUMBER.fullmatch(value) or _DESCRIBED.fullmatch(value)
        text = as_json(value) if is_ambiguous else value
    elif type(value) is int:
        text = str(value)
    elif type(value) is float and math.isfinite(value):
        text = str(whole_if_possible(value))
    else:
        return None
    return f"{_label_text(label)}:{text}"


def whole_if_possible(value: float) -> int | float:
    """In Cypher, 1.0 finds 1."""
    return int(value) if value.is_integer() and abs(value) < 2**63 else value


def address_of(name: str, keys: Mapping[str, str]) -> Address | None:
    """None unless it names a node of a property graph. One without a key is there only while it is marked."""
    if description := description_of(name):
        return Address(description.label, NAME_PROPERTY, name)
    label, text = split_name(name) or ("", "")
    if label not in keys:
        return None
    try:
        value = json.loads(text) if text.startswith('"') or _NUMBER.fullmatch(text) else text
    except ValueError:
        return None
    return Address(label, keys[label], value)


def description_of(name: str) -> Description | None:
    """The inverse of `Description.name`. None for any other name."""
    label, text = (":~{" in name and split_name(name)) or ("", "")
    if not (found := _DESCRIBED.fullmatch(text)):
        return None
    try:
        properties, details, *_ = json.loads(f"[{found[1]},{{}}]")
        return Description(
            label,
            dict(properties),
            other_labels=list(map(str, details.get("labels", ()))),
            degree=int(details["degree"]) if "degree" in details else None,
            links=list(details.get("links", ())),
            among=int(details.get("among", 1)),
            copy=int(found[2] or 0),
        )
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        return None


def split_name(name: str) -> tuple[str, str] | None:
    """The label, and the rest as it is written."""
    if not (found := _NAME.fullmatch(name)):
        return None
    try:
        return json.loads(found[1]) if found[1].startswith('"') else found[1], found[2]
    except ValueError:
        return None


def as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), sort_keys=True)


def _label_text(label: str) -> str:
    return as_json(label) if ":" in label or '"' in label else label
