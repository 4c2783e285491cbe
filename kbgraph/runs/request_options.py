"""Checks the names and types of a requested run's options against the table. Light to import."""

import difflib
from collections.abc import Mapping
from typing import Any

from kbgraph.errors import InputError
from kbgraph.options.option_table import JOBS, options_of
from kbgraph.options.value_types import NAMESPACES, ValueType

OPTIONS = {job: options_of(job) for job in JOBS}

_IN_WORDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}
_LARGEST_INTEGER = 2**63 - 1


def checked_options(name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """`options` as values that a node can hold. A map of namespaces becomes a list of NAME=NAMESPACE."""
    if not isinstance(name, str) or name not in OPTIONS:
        raise InputError(f"A run's name must be one of {', '.join(OPTIONS)}, not {name!r}.")
    accepted = OPTIONS[name]
    checked = {}
    for option, value in options.items():
        if option not in accepted:
            close = difflib.get_close_matches(option, accepted, 1)
            advice = f"Did you mean {close[0]}?" if close else f"It has: {', '.join(sorted(accepted))}."
            raise InputError(f"{name} has no option {option!r}. {advice}")
        if accepted[option].type is NAMESPACES and isinstance(value, Mapping):
            value = [f"{source}={start}" for start, source in value.items()]
        if value is not None:
            checked[option] = _converted(option, value, accepted[option].type)
    return checked


def _converted(option: str, value: Any, value_type: ValueType) -> Any:
    kind = value_type.base
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if value_type.many:
        names = [value] if isinstance(value, str) else value
        if isinstance(names, list | tuple | set | frozenset) and all(isinstance(each, str) for each in names):
            return list(names)
    elif kind is int:
        # JavaScript clients, such as Browser, send every number as a float.
        if is_number and abs(value) <= _LARGEST_INTEGER and value == int(value):
            return int(value)
    elif kind is float:
        if is_number:
            return float(value)
    elif isinstance(value, kind):
        return value
    expected = "a list of names" if value_type.many else _IN_WORDS[kind]
    raise InputError(f"The option {option} must be {expected}, not {value!r}.")
