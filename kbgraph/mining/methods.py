"""The mining methods, and the types of the settings that they take. Light to import."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TypedDict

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


class MiningOptions(TypedDict, total=False):
    """The mining rows of the table of options, for type checkers. Each method takes only some."""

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
