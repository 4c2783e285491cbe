"""Kernels that count how often each cycle of 2 to 4 steps occurs in the graph.

An *occurrence* is a set of facts that form the cycle over distinct entities. It is met once, at its *top*:
the entity with the most neighbours. Only lower entities are walked through, so the work is the sum, over
all facts, of the smaller end's degree. Those of 4 facts are not even visited: the *wedges*, or two-step
paths, between the top and the opposite entity are grouped and multiplied.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.counting.hash_counter import STAMP, CountTable, add, is_full, row_of
from kbgraph.counting.oriented_facts import degree
from kbgraph.graph.adjacency import EdgeIndex, all_edges_of, end_of_neighbour
from kbgraph.graph.arrays import Ids, Longs
from kbgraph.graph.compiled import inlined, kernel
from kbgraph.graph.steps import inverse, is_backward, relation_of

KEY_BITS = 60
IN_BODY = 1
AS_HEAD = 2

_NOTE = 1 << (KEY_BITS + 1)
_PREVIOUS, _OUT, _OUT_END, _ON, _ON_END = range(5)


class CycleFilter(NamedTuple):
    """Which cycles are counted. A key is the steps of a cycle's smallest reading, packed, plus 1."""

    roles: Ids  # by relation: IN_BODY and AS_HEAD
    length: int
    forward_only: bool  # at most one step runs against the others; else, no cycle that turns back twice
    parts: int  # only the keys in one part
    part: int


class Wedges(NamedTuple):
    """Scratch space for the two-step paths from the current top.

    Those to one entity form a linked list. Wedge 0 ends each list.
    """

    latest: Ids  # by entity
    reached: Ids  # the entities that have a list
    wedge: Ids  # rows of _PREVIOUS and two ranges of edges: out of the top, and on from the middle
    kinds: Longs  # rows of two packed steps, and how many wedges have them


def new_wedges(edge_index: EdgeIndex, tops: Ids, counts: CountTable) -> Wedges:
    entities = len(edge_index.edge_offset) - 1
    highest = int((edge_index.edge_offset[tops + 1] - edge_index.edge_offset[tops]).max(initial=0))
    return Wedges(
        np.zeros(entities, dtype=np.int32),
        np.empty(entities, dtype=np.int32),
        np.empty((min(highest * highest, len(edge_index.edge_target)) + 1, 5), dtype=np.int32),
        np.empty((len(counts.used) + 1, 2), dtype=np.int64),
    )


def cycles_of_keys(keys: Longs, length: int) -> Ids:
    bits = KEY_BITS // length
    return ((keys[:, None] - 1) >> (bits * np.arange(length)[::-1]) & ((1 << bits) - 1)).astype(np.int32)


@kernel
def count_short_cycles(
    edge_index: EdgeIndex, tops: Ids, cycle_filter: CycleFilter, edge_to: Ids, counts: CountTable
) -> None:
    """Cycles of 2 or 3 facts. `edge_to` starts at -1."""
    edge_target = edge_index.edge_target
    step = edge_index.edge_step
    bits = KEY_BITS // cycle_filter.length
    for top in tops:
        start, end = all_edges_of(edge_index, top)
        for edge in range(end - 1, start - 1, -1):
            edge_to[edge_target[edge]] = edge
        for out in range(start, end):
            near = edge_target[out]
            first = np.int64(step[out])
            if not _is_below(edge_index, near, top) or not cycle_filter.roles[relation_of(first)]:
                continue
            if is_full(counts):
                return
            if cycle_filter.length == 2:
                for back in range(edge_to[near], out):
                    _count(counts, cycle_filter, first << bits | inverse(step[back]), np.int64(1))
                continue
            near_start, near_end = all_edges_of(edge_index, near)
            for on in range(near_start, near_end):
                far = edge_target[on]
                if start <= edge_to[far] < end and _is_below(edge_index, far, near):
                    for back in range(edge_to[far], end_of_neighbour(edge_index, edge_to[far], end)):
                        _count(
                            counts,
                            cycle_filter,
                            (first << bits | step[on]) << bits | inverse(step[back]),
                            np.int64(1),
                        )


@kernel
def count_four_cycles(
    edge_index: EdgeIndex, tops: Ids, cycle_filter: CycleFilter, wedges: Wedges, counts: CountTable
) -> None:
    """Cycles of 4 facts."""
    for top in tops:
        count = reached = 0
        out, end = all_edges_of(edge_index, top)
        while out < end:
            near = edge_index.edge_target[out]
            out_end = end_of_neighbour(edge_index, out, end)
            on, near_end = all_edges_of(edge_index, near) if _is_below(edge_index, near, top) else (0, 0)
            while on < near_end:
                far = edge_index.edge_target[on]
                on_end = end_of_neighbour(edge_index, on, near_end)
                if far != near and _is_below(edge_index, far, top):
                    if wedges.latest[far] == 0:
                        wedges.reached[reached] = far
                        reached += 1
                    count += 1
                    wedges.wedge[count, _PREVIOUS] = wedges.latest[far]
                    wedges.latest[far] = count
                    wedges.wedge[count, _OUT] = out
                    wedges.wedge[count, _OUT_END] = out_end
                    wedges.wedge[count, _ON] = on
                    wedges.wedge[count, _ON_END] = on_end
                on = on_end
            out = out_end
        for each in range(reached):
            latest = wedges.latest[wedges.reached[each]]
            wedges.latest[wedges.reached[each]] = 0
            if wedges.wedge[latest, _PREVIOUS]:
                _pair_wedges(edge_index.edge_step, latest, cycle_filter, wedges, counts)
            if is_full(counts):
                return


@inlined
def _pair_wedges(
    step: Ids, latest: int, cycle_filter: CycleFilter, wedges: Wedges, counts: CountTable
) -> None:
    """Any two wedges make a cycle, but for those with one middle, which are taken off again."""
    kinds = wedges.kinds
    kind_count = 0
    bits = KEY_BITS // 4
    while latest:
        out_start = wedges.wedge[latest, _OUT]
        on_start = wedges.wedge[latest, _ON]
        on_end = wedges.wedge[latest, _ON_END]
        for out in range(out_start, wedges.wedge[latest, _OUT_END]):
            for on in range(on_start, on_end):
                if not (
                    cycle_filter.roles[relation_of(step[out])] and cycle_filter.roles[relation_of(step[on])]
                ):
                    continue
                kind = np.int64(step[out]) << bits | step[on]
                # The table keeps a note of where each kind was last listed.
                note = row_of(counts, _NOTE | kind)
                if is_full(counts):
                    return
                place = counts.table[note, STAMP]
                if place >= kind_count or kinds[place, 0] != kind:
                    place = counts.table[note, STAMP] = kind_count
                    kinds[place, 0] = kind
                    kinds[place, 1] = 0
                    kind_count += 1
                kinds[place, 1] += 1
                for earlier_out in range(out_start, out + 1):
                    for earlier_on in range(on_start, on if earlier_out == out else on_end):
                        other = np.int64(step[earlier_out]) << bits | step[earlier_on]
                        _count(counts, cycle_filter, _joined(kind, other), np.int64(-1))
        latest = wedges.wedge[latest, _PREVIOUS]
    # Two wedges of one kind turn back twice and run both ways, so nobody wants them.
    for first in range(kind_count):
        for second in range(first):
            _count(
                counts,
                cycle_filter,
                _joined(kinds[first, 0], kinds[second, 0]),
                kinds[first, 1] * kinds[second, 1],
            )
        if is_full(counts):
            return


@inlined
def _joined(there: int, back: int) -> int:
    """The cycle that goes out along one wedge and returns along the other, packed."""
    bits = KEY_BITS // 4
    return (there << bits | inverse(back & ((1 << bits) - 1))) << bits | inverse(back >> bits)


@inlined
def _is_below(edge_index: EdgeIndex, entity: int, top: int) -> bool:
    """Entities are ordered by degree, and then by id."""
    return degree(edge_index, entity) < degree(edge_index, top) + int(entity < top)


@kernel
def _count(counts: CountTable, cycle_filter: CycleFilter, packed: int, occurrences: int | np.int64) -> None:
    """`packed` is any reading of a cycle. Wrap a literal `occurrences`, or it compiles anew."""
    length = cycle_filter.length
    bits = KEY_BITS // length
    rest = bits * (length - 1)
    reflection = backward_steps = turns = roles = 0
    previous = packed >> rest
    for position in range(length):
        step = packed >> bits * position & ((1 << bits) - 1)
        if not cycle_filter.roles[relation_of(step)]:
            return
        reflection = reflection << bits | inverse(step)
        backward_steps += is_backward(step)
        turns += step == inverse(previous)
        roles |= cycle_filter.roles[relation_of(step)]
        previous = step
    if not roles & AS_HEAD or (1 < backward_steps < length - 1 if cycle_filter.forward_only else turns >= 2):
        return
    # The key is the smallest of all rotations of the cycle and of its reflection.
    smallest = packed
    for _ in range(length):
        packed = (packed & ((1 << rest) - 1)) << bits | packed >> rest
        reflection = (reflection & ((1 << rest) - 1)) << bits | reflection >> rest
        smallest = min(smallest, packed, reflection)
    if cycle_filter.parts == 1 or smallest % 1_000_003 % cycle_filter.parts == cycle_filter.part:
        add(counts, smallest + 1, int(occurrences))
