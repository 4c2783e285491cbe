"""The options of a requested run, checked by name and type. Light to import."""

import difflib
from collections.abc import Collection, Mapping
from typing import Any, get_type_hints

from kbgraph.errors import InputError
from kbgraph.mining.options import MiningOptions

_NAMES = Collection[str]
_MINING = get_type_hints(MiningOptions)
_GRAPH = {"include_accepted": bool, "type_predicates": _NAMES}

# The keywords of the API's method of the same name.
OPTIONS: dict[str, dict[str, Any]] = {
    "mine": {"method": str, "top": int, "merge_same_as": bool, "engine": str, **_GRAPH, **_MINING},
    "propose": {"top": int, "ranking": str, **_GRAPH, **_MINING},
    "check": {"top": int, **_GRAPH},
    "link": {
        "method": str,
        "sources": str,
        "namespaces": _NAMES,
        "duplicates": bool,
        "type_predicates": _NAMES,
    },
    "run": {"queue_size": int, "ranking": str, "engine": str, **_GRAPH, **_MINING},
}
_IN_WORDS = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    _NAMES: "a list of names",
}
_LARGEST_INTEGER = 2**63 - 1


def checked_options(name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """`options` as values that a node can hold. A map of namespaces becomes a list of NAME=NAMESPACE."""
    if not isinstance(name, str) or name not in OPTIONS:
        raise InputError(f"A run's name must be one of {', '.join(OPTIONS)}, not {name!r}.")
    accepted, checked = OPTIONS[name], {}
    for option, value in options.items():
        if option not in accepted:
            close = difflib.get_close_matches(option, accepted, 1)
            advice = f"Did you mean {close[0]}?" if close else f"It has: {', '.join(sorted(accepted))}."
            raise InputError(f"{name} has no option {option!r}. {advice}")
        if option == "namespaces" and isinstance(value, Mapping):
            value = [f"{source}={start}" for start, source in value.items()]
        if value is not None:
            checked[option] = _converted(option, value, accepted[option])
    return checked


def _converted(option: str, value: Any, kind: Any) -> Any:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if kind == _NAMES:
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
    raise InputError(f"The option {option} must be {_IN_WORDS[kind]}, not {value!r}.")
