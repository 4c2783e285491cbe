"""What a linking method finds."""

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
    """Two entities, the smaller first."""

    subject: int
    object: int
    verdict: Literal["believed", "doubtful", "suspect"]
    score: float  # that they are the same; for a suspect, that they are not
    compared: list[AttributeComparison] = field(default_factory=list)
    reasons: list[tuple[str, float]] = field(default_factory=list)  # each with its log-odds
    runner_up: tuple[int, float] | None = None
    clash: Pair | None = None  # two entities that the link would make the same, and that cannot be
    is_tied: bool = False


@dataclass(frozen=True)
class Pattern:
    """A closed frequent pattern of linked sources."""

    edges: tuple[tuple[str, str], ...]
    instances: int
    weight_floor: float
    weights: tuple[tuple[str, str, float], ...]  # source, attribute and weight, dropped ones included


@dataclass
class LinkResults:
    links: list[Link]
    names: Callable[[Ids], list[str]]  # the value that best names each entity
    patterns: list[Pattern] = field(default_factory=list)
