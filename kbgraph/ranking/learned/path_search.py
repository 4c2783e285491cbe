"""Finds the paths that often lead from a fact's source to its target."""

import numpy as np

from kbgraph.counting.hash_counter import COUNT, STAMP, CountTable, HashCounter, is_full, row_of
from kbgraph.counting.oriented_facts import degree, first_edge_to, index_neighbours
from kbgraph.graph.adjacency import Adjacency, EdgeIndex, all_edges_of, edges_of
from kbgraph.graph.arrays import Floats, Ids, Longs
from kbgraph.graph.compiled import as_int64, inlined, kernel
from kbgraph.graph.steps import inverse
from kbgraph.ranking.learned.path_trie import MAX_FAN_OUT, MAX_PATH_LENGTH

Path = tuple[int, ...]

_QUEUE_CAPACITY = 6000  # for partial paths from one source; sparse graphs fit more steps into it
_MIN_PROBABILITY = 2e-4
_SUPPORT_BITS = 20
_GAIN_UNIT = 1 << 12
_ENTITY, _PARENT, _KEY = range(3)


def frequent_paths(
    adjacency: Adjacency, edge_index: EdgeIndex, head: int, facts: tuple[Ids, Ids], limit: int
) -> tuple[list[Path], Floats]:
    """Up to `limit` paths that join two or more of the facts, by gain: narrow paths gain more from each."""
    base = len(adjacency.reached_counts()) + 1
    longest = min(MAX_PATH_LENGTH, int(62 / np.log2(base)))
    queue = np.empty((_QUEUE_CAPACITY, 3), dtype=np.int64)
    probabilities = np.empty(_QUEUE_CAPACITY)
    edge_to = np.full(adjacency.entity_count, -1, dtype=np.int32)
    keys, packed = HashCounter().collect(
        lambda tally: _tally_paths(
            adjacency, edge_index, *facts, base, longest, queue, probabilities, edge_to, tally
        )
    )
    useful = (packed & ((1 << _SUPPORT_BITS) - 1) >= 2) & (keys != head + 1)
    keys = keys[useful]
    gains = (packed[useful] >> _SUPPORT_BITS) / (_GAIN_UNIT * len(facts[0]))
    best = np.lexsort((keys, -gains))[:limit]
    return [_steps(key, base) for key in keys[best].tolist()], gains[best]


def _steps(key: int, base: int) -> Path:
    return (*_steps(key // base, base), key % base - 1) if key else ()


@kernel
def _tally_paths(
    adjacency: Adjacency,
    edge_index: EdgeIndex,
    sources: Ids,
    targets: Ids,
    base: int,
    longest: int,
    queue: Longs,
    probabilities: Floats,
    edge_to: Ids,
    tally: CountTable,
) -> None:
    """Breadth first from the source, with the last step looked up among the target's edges.

    A key has a path's steps, each plus 1, as its digits.
    """
    for fact in range(len(sources)):
        source = as_int64(sources[fact])
        target = as_int64(targets[fact])
        indexed = degree(edge_index, target) < _QUEUE_CAPACITY
        if indexed:
            index_neighbours(edge_index, target, edge_to)
        target_start, target_end = all_edges_of(edge_index, target)
        queue[0, _ENTITY] = source
        queue[0, _PARENT] = 0
        queue[0, _KEY] = 0
        probabilities[0] = 1.0
        first = 0
        last = 1
        for length in range(1, longest + 1):
            for path in range(first, last):
                entity = queue[path, _ENTITY]
                back = first_edge_to(edge_index, target_start, target_end, entity, edge_to, indexed)
                while back < target_end and edge_index.edge_target[back] == entity:
                    step = inverse(edge_index.edge_step[back])
                    start, end = edges_of(adjacency, entity, step)
                    if end - start <= MAX_FAN_OUT:
                        _credit(
                            tally,
                            queue[path, _KEY] * base + step + 1,
                            probabilities[path] / (end - start),
                            fact + 1,
                        )
                    back += 1
            if is_full(tally):
                return
            if length == longest or last == _QUEUE_CAPACITY:
                break
            size = _next_level(adjacency, queue, probabilities, first, last, target, base)
            first = last
            last = size
            if last == _QUEUE_CAPACITY and length > 2:
                break


@inlined
def _credit(tally: CountTable, key: int, probability: float, stamp: int) -> None:
    """Adds a fact to a path's support and gain, which share one integer. By `stamp`, it counts once."""
    row = row_of(tally, key)
    if tally.table[row, STAMP] != stamp:
        tally.table[row, STAMP] = stamp
        tally.table[row, COUNT] += (as_int64(np.sqrt(probability) * _GAIN_UNIT) << _SUPPORT_BITS) + 1


@inlined
def _next_level(
    adjacency: Adjacency, queue: Longs, probabilities: Floats, first: int, last: int, target: int, base: int
) -> int:
    """Extends the partial paths `queue[first:last]` by one step, and returns the queue's new size.

    No path visits an entity twice, or passes through the target.
    """
    size = last
    for path in range(first, last):
        entity = queue[path, _ENTITY]
        for group in range(adjacency.first_group[entity], adjacency.first_group[entity + 1]):
            start = adjacency.first_edge[group]
            end = adjacency.first_edge[group + 1]
            probability = probabilities[path] / (end - start)
            if end - start > MAX_FAN_OUT or probability < _MIN_PROBABILITY:
                continue
            # A few members stand for a long list, as the paths through them are much alike.
            for edge in range(start, end, 1 + (end - start) // 40):
                reached = adjacency.neighbour[edge]
                earlier = path
                while earlier and queue[earlier, _ENTITY] != reached:
                    earlier = queue[earlier, _PARENT]
                if reached != target and reached != queue[earlier, _ENTITY]:
                    queue[size, _ENTITY] = reached
                    queue[size, _PARENT] = path
                    probabilities[size] = probability
                    queue[size, _KEY] = queue[path, _KEY] * base + adjacency.group_step[group] + 1
                    size += 1
                    if size == _QUEUE_CAPACITY:
                        return size
    return size
