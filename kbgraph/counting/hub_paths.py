"""Counts the bodies that are three-step paths with a hub, an entity of very high degree, in the middle.

The general join walks the hub's list again for every source, so it gives up on them. `Reachability` walks
it once, but cannot stop early.
"""

import numpy as np

from kbgraph.counting.chain_subgraph import SubgraphExtractor
from kbgraph.counting.reachability import Reachability
from kbgraph.counting.rule_rows import NO_ATOM, A, B, RuleRows, W, Z
from kbgraph.graph.adjacency import Adjacency
from kbgraph.graph.arrays import Flags, Ids
from kbgraph.graph.steps import inverse, reversed_paths, step_of
from kbgraph.shards import Arrays, shard_function


def are_long_paths(rules: RuleRows) -> Flags:
    """Whether each body is a path from one head variable through Z and W to the other, in that order."""
    if rules.shape[1] < 4:
        return np.zeros(len(rules), dtype=np.bool_)
    inner = rules[:, 1:4, 1:].min(axis=2)
    outer = rules[:, 1:4, 1:].max(axis=2)
    is_path = (inner == (Z, W, W)).all(axis=1) & (outer[:, 1] == Z) & (outer[:, 0] * outer[:, 2] == A * B)
    found: Flags = is_path & (rules[:, 4:, 0] == NO_ATOM).all(axis=1) & (outer < 0).all(axis=1)
    return found


def steps_of(paths: RuleRows, from_subject: Flags) -> Ids:
    """Each path's three steps, from the head's subject where `from_subject` is true, else from its object."""
    start = paths[:, 1, 1:].max(axis=1)
    leaves = np.column_stack([start, np.full(len(paths), Z), np.full(len(paths), W)])
    steps = step_of(paths[:, 1:4, 0], paths[:, 1:4, 1] != leaves)
    oriented: Ids = np.where(((start == A) == from_subject)[:, None], steps, reversed_paths(steps))
    return oriented.astype(np.int32)


@shard_function
def hub_path_shard(shared: Arrays, shard: Arrays) -> Arrays:
    """`known` is a step that each source must have, or -1."""
    adjacency = Adjacency.from_arrays(shared)
    distinct = bool(shard["distinct"])
    extractor = SubgraphExtractor(adjacency, int(shard["sizes"].sum(axis=1).max()))
    counts = []
    for steps, sizes, known in zip(shard["steps"], shard["sizes"], shard["known"].tolist(), strict=True):
        layers = extractor.extract(steps, sizes, closed=False, distinct=distinct)
        reach = Reachability(layers, len(steps), distinct=distinct)
        ends = reach.end_counts(np.ones(len(layers.entity), dtype=np.bool_))
        if known >= 0:
            ends = ends[np.isin(layers.entity[reach.sources], adjacency.reached_by(inverse(known)))]
        counts.append(ends.sum(dtype=np.int64))
    return {"counts": np.array(counts, dtype=np.int64)}
