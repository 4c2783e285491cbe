"""Counts the tuples that one path rule shares with each of many others, to find similar rules."""

import numpy as np

from kbgraph.counting.chain_subgraph import SubgraphExtractor
from kbgraph.counting.cycle_instances import VARIANTS, InstanceCounter
from kbgraph.graph.adjacency import Adjacency, EdgeIndex, all_edges_of, lower_bound
from kbgraph.graph.arrays import Ids, Longs, expand
from kbgraph.graph.compiled import kernel
from kbgraph.graph.steps import relation_of
from kbgraph.mining.context import Context
from kbgraph.shards import Arrays, shard_function

_RULES_PER_SHARD = 64 * VARIANTS


def shared_tuples(context: Context, cycle: Ids, others: Ids) -> Longs:
    """A rule is given as a cycle that starts at the first entity of its tuples."""
    fixed: Arrays = {"cycle": cycle, "sizes": context.snapshot.relation_sizes[relation_of(cycle)]}
    starts = range(0, len(others), _RULES_PER_SHARD)
    shards = [{**fixed, "others": others[start : start + _RULES_PER_SHARD]} for start in starts]
    results = context.executor.map(_overlap_shard, context.snapshot.shared, shards)
    return np.concatenate([np.empty(0, dtype=np.int64), *(result["counts"] for result in results)])


@shard_function
def _overlap_shard(shared: Arrays, shard: Arrays) -> Arrays:
    """Another rule is a variant of the cycle. A link admits it if its own step joins the same entities."""
    adjacency = Adjacency.from_arrays(shared)
    edge_index = EdgeIndex.from_arrays(shared)
    cycle = shard["cycle"]
    others = shard["others"]
    extractor = SubgraphExtractor(adjacency, int(shard["sizes"].sum()))
    layers = extractor.extract(cycle, shard["sizes"], closed=True)
    counter = InstanceCounter(extractor)
    _, used = counter.count_all(layers, len(cycle))
    links = np.flatnonzero(used)
    tails = layers.tail[links]
    ranges = np.empty((2, len(links)), dtype=np.int32)
    _edges_between(edge_index, layers.entity[tails], layers.entity[layers.tip[links]], ranges)
    owner, edge = expand(*ranges)

    # A *slot* is a step at one place in the cycle.
    step_count = len(adjacency.reached_counts())
    slots = layers.layer[tails[owner]] * step_count + edge_index.edge_step[edge]
    needed = np.arange(len(cycle)) * step_count + others
    possible = np.flatnonzero(np.isin(needed, slots).all(axis=1))
    counts = np.zeros(len(others), dtype=np.int64)
    for start in range(0, len(possible), VARIANTS):
        chosen = possible[start : start + VARIANTS]
        masks = np.zeros(len(cycle) * step_count, dtype=np.int64)
        admits = np.zeros_like(used)
        np.bitwise_or.at(masks, needed[chosen], 1 << np.arange(len(chosen))[:, None])
        np.bitwise_or.at(admits, links[owner], masks[slots])
        counts[chosen] = counter.count(layers, len(cycle), admits, len(chosen))[0].instances
    return {"counts": counts}


@kernel
def _edges_between(edge_index: EdgeIndex, sources: Ids, targets: Ids, ranges: Ids) -> None:
    for each in range(len(sources)):
        start, end = all_edges_of(edge_index, int(sources[each]))
        for side in range(2):
            ranges[side, each] = lower_bound(edge_index.edge_target, start, end, targets[each] + side)
