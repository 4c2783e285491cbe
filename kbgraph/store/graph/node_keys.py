"""Names the nodes of a property graph by their keys: (:Person {id: 42}) is `Person:42`."""

import json
import logging
import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from kbgraph.cypher import statement
from kbgraph.errors import InputError, KbgraphError
from kbgraph.store.connection import Row
from kbgraph.store.neo4j_errors import is_forbidden

Read = Callable[..., list[Row]]  # takes a query, and its parameters as keywords

_NUMBER = re.compile(r"-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]\d+)?", re.ASCII)
_NAME = re.compile(r'("(?:[^"\\]|\\.)*"|[^":]+):(.*)', re.DOTALL)


class Address(NamedTuple):
    """Finds a node as (:label {key: value})."""

    label: str
    key: str
    value: str | int | float


def entity_name(label: str, value: object) -> str | None:
    """None unless the value is a text or a number. A text that could be taken for a number is quoted."""
    if isinstance(value, str):
        text = _quoted(value) if value.startswith('"') or _NUMBER.fullmatch(value) else value
    elif type(value) is int:
        text = str(value)
    elif type(value) is float and math.isfinite(value):
        # In Cypher, 1.0 finds 1.
        text = str(int(value) if value.is_integer() and abs(value) < 2**63 else value)
    else:
        return None
    return f"{_quoted(label) if ':' in label or chr(34) in label else label}:{text}"


def address_of(name: str, keys: Mapping[str, str]) -> Address | None:
    """The inverse of `entity_name`, for the labels that `keys` has."""
    if not (found := _NAME.fullmatch(name)):
        return None
    label, value = found.groups()
    try:
        label = json.loads(label) if label.startswith('"') else label
        value = json.loads(value) if value.startswith('"') or _NUMBER.fullmatch(value) else value
    except ValueError:
        return None
    return Address(label, keys[label], value) if label in keys else None


def find_keys(read: Read, labels: Sequence[str], named: Sequence[str]) -> dict[str, str]:
    """The identifying property of each label that has one, in the order in which labels name a node.

    LABEL.PROPERTY in `named` comes first, then its properties in their order, then a unique constraint.
    """
    unique = _unique_properties(read)
    candidates = {
        label: [
            *(key[len(label) + 1 :] for key in named if key.startswith(label + ".")),
            *named,
            *unique.get(label, ()),
        ]
        for label in labels
    }
    if not any(candidates.values()):
        return {}
    rows = read(
        statement("read/key_counts"), candidates={label: [*{*keys}] for label, keys in candidates.items()}
    )
    counts = {(row["label"], row["key"]): row["nodes"] for row in rows}
    chosen = [
        next(((label, key) for key in keys if (label, key) in counts), None)
        for label, keys in candidates.items()
    ]
    return dict(
        sorted(
            filter(None, chosen),
            key=lambda pair: (pair[1] not in unique.get(pair[0], ()), -counts[pair], pair),
        )
    )


def check_named_keys(named: Sequence[str], keys: Mapping[str, str], read: Read) -> None:
    """A misspelled one would silently leave nodes out."""
    used = {*keys.values(), *(f"{label}.{key}" for label, key in keys.items())}
    for key in named:
        if key not in used:
            raise InputError(f"--key {key} identifies no node. {properties_by_label(read)}")


def properties_by_label(read: Read) -> str:
    """A hint for choosing a key."""
    rows = read(statement("read/sample_properties"))
    listed = "; ".join(f"{row['label']} has {', '.join(sorted(row['keys'])[:8])}" for row in rows[:8])
    return f"{listed}." if listed else "No labelled node without a uri has a property."


def _unique_properties(read: Read) -> dict[str, list[str]]:
    try:
        rows = read(statement("schema/unique_properties"))
    except KbgraphError as error:
        if is_forbidden(error.__cause__):
            _warn_once_of_hidden_constraints()
            return {}
        raise
    unique: dict[str, list[str]] = {}
    for row in rows:
        unique.setdefault(row["label"], []).append(row["key"])
    return unique


@cache
def _warn_once_of_hidden_constraints() -> None:
    logging.getLogger("kbgraph").warning(
        "This login lacks SHOW CONSTRAINT ON DATABASE, so no label takes its key from a constraint. "
        "Name the keys with --key."
    )


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
