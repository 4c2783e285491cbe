"""How many tuples of distinct entities satisfy a chain of steps. They are multiplied out, never listed."""

import numpy as np

from kbgraph.graph.adjacency import Adjacency, anyone_of, contains, edges_of, gallop
from kbgraph.graph.arrays import Ids, Longs
from kbgraph.graph.compiled import inlined, kernel
from kbgraph.graph.steps import inverse, is_backward, reversed_paths
from kbgraph.mining.cycles.cycle_counter import CycleCounter
from kbgraph.shards import Arrays, shard_function


def count_tuples(cycle_counter: CycleCounter, steps: Ids) -> Longs:
    """For each row of 2 or 3 steps."""
    oriented = np.where(is_backward(steps[:, :1]), reversed_paths(steps), steps)
    bodies, body_of = np.unique(oriented, axis=0, return_inverse=True)
    counts = np.empty(len(bodies), dtype=np.int64)
    for part, result in cycle_counter.map(
        "Counting paths", _tuple_shard, cycle_counter.costs(bodies), {"steps": bodies}
    ):
        counts[part] = result["counts"]
    return counts[body_of.ravel()]


@shard_function
def _tuple_shard(shared: Arrays, shard: Arrays) -> Arrays:
    counts = np.zeros(len(shard["steps"]), dtype=np.int64)
    _count_tuples(Adjacency.from_arrays(shared), shard["steps"], counts)
    return {"counts": counts}


@kernel
def _count_tuples(adjacency: Adjacency, bodies: Ids, counts: Longs) -> None:
    """The middle of a tuple is one entity or one fact, from `near` to `far`. Any two ends complete it."""
    neighbour = adjacency.neighbour
    anyone = anyone_of(adjacency)
    for body in range(len(bodies)):
        before = inverse(bodies[body, 0])
        middle = int(bodies[body, 1])
        after = int(bodies[body, -1])
        first, stop = edges_of(adjacency, anyone, inverse(middle))
        for each in range(first, stop):
            near = int(neighbour[each])
            starts = edges_of(adjacency, near, before)
            if starts[0] == starts[1]:
                continue
            low, high = edges_of(adjacency, near, middle) if bodies.shape[1] == 3 else (each, each + 1)
            for edge in range(low, high):
                far = int(neighbour[edge])
                if far != near or bodies.shape[1] == 2:
                    counts[body] += _pairs_of_ends(
                        neighbour, starts, edges_of(adjacency, far, after), near, far
                    )


@inlined
def _pairs_of_ends(
    neighbour: Ids, starts: tuple[int, int], ends: tuple[int, int], near: int, far: int
) -> int:
    """Pairs of two different entities, one from each range, of which neither is `near` or `far`."""
    if ends[1] - ends[0] < starts[1] - starts[0]:
        starts, ends = ends, starts
    few = both = 0
    position = ends[0]
    for edge in range(starts[0], starts[1]):
        entity = int(neighbour[edge])
        if entity != near and entity != far:
            few += 1
            position = gallop(neighbour, position, ends[1], entity)
            both += position < ends[1] and neighbour[position] == entity
    if few == 0:
        return 0
    many = ends[1] - ends[0] - contains(neighbour, ends[0], ends[1], near)
    many -= far != near and contains(neighbour, ends[0], ends[1], far)
    return few * many - both
