"""What every mining method is given, and what it returns."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from kbgraph.graph.arrays import Ids, Longs
from kbgraph.graph.snapshot import Snapshot
from kbgraph.rules.rule import Rule
from kbgraph.shards import Executor


class SupportedBodies(NamedTuple):
    """Bodies that join the two ends of some facts of a head. Each with its head makes a cycle."""

    head: Ids
    steps: Ids  # one row for each body, from the head's subject to its object
    pairs: Longs  # facts of the head that the body joins: the support
    tuples: Longs  # matches of body and head, inner variables included


class Enumerator(Protocol):
    """Finds candidates somewhere other than in the kernels: in the database, with Cypher."""

    def paths(self, heads: Sequence[int], length: int, *, distinct: bool) -> SupportedBodies:
        """Paths of `length` steps, from 1 to 3. A head's own step counts as a path of length 1."""

    def parallel_pairs(self, heads: Sequence[int], *, distinct: bool) -> SupportedBodies:
        """Two different steps, in ascending order, that both lead from the subject to the object."""


@dataclass(frozen=True)
class Context:
    """What a method works with: the graph, and where its counting runs."""

    snapshot: Snapshot
    executor: Executor
    # Given the heads and the longest path wanted, gives an enumerator, or None if the kernels should do it.
    choose_enumerator: Callable[[Sequence[int], int], Enumerator | None] = lambda heads, length: None
    gives_advice: bool = True  # if no rule passes, the method logs which threshold to lower


class MinedRules(list[Rule]):
    """A list of rules. If it is `partial`, time ran out: each rule is exact, but some are missing."""

    def __init__(self, rules: Iterable[Rule] = (), *, partial: bool = False) -> None:
        super().__init__(rules)
        self.partial = partial
