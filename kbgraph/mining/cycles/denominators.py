"""Counts the denominators of standard, PCA and soft confidence for chain rules.

Each body is extracted once for all its rules.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kbgraph.counting.chain_subgraph import Layers, SubgraphExtractor
from kbgraph.counting.reachability import Reachability
from kbgraph.graph.adjacency import Adjacency
from kbgraph.graph.arrays import Flags, Floats, Ids, Longs, run_starts
from kbgraph.graph.compiled import kernel
from kbgraph.graph.steps import reversed_paths, step_of
from kbgraph.mining.cycles.cycle_counter import CycleCounter
from kbgraph.mining.cycles.cycle_rules import Chains
from kbgraph.mining.cycles.type_index import ANY_TYPE, HAS_FACT, TypeIndex
from kbgraph.shards import Arrays, shard_function

_FURTHER_RULE_COST = 0.05  # as a share of its body's
_REMEMBERED_SWEEPS = 32


class Denominators(NamedTuple):
    """What each rule's support is divided by, for each kind of confidence."""

    standard: Longs
    pca: Longs
    soft: Floats

    def take(self, chosen: NDArray[Any]) -> "Denominators":
        return Denominators(self.standard[chosen], self.pca[chosen], self.soft[chosen])


def ratios(counts: Longs, denominators: Longs | Floats) -> Floats:
    """0 for a rule whose body never holds."""
    shares: Floats = np.divide(counts, denominators, out=np.zeros(len(counts)), where=denominators > 0)
    return shares


def count_denominators(cycle_counter: CycleCounter, chains: Chains) -> Denominators:
    # Each chain is read from its head's functional side.
    from_subject = cycle_counter.snapshot.subject_is_functional[chains.head]
    steps = np.where(from_subject[:, None], chains.steps, reversed_paths(chains.steps))
    types = np.where(from_subject[:, None], chains.types, chains.types[:, ::-1])
    order = np.lexsort((*types.T, *steps.T))
    columns = {"steps": steps, "types": types, "head": step_of(chains.head, ~from_subject)}
    columns = {name: column[order] for name, column in columns.items()}
    # A body's whole cost lies on its last rule, so that shards are cut between bodies.
    is_last = np.roll(run_starts(*columns["steps"].T), -1)
    body: Longs = np.cumsum(is_last) - is_last
    costs = (
        cycle_counter.costs(columns["steps"]) * is_last * (1 + _FURTHER_RULE_COST * np.bincount(body)[body])
    )

    count = len(order)
    found = Denominators(np.empty(count, dtype=np.int64), np.empty(count, dtype=np.int64), np.empty(count))
    for part, result in cycle_counter.map("Counting bodies", _denominator_shard, costs, columns):
        for name, column in found._asdict().items():
            column[order[part]] = result[name]
    return found


@shard_function
def _denominator_shard(shared: Arrays, shard: Arrays) -> Arrays:
    adjacency = Adjacency.from_arrays(shared)
    index = TypeIndex.from_arrays(shared)
    steps = shard["steps"]
    sizes = shard["sizes"]
    rules = list(zip(shard["head"].tolist(), shard["types"].tolist(), strict=True))
    extractor = SubgraphExtractor(adjacency, int(sizes.sum(axis=1).max()))
    found = []
    for start, end in pairwise([*np.flatnonzero(run_starts(*steps.T)).tolist(), len(steps)]):
        layers = extractor.extract(steps[start], sizes[start], closed=False)
        body = _Body(adjacency, index, layers, steps.shape[1])
        found += [body.denominators(head, types) for head, types in rules[start:end]]
    return dict(zip(Denominators._fields, map(np.array, zip(*found, strict=True)), strict=True))


class _Body:
    """Rules that differ only in their head, or in the type of their source, share one sweep."""

    def __init__(self, adjacency: Adjacency, index: TypeIndex, layers: Layers, length: int) -> None:
        self._adjacency = adjacency
        self._index = index
        self._layers = layers
        self._reach = Reachability(layers, length)
        self._admitted: dict[tuple[int, int], Flags | None] = {}
        self._expected: dict[int, Floats] = {}
        self._end_counts: dict[tuple[int, ...], Ids] = {}

    def denominators(self, head: int, types: list[int]) -> tuple[int, int, float]:
        if head not in self._expected:
            entities = self._layers.entity[self._reach.sources]
            self._expected[head] = self._index.expectations(self._adjacency, entities, head)
        # A type that every node of its layer has changes nothing.
        narrowing = tuple(
            ANY_TYPE if self._narrowed(layer, wanted) is None else wanted
            for layer, wanted in enumerate(types)
        )
        return _sum_up(self._ends(narrowing), self._expected[head])

    def _narrowed(self, layer: int, wanted: int) -> Flags | None:
        if wanted != ANY_TYPE and (layer, wanted) not in self._admitted:
            admitted = self._index.admitted(self._layers, layer, wanted)
            self._admitted[layer, wanted] = None if admitted.all() else admitted
        return self._admitted.get((layer, wanted))

    def _ends(self, types: tuple[int, ...]) -> Ids:
        if types not in self._end_counts:
            if len(self._end_counts) >= _REMEMBERED_SWEEPS:
                del self._end_counts[next(iter(self._end_counts))]
            if (sources := self._narrowed(0, types[0])) is not None:
                counts = self._ends((ANY_TYPE, *types[1:])) * sources[self._reach.sources]
            else:
                admitted = self._index.admitted(self._layers, 0, ANY_TYPE)
                for layer, wanted in enumerate(types):
                    if (narrowed := self._narrowed(layer, wanted)) is not None:
                        admitted &= narrowed
                counts = self._reach.end_counts(admitted)
            self._end_counts[types] = counts
        return self._end_counts[types]


@kernel
def _sum_up(end_counts: Ids, expected: Floats) -> tuple[int, int, float]:
    standard = pca = 0
    expected_missing = 0.0
    for source in range(len(end_counts)):
        standard += end_counts[source]
        pca += end_counts[source] if expected[source] == HAS_FACT else 0
        expected_missing += max(expected[source], 0.0) if end_counts[source] else 0.0
    return standard, pca, standard - expected_missing
