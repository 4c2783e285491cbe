"""The table of families. To add one, write a module like `required.py` and list it here."""

from collections.abc import Mapping
from typing import Any

from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.at_most_one import AT_MOST_ONE
from kbgraph.constraints.families.copied_value import COPY
from kbgraph.constraints.families.datatype import DATATYPE
from kbgraph.constraints.families.dependency import DEPENDENCY
from kbgraph.constraints.families.ends import ENDS
from kbgraph.constraints.families.exclusion import EXCLUSION
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.families.linked_order import LINKED_ORDER
from kbgraph.constraints.families.misplaced import MISPLACED
from kbgraph.constraints.families.no_cycles import NO_CYCLES
from kbgraph.constraints.families.no_loops import NO_LOOPS
from kbgraph.constraints.families.no_repeats import NO_REPEATS
from kbgraph.constraints.families.one_way import ONE_WAY
from kbgraph.constraints.families.order import ORDER
from kbgraph.constraints.families.pattern import PATTERN
from kbgraph.constraints.families.placeholder import PLACEHOLDER
from kbgraph.constraints.families.required import REQUIRED
from kbgraph.constraints.families.required_label import REQUIRED_LABEL
from kbgraph.constraints.families.required_with import REQUIRED_WITH
from kbgraph.constraints.families.spelling import SPELLING
from kbgraph.constraints.families.unique import UNIQUE
from kbgraph.constraints.families.value_range import RANGE
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.relationship_scope import RelationshipScope
from kbgraph.errors import InputError

RELATIONSHIP_FAMILIES: dict[str, Family[RelationshipScope]] = {
    family.name: family
    for family in (ENDS, NO_LOOPS, ONE_WAY, NO_CYCLES, NO_REPEATS, EXCLUSION, LINKED_ORDER, REQUIRED_LABEL)
}
NODE_FAMILIES: dict[str, Family[NodeScope]] = {
    family.name: family
    for family in (
        REQUIRED,
        REQUIRED_WITH,
        AT_MOST_ONE,
        DATATYPE,
        PLACEHOLDER,
        PATTERN,
        MISPLACED,
        SPELLING,
        RANGE,
        ORDER,
        UNIQUE,
        DEPENDENCY,
        COPY,
    )
}

_TARGETS = ("property", "relationship", "incoming relationship")


def validate(constraint: Constraint) -> None:
    """Refuse a saved constraint that cannot be counted, such as one that was edited by hand."""
    problem = _problem(constraint)
    if problem:
        raise InputError(f'The saved constraint "{constraint.text}" cannot be checked: {problem}.')


def _problem(constraint: Constraint) -> str | None:
    family: Family[Any] | None = NODE_FAMILIES.get(constraint.family) or RELATIONSHIP_FAMILIES.get(
        constraint.family
    )
    if family is None:
        return f"this release has no family {constraint.family!r}"
    for part, given, wanted in (
        ("terms", constraint.terms, family.terms),
        ("learned", constraint.learned, family.learned),
    ):
        if not isinstance(given, Mapping):
            return f"`{part}` is not an object"
        for name, kind in wanted.items():
            if name not in given or not isinstance(given[name], kind):
                return f"`{part}.{name}` is missing or of the wrong type"
    if constraint.family in NODE_FAMILIES:
        if constraint.terms.get("target") not in _TARGETS:
            return f"`terms.target` is not one of {', '.join(_TARGETS)}"
        if constraint.scope is None and not constraint.terms.get("having"):
            return "it has neither a `scope` nor `terms.having`"
    return None
