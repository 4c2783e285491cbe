"""Reads the constraints that `kbgraph constraints --format json` saved."""

import json
import os
from pathlib import Path
from typing import Any

from kbgraph.constraints.constraint import Constraint
from kbgraph.errors import InputError

_FIELD_TYPES: dict[str, tuple[Any, str]] = {
    "family": (str, "a text"),
    "scope": (str | None, "a text or null"),
    "predicate": (str, "a text"),
    "terms": (dict, "an object"),
    "learned": (dict, "an object"),
    "text": (str, "a text"),
    "cases": (int, "a whole number"),
    "exceptions": (int, "a whole number"),
    "score": (int | float, "a number"),
}
_HOW_TO_SAVE = "`kbgraph constraints --format json` writes such a file."


def read_constraint_file(path: str | os.PathLike[str]) -> list[Constraint]:
    """One record a line. An empty file is refused, since every graph would pass it."""
    name = os.fspath(path)
    try:
        content = Path(path).read_bytes()
        # PowerShell redirects output as UTF-16.
        text = content.decode(json.detect_encoding(content))
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{name}: this is not a text file. {_HOW_TO_SAVE}") from error
    constraints = [
        _constraint_in(line, f"{name}, line {number}")
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip()
    ]
    if not constraints:
        raise InputError(f"{name} has no constraints. {_HOW_TO_SAVE}")
    return constraints


def _constraint_in(line: str, place: str) -> Constraint:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{place}: this is not a JSON record on one line. {_HOW_TO_SAVE}") from error
    for name, (expected, description) in _FIELD_TYPES.items():
        if not isinstance(record, dict) or name not in record:
            raise InputError(f"{place}: this is no constraint, as it lacks `{name}`. {_HOW_TO_SAVE}")
        if not isinstance(record[name], expected):
            raise InputError(f"{place}: `{name}` must be {description}.")
    return Constraint.from_record({name: record[name] for name in _FIELD_TYPES})
