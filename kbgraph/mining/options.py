"""The options of mining, as the API and the command line take them. Light to import."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypedDict, TypeVar

from kbgraph.errors import InputError

# A method is a module with a `Settings` dataclass and a function `mine(context, settings)`.
METHODS = {
    "horn": "kbgraph.mining.horn.mine_horn",
    "cycles": "kbgraph.mining.cycles.mine_cycles",
    "paths": "kbgraph.mining.paths.mine_paths",
    "associations": "kbgraph.mining.associations.mine_associations",
}

_PARTS = ("subject", "predicate", "object")
CONFIGURATIONS = tuple(f"{context}-{target}" for context in _PARTS for target in _PARTS if context != target)

ENGINES = ("auto", "cypher", "kernel")

S = TypeVar("S", bound="CommonSettings")


class MiningOptions(TypedDict, total=False):
    """Each method has its own defaults, and refuses an option that it has no use for."""

    max_atoms: int  # head included
    min_support: int
    min_head_coverage: float
    min_head_size: int
    min_confidence: float
    min_pca: float
    constants: bool  # rules may name entities
    distinct: bool  # different variables take different entities
    heads: Collection[str]  # only rules for these relations
    exclude_heads: Collection[str]
    body_relations: Collection[str]
    exclude_body_relations: Collection[str]
    constant_relations: Collection[str]  # only atoms of these relations may name an entity
    exclude_constant_relations: Collection[str]
    top_types: int  # cycles: how many types to try for each variable
    configurations: Collection[str]  # associations: each a context and a target, such as "subject-predicate"
    time_limit: float  # seconds
    max_memory: int  # bytes, for the work beyond the graph itself


@dataclass(frozen=True, kw_only=True)
class CommonSettings:
    """The options that every method takes."""

    heads: tuple[str, ...] = ()
    exclude_heads: tuple[str, ...] = ()
    body_relations: tuple[str, ...] = ()
    exclude_body_relations: tuple[str, ...] = ()
    top: int | None = None
    time_limit: float | None = None


_SHARES = ("min_head_coverage", "min_confidence", "min_pca")
_COUNTS = ("min_support", "min_head_size", "top_types")
_POSITIVE = ("top", "time_limit", "max_memory")


def settings_from(settings_type: type[S], method: str, options: Mapping[str, Any]) -> S:
    accepted = {field.name for field in fields(settings_type)}
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in given.items():
        flag = "--" + name.replace("_", "-")
        if name not in accepted:
            raise InputError(f"The method {method} has no option {name} ({flag}).")
        if name in _SHARES and not 0 <= value <= 1:
            raise InputError(f"{flag} must be from 0 to 1, not {value}.")
        if name in _COUNTS and value < 0:
            raise InputError(f"{flag} cannot be negative.")
        if name in _POSITIVE and not value > 0:
            raise InputError(f"{flag} must be above 0.")
        if name.endswith(("heads", "relations", "configurations")):
            given[name] = (value,) if isinstance(value, str) else tuple(value)
    return settings_type(**given)
