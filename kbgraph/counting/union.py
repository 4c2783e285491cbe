"""The size of a union of sorted neighbour lists, without walking the lists of hubs again and again.

A million entities that share one hub each reach a million others. Their counts differ only by their
short lists, so those are probed against the long ones, and the long ones' union is remembered.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.adjacency import contains
from kbgraph.graph.arrays import Ids, Longs
from kbgraph.graph.compiled import as_int64, inlined, subroutine

_HUBS = 3  # how many of the longest lists may be set aside
_HUB_LENGTH = 64
_PROBE_COST = 12  # of one binary search, in marks
_MEMO_ROWS = 1 << 14


class Marks(NamedTuple):
    """A set of entities that is emptied by moving on to a new stamp."""

    stamp_of: Ids
    current: Ids  # one entry


def new_marks(entity_count: int) -> Marks:
    return Marks(np.zeros(entity_count + 1, dtype=np.int32), np.zeros(1, dtype=np.int32))


@inlined
def clear(marks: Marks) -> int:
    """Empty the set. The result is the stamp of its members from now on."""
    if marks.current[0] == 0x7FFFFFFF:
        marks.current[0] = 0
        for entity in range(len(marks.stamp_of)):
            marks.stamp_of[entity] = 0
    marks.current[0] += 1
    return as_int64(marks.current[0])


@inlined
def mark(marks: Marks, entity: int, stamp: int) -> bool:
    """Add the entity; True if it is new."""
    new = marks.stamp_of[np.uint32(entity)] != stamp
    marks.stamp_of[np.uint32(entity)] = stamp
    return bool(new)


def new_union_memo() -> Longs:
    """Each row: where some long lists start, then the size of their union."""
    return np.full((_MEMO_ROWS, _HUBS + 1), -1, dtype=np.int64)


@subroutine
def union_size(neighbour: Ids, lists: Ids, count: int, marks: Marks, memo: Longs) -> int:
    """`lists[:count]` are distinct (start, end) ranges of `neighbour`. They are reordered."""
    if count == 1:
        return as_int64(lists[0, 1] - lists[0, 0])
    total = 0
    for each in range(count):
        total += lists[each, 1] - lists[each, 0]
    hubs = 0
    rest = total
    while hubs < min(_HUBS, count) and rest >= _HUB_LENGTH:
        _move_longest_to(lists, hubs, count)
        if lists[hubs, 1] - lists[hubs, 0] < _HUB_LENGTH:
            break
        rest -= lists[hubs, 1] - lists[hubs, 0]
        hubs += 1

    stamp = clear(marks)
    size = 0
    if rest * hubs * _PROBE_COST >= total or hubs == 0:
        for each in range(count):
            for edge in range(lists[each, 0], lists[each, 1]):
                size += mark(marks, neighbour[np.uint32(edge)], stamp)
        return size

    for each in range(hubs, count):
        for edge in range(lists[each, 0], lists[each, 1]):
            entity = neighbour[edge]
            size += mark(marks, entity, stamp) and not _in_any(neighbour, lists, hubs, entity)
    return size + _hub_union_size(neighbour, lists, hubs, memo)


@inlined
def _hub_union_size(neighbour: Ids, lists: Ids, hubs: int, memo: Longs) -> int:
    size = as_int64(lists[0, 1] - lists[0, 0])
    digest = as_int64(lists[0, 0])
    for last in range(1, hubs):
        digest = (digest * 0x9E3779B1 + lists[last, 0]) & 0xFFFFFFFF
        row = (digest ^ (digest >> 15)) & (_MEMO_ROWS - 1)
        remembered = True
        for each in range(_HUBS):
            start = lists[each, 0] if each <= last else -1
            remembered &= memo[row, each] == start
            memo[row, each] = start
        if not remembered:
            for edge in range(lists[last, 0], lists[last, 1]):
                size += not _in_any(neighbour, lists, last, neighbour[edge])
            memo[row, _HUBS] = size
        size = memo[row, _HUBS]
    return size


@inlined
def _in_any(neighbour: Ids, lists: Ids, count: int, entity: int) -> bool:
    for each in range(count):
        if contains(neighbour, as_int64(lists[each, 0]), as_int64(lists[each, 1]), entity):
            return True
    return False


@inlined
def _move_longest_to(lists: Ids, position: int, count: int) -> None:
    longest = position
    for each in range(position + 1, count):
        if lists[each, 1] - lists[each, 0] > lists[longest, 1] - lists[longest, 0]:
            longest = each
    for column in range(2):
        lists[position, column], lists[longest, column] = lists[longest, column], lists[position, column]
