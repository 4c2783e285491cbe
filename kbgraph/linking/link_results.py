"""The types in which both linking methods report their results, with entities still as integers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from kbgraph.graph.arrays import Ids
from kbgraph.linking.clusters import Pair


class AttributeComparison(NamedTuple):
    """One attribute of two entities, side by side."""

    name: str
    subject_values: tuple[str, ...]
    object_values: tuple[str, ...]
    similarity: float | None
    share: float


@dataclass(slots=True)
class Link:
    """A claim that two entities are the same, or that a stored link is wrong. The smaller entity is first."""

    subject: int
    object: int
    status: Literal["believed", "doubtful", "suspect"]
    score: float  # that they are the same; for a suspect, that they are not
    compared: list[AttributeComparison] = field(default_factory=list)
    reasons: list[tuple[str, float]] = field(default_factory=list)  # each with its log-odds
    runner_up: tuple[int, float] | None = None
    conflict: Pair | None = None  # two entities that the link would make the same, and that cannot be
    is_tied: bool = False


@dataclass(frozen=True)
class Pattern:
    """A set of sources that links often join, with the attribute weights that were learned for it.

    It is a closed frequent pattern of the distance method.
    """

    edges: tuple[tuple[str, str], ...]
    instances: int
    weight_floor: float
    weights: tuple[tuple[str, str, float], ...]  # source, attribute and weight, dropped ones included


@dataclass
class LinkResults:
    """All that one run of a linking method found."""

    links: list[Link]
    names: Callable[[Ids], list[str]]  # the value that best names each entity
    patterns: list[Pattern] = field(default_factory=list)
