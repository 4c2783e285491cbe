"""Refuses a saved constraint that cannot be counted, such as one that was edited by hand."""

from collections.abc import Callable, Mapping
from typing import Any

import pyarrow as pa

from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family_table import NODE_FAMILIES, RELATIONSHIP_FAMILIES
from kbgraph.constraints.literal_values import KINDS, matches
from kbgraph.errors import InputError

_TARGETS = ("property", "relationship", "incoming relationship")


def validate(constraint: Constraint) -> None:
    if problem := _problem(constraint):
        raise InputError(f'The saved constraint "{constraint.text}" cannot be checked: {problem}.')


def _problem(constraint: Constraint) -> str | None:
    family = NODE_FAMILIES.get(constraint.family) or RELATIONSHIP_FAMILIES.get(constraint.family)
    if family is None:
        return f"this release has no family {constraint.family!r}"
    of_nodes = constraint.family in NODE_FAMILIES
    for part, given, wanted in (
        ("terms", constraint.terms, {**family.terms, **({"target": str} if of_nodes else {})}),
        ("learned", constraint.learned, family.learned),
    ):
        if not isinstance(given, Mapping):
            return f"`{part}` is not an object"
        for name, kind in wanted.items():
            if name not in given or not isinstance(given[name], kind):
                return f"`{part}.{name}` is missing or of the wrong type"
        for name, value in given.items():
            if name in _IS_VALID and not _IS_VALID[name](value):
                return f"`{part}.{name}` has a value that is not allowed"
    if of_nodes and constraint.scope is None and not constraint.terms.get("having"):
        return "it has neither a `scope` nor `terms.having`"
    return None


def _is_texts(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


def _is_table(value: Any) -> bool:
    return isinstance(value, dict) and _is_texts(list(value.values()))


def _is_column(value: Any) -> bool:
    return (
        _is_table(value)
        and value.get("target") in _TARGETS
        and value.keys() - {"other_label"} == {"predicate", "target"}
    )


def _is_regex(value: Any) -> bool:
    try:
        matches(pa.array([""]), value)
    except (pa.ArrowInvalid, TypeError):
        return False
    return True


_IS_VALID: dict[str, Callable[[Any], bool]] = {
    "target": _TARGETS.__contains__,
    "smaller": ("subject", "object").__contains__,
    "kind": KINDS.__contains__,
    "given": _is_column,
    "having": lambda value: isinstance(value, list) and all(map(_is_column, value)),
    "regex": _is_regex,
    "allowed": lambda value: isinstance(value, dict) and all(map(_is_texts, value.values())),
    **dict.fromkeys(("table", "replacements"), _is_table),
    **dict.fromkeys(("values", "ignored", "datatypes"), _is_texts),
    **dict.fromkeys(("subject_labels", "object_labels"), lambda value: value is None or _is_texts(value)),
}
