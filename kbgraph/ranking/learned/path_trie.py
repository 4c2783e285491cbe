"""Follows many paths from one entity at once. The paths form a trie, so they share their first steps."""

from typing import NamedTuple

import numpy as np

from kbgraph.counting.union import Marks, clear, mark, new_marks
from kbgraph.graph.adjacency import Adjacency, edges_of
from kbgraph.graph.arrays import Floats, Ids
from kbgraph.graph.compiled import inlined, subroutine

MAX_PATH_LENGTH = 5
# A walk neither passes along a longer list nor reaches more entities: so wide a path says little about
# any one of its ends. Confidences are measured under the same limits.
MAX_FAN_OUT = 500
MAX_FRONTIER = 1000

BINS = 8

ENTITY, ORIGIN, PREVIOUS, MATCHES = range(4)
_SEVERAL = -1  # as ORIGIN or PREVIOUS: the matches differ in it


class Trie(NamedTuple):
    """The path rules of one head step, with their confidences.

    Nodes in preorder. A node is the path of the steps that lead to it.
    """

    step: Ids
    depth: Ids  # from 1
    after: Ids  # the first node that is not below this one
    confidence: Floats  # among sources that have the head; 0 for a node that is only passed through
    standard: Floats  # among all sources
    by_bin: Floats  # [node, bin]: the confidence for ends whose walk probability is in that bin


class Walk(NamedTuple):
    """Scratch space for following paths from one source: the entities reached at each depth.

    ORIGIN is the first entity after the source, PREVIOUS the last but one.
    """

    frontier: Ids  # [depth, position]: ENTITY, ORIGIN, PREVIOUS, MATCHES
    probability: Floats  # [depth, position]: that a random walk along the path ends there
    size: Ids  # by depth; the last entry counts the edges walked
    seen: Marks
    position_of: Ids


def new_walk(entity_count: int) -> Walk:
    shape = (MAX_PATH_LENGTH + 1, MAX_FRONTIER)
    return Walk(
        np.zeros((*shape, 4), dtype=np.int32),
        np.zeros(shape, dtype=np.float32),
        np.zeros(MAX_PATH_LENGTH + 2, dtype=np.int32),
        new_marks(entity_count),
        np.zeros(entity_count, dtype=np.int32),
    )


@inlined
def begin(walk: Walk, source: int) -> None:
    """Start a walk: the frontier at depth 0 is the source alone."""
    walk.frontier[0, 0, ENTITY] = source
    walk.frontier[0, 0, ORIGIN] = source
    walk.frontier[0, 0, PREVIOUS] = source
    walk.frontier[0, 0, MATCHES] = 1
    walk.probability[0, 0] = 1
    walk.size[0] = 1
    walk.size[-1] = 0


@subroutine
def extend(walk: Walk, adjacency: Adjacency, depth: int, step: int) -> int:
    """Fill the frontier at `depth` from the one before, and return its size.

    No match returns to the source, to its first entity or to the one it just left, so a fact never
    supports itself. Up to three steps, that makes all of a match's entities distinct.
    """
    frontier = walk.frontier
    source = walk.frontier[0, 0, ENTITY]
    stamp = clear(walk.seen)
    size = 0
    walk.size[depth] = 0
    for each in range(walk.size[depth - 1]):
        entity = frontier[depth - 1, each, ENTITY]
        origin = frontier[depth - 1, each, ORIGIN]
        previous = frontier[depth - 1, each, PREVIOUS]
        matches = frontier[depth - 1, each, MATCHES]
        start, end = edges_of(adjacency, entity, step)
        walk.size[-1] += 2
        if start == end or end - start > MAX_FAN_OUT:
            continue
        walk.size[-1] += end - start
        probability = walk.probability[depth - 1, each] / np.float32(end - start)
        for edge in range(start, end):
            reached = adjacency.neighbour[np.uint32(edge)]
            if (reached == source) | (reached == entity) | (reached == previous) | (reached == origin):
                continue
            first = reached if depth == 1 else origin
            if mark(walk.seen, reached, stamp):
                if size == MAX_FRONTIER:
                    return 0
                walk.position_of[np.uint32(reached)] = size
                walk.probability[depth, size] = probability
                frontier[depth, size, ENTITY] = reached
                frontier[depth, size, ORIGIN] = first
                frontier[depth, size, PREVIOUS] = entity
                frontier[depth, size, MATCHES] = matches
                size += 1
            else:
                position = np.uint32(walk.position_of[np.uint32(reached)])
                walk.probability[depth, position] += probability
                frontier[depth, position, MATCHES] = min(
                    frontier[depth, position, MATCHES] + matches, 1 << 20
                )
                frontier[depth, position, PREVIOUS] = _SEVERAL
                if frontier[depth, position, ORIGIN] != first:
                    frontier[depth, position, ORIGIN] = _SEVERAL
    walk.size[depth] = size
    return size


@inlined
def bin_of(probability: float) -> int:
    """Groups a path's ends by walk probability, as the likelier ones are more often right.

    Each bin's bound is a third of the one before.
    """
    bin_number = 0
    bound = 1.0
    for _ in range(BINS - 1):
        bound /= 3
        bin_number += probability <= bound
    return bin_number


@inlined
def mark_neighbours(adjacency: Adjacency, entity: int, step: int, marks: Marks) -> int:
    """Make `marks` the entities that the step leads to, and return their stamp."""
    stamp = clear(marks)
    start, end = edges_of(adjacency, entity, step)
    for edge in range(start, end):
        marks.stamp_of[adjacency.neighbour[edge]] = stamp
    return stamp


@inlined
def count_marked(walk: Walk, depth: int, marks: Marks, stamp: int) -> int:
    count = 0
    for each in range(walk.size[depth]):
        count += marks.stamp_of[np.uint32(walk.frontier[depth, each, ENTITY])] == stamp
    return count
