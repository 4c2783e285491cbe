"""Three-step paths with a hub in the middle.

The general join walks the hub's list again for every source, so it gives up on them. `Reachability` walks it once,
but cannot stop early.
"""

import numpy as np

from kbgraph.counting.chain_subgraph import SubgraphExtractor
from kbgraph.counting.reachability import Reachability
from kbgraph.counting.rule_rows import NO_ATOM, A, B, RuleRows, W, Z
from kbgraph.graph.adjacency import Adjacency
from kbgraph.graph.arrays import Flags, Ids
from kbgraph.shards import Arrays, shard_function


def are_long_paths(rules: RuleRows) -> Flags:
    """Whether each body is a path from one head variable through Z and W to the other, in that order."""
    if rules.shape[1] < 4:
        return np.zeros(len(rules), dtype=np.bool_)
    inner, outer = rules[:, 1:4, 1:].min(axis=2), rules[:, 1:4, 1:].max(axis=2)
    is_path = (inner == (Z, W, W)).all(axis=1) & (outer[:, 1] == Z) & (outer[:, 0] * outer[:, 2] == A * B)
    found: Flags = is_path & (rules[:, 4:, 0] == NO_ATOM).all(axis=1) & (outer < 0).all(axis=1)
    return found


def steps_of(paths: RuleRows, from_subject: Flags) -> Ids:
    start = paths[:, 1, 1:].max(axis=1)
    leaves = np.column_stack([start, np.full(len(paths), Z), np.full(len(paths), W)])
    steps = 2 * paths[:, 1:4, 0] + (paths[:, 1:4, 1] != leaves)
    oriented: Ids = np.where(((start == A) == from_subject)[:, None], steps, steps[:, ::-1] ^ 1)
    return oriented.astype(np.int32)


@shard_function
def hub_path_shard(shared: Arrays, shard: Arrays) -> Arrays:
    """`known` is a step that each source must have, or -1."""
    adjacency, distinct = Adjacency.from_arrays(shared), bool(shard["distinct"])
    extractor, counts = SubgraphExtractor(adjacency, int(shard["sizes"].sum(axis=1).max())), []
    for steps, sizes, known in zip(shard["steps"], shard["sizes"], shard["known"].tolist(), strict=True):
        layers = extractor.extract(steps, sizes, closed=False, distinct=distinct)
        reach = Reachability(layers, len(steps), distinct=distinct)
        ends = reach.end_counts(np.ones(len(layers.entity), dtype=np.bool_))
        if known >= 0:
            ends = ends[np.isin(layers.entity[reach.sources], adjacency.reached_by(known ^ 1))]
        counts.append(ends.sum(dtype=np.int64))
    return {"counts": np.array(counts, dtype=np.int64)}
