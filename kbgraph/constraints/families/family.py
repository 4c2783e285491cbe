"""What every family of constraints provides."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.violation import Outcome
from kbgraph.graph.arrays import Flags, Ids

Scope = TypeVar("Scope")
Fields = Mapping[str, type | tuple[type, ...]]


@dataclass(frozen=True)
class Family(Generic[Scope]):
    """One kind of constraint. Learned and saved constraints are counted by the same `check`."""

    name: str
    learn: Callable[[Scope], Iterable[Constraint]]  # the believed ones, without their counts
    check: Callable[[Scope, Constraint], Outcome]
    # Which new relationships would be exceptions, given their two ends. In a scope of nodes, its own first.
    breaks: Callable[[Scope, Constraint, Ids, Ids], Flags] | None = None
    terms: Fields = field(default_factory=dict)  # what a saved constraint must have
    learned: Fields = field(default_factory=dict)
