"""Counts the instances of given cycles, plain and with their variables' most common types."""

from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from kbgraph.counting.chain_subgraph import NODES, Layers, SubgraphExtractor
from kbgraph.counting.cycle_instances import VARIANTS, InstanceCounter, InstanceCounts
from kbgraph.graph.adjacency import Adjacency
from kbgraph.graph.arrays import Ids, Longs
from kbgraph.mining.cycles.cycle_counter import CycleCounter
from kbgraph.mining.cycles.type_index import ANY_TYPE, TypeIndex
from kbgraph.shards import Arrays, shard_function


class TypedCycles(NamedTuple):
    """Cycles with their counts. Each is followed by its typed variants."""

    steps: Ids
    types: Ids  # by variable
    instances: Longs
    facts: Longs  # by step: the distinct facts in the instances, which is the support of the step's rule
    entities: Longs  # by variable


def count_instances(
    cycle_counter: CycleCounter, cycles: Ids, top_types: int = 0, min_support: int = 1
) -> TypedCycles:
    """A variable may take any of its `top_types` most common types that `min_support` entities have."""
    per_step = np.empty(cycles[:0].shape, dtype=np.int64)
    parts = [TypedCycles(cycles[:0], cycles[:0], per_step[:, 0], per_step, per_step)]
    results = cycle_counter.map(
        "Counting instances",
        _instance_shard,
        cycle_counter.costs(cycles),
        {"steps": cycles},
        top=top_types,
        min_support=min_support,
    )
    parts += [TypedCycles(**result) for _, result in results]
    return TypedCycles(*map(np.concatenate, zip(*parts, strict=True)))


@shard_function
def _instance_shard(shared: Arrays, shard: Arrays) -> Arrays:
    cycles = shard["steps"]
    sizes = shard["sizes"]
    index = TypeIndex.from_arrays(shared)
    length = cycles.shape[1]
    min_support = int(shard["min_support"])
    top_types = int(shard["top"]) if len(index.held_type) else 0
    extractor = SubgraphExtractor(Adjacency.from_arrays(shared), int(sizes.sum(axis=1).max()))
    counter = InstanceCounter(extractor)
    owners = []
    types = []
    all_totals = []
    for position, steps in enumerate(cycles):
        layers = extractor.extract(steps, sizes[position], closed=True)
        totals, used = counter.count_all(layers, length)
        found = [([(ANY_TYPE,) * length], totals)]
        if top_types and totals.entities.max() >= min_support:
            options = _type_options(layers, length, used, index, top_types, min_support)
            found += _typed_counts(layers, options, used, index, counter)
        for combinations, totals in found:
            owners += [position] * len(combinations)
            types += combinations
            all_totals.append(totals)
    counts = map(np.concatenate, zip(*all_totals, strict=True))
    return TypedCycles(cycles[owners], np.array(types, dtype=np.int32), *counts)._asdict()


def _type_options(
    layers: Layers, length: int, used: Longs, index: TypeIndex, top_types: int, min_support: int
) -> list[list[int]]:
    is_used = np.zeros(layers.size[NODES], dtype=np.bool_)
    is_used[layers.tail[: len(used)][used > 0]] = True
    nodes = np.flatnonzero(is_used)
    entities = layers.entity[nodes]
    layer_of = layers.layer[nodes]
    return [
        [ANY_TYPE, *index.most_common(entities[layer_of == layer], top_types, min_support)]
        for layer in range(length)
    ]


def _typed_counts(
    layers: Layers, options: list[list[int]], used: Longs, index: TypeIndex, counter: InstanceCounter
) -> Iterator[tuple[list[tuple[int, ...]], InstanceCounts]]:
    remaining = islice(product(*options), 1, None)
    while combinations := list(islice(remaining, VARIANTS)):
        admits = np.full(layers.size[NODES], -1, dtype=np.int64)
        for layer, types in enumerate(options):
            for wanted in types[1:]:
                needing = sum(1 << bit for bit, each in enumerate(combinations) if each[layer] == wanted)
                admits[~index.admitted(layers, layer, wanted)] &= ~needing
        # Each node of an instance is the tail of one of its links.
        link_admits = admits[layers.tail[: len(used)]] * used
        yield combinations, counter.count(layers, len(options), link_admits, len(combinations))[0]
