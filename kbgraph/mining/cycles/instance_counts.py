"""The instances of given cycles, plain and with each combination of their variables' commonest types."""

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
    """Each cycle is followed by its typed variants."""

    steps: Ids
    types: Ids  # by variable
    instances: Longs
    facts: Longs  # by step: the distinct facts in the instances, which is the support of the step's rule
    entities: Longs  # by variable


def count_instances(
    cycle_counter: CycleCounter, cycles: Ids, top_types: int = 0, floor: int = 1
) -> TypedCycles:
    """A variable may be given any of its `top_types` commonest types that `floor` of its entities have."""
    per_step = np.empty(cycles[:0].shape, dtype=np.int64)
    parts = [TypedCycles(cycles[:0], cycles[:0], per_step[:, 0], per_step, per_step)]
    results = cycle_counter.map(
        "Counting instances",
        _instance_shard,
        cycle_counter.costs(cycles),
        {"steps": cycles},
        top=top_types,
        floor=floor,
    )
    parts += [TypedCycles(**result) for _, result in results]
    return TypedCycles(*map(np.concatenate, zip(*parts, strict=True)))


@shard_function
def _instance_shard(shared: Arrays, shard: Arrays) -> Arrays:
    cycles, sizes, index = shard["steps"], shard["sizes"], TypeIndex.from_arrays(shared)
    length, floor = cycles.shape[1], int(shard["floor"])
    top_types = int(shard["top"]) if len(index.held_type) else 0
    extractor = SubgraphExtractor(Adjacency.from_arrays(shared), int(sizes.sum(axis=1).max()))
    counter = InstanceCounter(extractor)
    owners, types, censuses = [], [], []
    for position, steps in enumerate(cycles):
        layers = extractor.extract(steps, sizes[position], closed=True)
        census, used = counter.count_all(layers, length)
        found = [([(ANY_TYPE,) * length], census)]
        if top_types and census.entities.max() >= floor:
            options = _type_options(layers, length, used, index, top_types, floor)
            found += _typed_counts(layers, options, used, index, counter)
        for combinations, census in found:
            owners += [position] * len(combinations)
            types += combinations
            censuses.append(census)
    counts = map(np.concatenate, zip(*censuses, strict=True))
    return TypedCycles(cycles[owners], np.array(types, dtype=np.int32), *counts)._asdict()


def _type_options(
    layers: Layers, length: int, used: Longs, index: TypeIndex, top_types: int, floor: int
) -> list[list[int]]:
    is_used = np.zeros(layers.size[NODES], dtype=np.bool_)
    is_used[layers.tail[: len(used)][used > 0]] = True
    nodes = np.flatnonzero(is_used)
    entities, layer_of = layers.entity[nodes], layers.layer[nodes]
    return [
        [ANY_TYPE, *index.commonest(entities[layer_of == layer], top_types, floor)] for layer in range(length)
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
