"""Counts the support of all bodies of three atoms at once, by walking out from each head fact."""

from typing import NamedTuple

import numpy as np

from kbgraph.counting.hash_counter import COUNT, STAMP, CountTable, add, add_once, is_full, row_of
from kbgraph.counting.oriented_facts import (
    SEARCH_COST,
    OrientedFacts,
    degree,
    first_edge_to,
    index_neighbours,
)
from kbgraph.graph.adjacency import EdgeIndex, all_edges_of, end_of_neighbour
from kbgraph.graph.arrays import Ids, Longs
from kbgraph.graph.compiled import as_int64, inlined, kernel
from kbgraph.graph.steps import inverse, inverse_if
from kbgraph.mining.horn.body_shapes import NOTE, Shape, key_of

_FIRST, _SECOND, _WITNESS = range(3)
_EPOCH, _START, _END = range(3)
_SEVERAL = -1


class Memo(NamedTuple):
    """Lists of distinct step pairs that are worked out once for an high end and then reused.

    List e holds the two-step paths from entity e to the high end; list n + e the pairs of steps from e to
    one neighbour. A pair's witness is the entity in between, if there is only one.
    """

    lists: Ids  # rows of _EPOCH, _START, _END
    pairs: Ids  # rows of _FIRST, _SECOND, _WITNESS
    state: Longs  # the epoch, where the list being written starts, where it ends


def new_memo(entity_count: int, counts: CountTable) -> Memo:
    # No list outgrows the table, so half of `pairs` is always room for one more.
    pairs = np.empty((max(1 << 19, 2 * len(counts.used) + 2), 3), dtype=np.int32)
    return Memo(np.zeros((2 * entity_count, 3), dtype=np.int32), pairs, np.zeros(3, dtype=np.int64))


@kernel
def count_long_paths(
    edge_index: EdgeIndex, facts: OrientedFacts, distinct: bool, edge_to: Ids, memo: Memo, counts: CountTable
) -> None:
    """Each fact adds 1 to every three-step path from its subject to its object."""
    for fact in range(len(facts.high)):
        high = as_int64(facts.high[fact])
        low = as_int64(facts.low[fact])
        if fact == 0 or high != facts.high[fact - 1]:
            index_neighbours(edge_index, high, edge_to)
            _forget(memo)
        if distinct and low == high:
            continue
        start, end = all_edges_of(edge_index, low)
        for edge in range(start, end):
            near = as_int64(edge_index.edge_target[edge])
            out = as_int64(edge_index.edge_step[edge])
            if distinct and (near == high or near == low):  # noqa: SIM109
                continue
            if memo.lists[near, _EPOCH] != memo.state[_EPOCH]:
                _list_paths(edge_index, near, high, distinct, edge_to, memo, counts)
            if is_full(counts):
                return
            for pair in range(memo.lists[near, _START], memo.lists[near, _END]):
                middle = memo.pairs[pair, _FIRST]
                last = memo.pairs[pair, _SECOND]
                if distinct and memo.pairs[pair, _WITNESS] == low:
                    continue
                if facts.high_is_subject[fact]:
                    add_once(
                        counts,
                        key_of(Shape.LONG_PATH.value, inverse(last), inverse(middle), inverse(out)),
                        fact + 1,
                    )
                else:
                    add_once(counts, key_of(Shape.LONG_PATH.value, out, middle, last), fact + 1)


@inlined
def _list_paths(
    edge_index: EdgeIndex, near: int, high: int, distinct: bool, edge_to: Ids, memo: Memo, counts: CountTable
) -> None:
    from_near = degree(edge_index, near) <= SEARCH_COST * degree(edge_index, high)
    start, end = all_edges_of(edge_index, near if from_near else high)
    other_start, other_end = all_edges_of(edge_index, high if from_near else near)
    _begin_list(memo)
    for edge in range(start, end):
        far = as_int64(edge_index.edge_target[edge])
        other = first_edge_to(edge_index, other_start, other_end, far, edge_to, from_near)
        if other == other_end or (distinct and (far == high or far == near)):  # noqa: SIM109
            continue
        while other < other_end and edge_index.edge_target[other] == far:
            out, back = (edge, other) if from_near else (other, edge)
            _append(memo, counts, edge_index.edge_step[out], inverse(edge_index.edge_step[back]), far)
            other += 1
    _end_list(memo, near)


@kernel
def count_compound_bodies(
    edge_index: EdgeIndex,
    facts: OrientedFacts,
    head: int,
    distinct: bool,
    edge_to: Ids,
    memo: Memo,
    counts: CountTable,
) -> None:
    """Each fact adds 1 to every three-atom body but a path that holds for it. `head` is the head's step."""
    edge_target = edge_index.edge_target
    step = edge_index.edge_step
    for fact in range(len(facts.high)):
        high = as_int64(facts.high[fact])
        low = as_int64(facts.low[fact])
        flip = as_int64(facts.high_is_subject[fact])
        if fact == 0 or high != facts.high[fact - 1]:
            index_neighbours(edge_index, high, edge_to)
            _forget(memo)
        if is_full(counts):
            return
        if distinct and low == high:
            continue
        high_start, high_stop = all_edges_of(edge_index, high)
        # These edges run from the high end, so they are turned round when the high end is the object.
        direct = as_int64(edge_to[low])
        turn = 1 - flip
        direct_end = end_of_neighbour(edge_index, direct, high_stop)

        edge, end = all_edges_of(edge_index, low)
        while edge < end:
            middle = as_int64(edge_target[edge])
            edge_end = end_of_neighbour(edge_index, edge, end)
            back = first_edge_to(edge_index, high_start, high_stop, middle, edge_to, True)
            if back < high_stop and not (distinct and (middle == high) | (middle == low)):
                sides = (edge, edge_end), (back, end_of_neighbour(edge_index, back, high_stop))
                _count_extended_paths(
                    step, sides[flip], sides[turn], (direct, direct_end), turn, head, fact + 1, counts
                )
            edge = edge_end

        if direct_end - direct > 1:
            _count_three_direct(step, direct, direct_end, turn, counts)
            for side in range(2):
                entity, opposite = (high, low) if side != flip else (low, high)
                loops = _list_loops(edge_index, entity, distinct, memo, counts)
                for pair in range(memo.lists[loops, _START], memo.lists[loops, _END]):
                    first = memo.pairs[pair, _FIRST]
                    second = memo.pairs[pair, _SECOND]
                    witness = memo.pairs[pair, _WITNESS]
                    for each in range(direct, direct_end):
                        if inverse_if(step[each], turn) != head and not (distinct and witness == opposite):
                            add(
                                counts,
                                key_of(
                                    Shape.LOOP_AT_SUBJECT.value + side,
                                    inverse_if(step[each], turn),
                                    first,
                                    second,
                                ),
                                1,
                            )


@inlined
def _count_extended_paths(
    step: Ids,
    from_subject: tuple[int, int],
    from_object: tuple[int, int],
    direct: tuple[int, int],
    turn: int,
    head: int,
    stamp: int,
    counts: CountTable,
) -> None:
    """Two-step paths through one entity, each with one more atom. The pairs are ranges of edges."""
    for out in range(from_subject[0], from_subject[1]):
        for back in range(from_object[0], from_object[1]):
            first = step[out]
            last = inverse(step[back])
            for each in range(direct[0], direct[1]):
                if inverse_if(step[each], turn) != head:
                    add_once(
                        counts,
                        key_of(Shape.PATH_AND_DIRECT.value, first, last, inverse_if(step[each], turn)),
                        stamp,
                    )
            for each in range(out + 1, from_subject[1]):
                low = min(first, step[each])
                high = max(first, step[each])
                add_once(counts, key_of(Shape.DOUBLED_FIRST_LEG.value, low, high, last), stamp)
            for each in range(back + 1, from_object[1]):
                low = min(last, inverse(step[each]))
                high = max(last, inverse(step[each]))
                add_once(counts, key_of(Shape.DOUBLED_LAST_LEG.value, first, low, high), stamp)


@inlined
def _count_three_direct(step: Ids, start: int, end: int, turn: int, counts: CountTable) -> None:
    for first in range(start, end):
        for second in range(start, end):
            for third in range(start, end):
                low = inverse_if(step[first], turn)
                middle = inverse_if(step[second], turn)
                high = inverse_if(step[third], turn)
                if low < middle < high:
                    add(counts, key_of(Shape.THREE_DIRECT.value, low, middle, high), 1)


@inlined
def _list_loops(edge_index: EdgeIndex, entity: int, distinct: bool, memo: Memo, counts: CountTable) -> int:
    number = len(memo.lists) // 2 + entity
    if memo.lists[number, _EPOCH] != memo.state[_EPOCH]:
        _begin_list(memo)
        start, end = all_edges_of(edge_index, entity)
        for edge in range(start, end):
            other = as_int64(edge_index.edge_target[edge])
            step = edge_index.edge_step[edge]
            if not (distinct and other == entity):
                for later in range(edge + 1, end_of_neighbour(edge_index, edge, end)):
                    second = edge_index.edge_step[later]
                    _append(memo, counts, min(step, second), max(step, second), other)
        _end_list(memo, number)
    return number


@inlined
def _forget(memo: Memo) -> None:
    memo.state[_EPOCH] += 1
    memo.state[_END] = 0


@inlined
def _begin_list(memo: Memo) -> None:
    if 2 * memo.state[_END] > len(memo.pairs):
        _forget(memo)
    memo.state[_START] = memo.state[_END]


@inlined
def _append(memo: Memo, counts: CountTable, first: int, second: int, witness: int) -> None:
    """The table keeps a note for each pair: in which epoch it was last listed, and where."""
    row = row_of(counts, key_of(NOTE, first, second, 0))
    if is_full(counts):
        return
    position = -1 - counts.table[row, COUNT]  # stored below zero, so that no note passes for a count
    if counts.table[row, STAMP] == memo.state[_EPOCH] and position >= memo.state[_START]:
        memo.pairs[position, _WITNESS] = _SEVERAL
        return
    position = memo.state[_END]
    counts.table[row, STAMP] = memo.state[_EPOCH]
    counts.table[row, COUNT] = -1 - position
    memo.pairs[position, _FIRST] = first
    memo.pairs[position, _SECOND] = second
    memo.pairs[position, _WITNESS] = witness
    memo.state[_END] += 1


@inlined
def _end_list(memo: Memo, number: int) -> None:
    for column in range(3):
        memo.lists[number, column] = memo.state[column]
