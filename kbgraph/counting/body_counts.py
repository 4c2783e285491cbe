"""Kernels that count the distinct head bindings of a rule's body.

A count starts from one head term, the *source*, and finds the values of the other, the *end*. A head
constant is always the source.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.counting.join import (
    END_CHECK,
    FIRST_LINK,
    FROM,
    NO_TERM,
    SLOT,
    START,
    STEP,
    VARIABLES,
    Join,
    holds,
    new_join,
    plan,
    search,
    slot_of,
)
from kbgraph.counting.rule_rows import RuleRows
from kbgraph.counting.union import Marks, clear, mark, new_marks, new_union_memo, union_size
from kbgraph.graph.adjacency import Adjacency, anyone_of, contains, edges_of
from kbgraph.graph.arrays import Flags, Ids, Longs
from kbgraph.graph.compiled import as_int64, inlined, kernel, subroutine
from kbgraph.graph.steps import inverse, step_of


class Workspace(NamedTuple):
    """Scratch space for one thread."""

    walk: Join  # from a source to its ends
    probe: Join  # for one source and one end
    ends: Marks
    pivots: Marks
    lists: Ids
    union_memo: Longs
    counted: Marks  # sources whose ends have been counted for the current body
    end_count: Ids
    visited: Longs  # one entry: the matches met on the way to pivots


def new_workspace(adjacency: Adjacency, atom_count: int) -> Workspace:
    entities = adjacency.entity_count
    return Workspace(
        walk=new_join(atom_count),
        probe=new_join(atom_count),
        ends=new_marks(entities),
        pivots=new_marks(entities),
        lists=np.empty((entities + 1, 2), dtype=np.int32),
        union_memo=new_union_memo(),
        counted=new_marks(entities),
        end_count=np.empty(entities + 1, dtype=np.int32),
        visited=np.zeros(1, dtype=np.int64),
    )


@inlined
def head_terms(rule: Ids, from_subject: bool) -> tuple[int, int]:
    """The source and the end."""
    subject = as_int64(rule[0, 1])
    target = as_int64(rule[0, 2])
    return (subject, target) if subject >= 0 or (from_subject and target < 0) else (target, subject)


@inlined
def plan_walk(work: Workspace, adjacency: Adjacency, rule: Ids, source: int, end: int, pca: bool) -> int:
    """Plan both joins. The result is how many levels bind the source: 1, or 0 for a constant."""
    anyone = anyone_of(adjacency)
    source_levels = as_int64(source < 0)
    known = (source if source < 0 else end) if pca else NO_TERM
    plan(work.walk, rule, anyone, source, NO_TERM, as_int64(0), known)
    plan(work.probe, rule, anyone, source, end, source_levels + 1, known)
    return source_levels


@kernel
def count_bodies(
    adjacency: Adjacency,
    rules: RuleRows,
    from_subject: Flags,
    same_body: Flags,
    limit: Longs,
    max_visits: Longs,
    pca: bool,
    distinct: bool,
    work: Workspace,
    sizes: Longs,
) -> None:
    """Body sizes, or PCA body sizes with the source as the functional side.

    A size is exact up to the rule's limit; counting stops at some larger number. Where `same_body`
    says that a rule has the body and the source of the one before, each source is counted only once.
    A rule that needs more than its `max_visits` gets the size -1.
    """
    stamp = 0
    for position in range(len(rules)):
        source, end = head_terms(rules[position], from_subject[position])
        top = plan_walk(work, adjacency, rules[position], source, end, pca)
        if position == 0 or not same_body[position]:
            stamp = clear(work.counted)
        size = 0
        resume = START
        work.visited[0] = 0
        while size <= limit[position] and search(work.walk, adjacency, as_int64(0), top, resume, distinct):
            resume = top - 1
            if top == 0:
                size = count_ends(work, adjacency, top, end, distinct)
                break
            entity = work.walk.value[slot_of(source)]
            if mark(work.counted, entity, stamp):
                work.end_count[entity] = count_ends(work, adjacency, top, end, distinct)
            size += work.end_count[entity]
            if work.visited[0] > max_visits[position]:
                size = -1
                break
        sizes[position] = size


@subroutine
def count_ends(work: Workspace, adjacency: Adjacency, top: int, end: int, distinct: bool) -> int:
    """How many values the end takes, with the levels above `top` bound."""
    walk = work.walk
    last = walk.size[VARIABLES] - 1
    end_level = walk.level_of[slot_of(end)]
    link = walk.level[last, FIRST_LINK]
    if end_level < last or walk.level[last, END_CHECK] > link + 1:
        return list_ends(work, adjacency, top, end, distinct, work.lists[:0, 0])

    # The end hangs on one atom, so its values are a union of whole lists, one for each *pivot*.
    pivot_slot = walk.link[link, FROM]
    step = walk.link[link, STEP]
    pivot_stamp = clear(work.pivots)
    checked_stamp = clear(work.ends)
    lists = 0
    excluded = 0
    resume = START
    while search(walk, adjacency, top, last, resume, distinct):
        resume = last - 1
        work.visited[0] += 1
        new = mark(work.pivots, walk.value[pivot_slot], pivot_stamp)
        if not (new or distinct):
            continue
        start, stop = edges_of(adjacency, walk.value[pivot_slot], step)
        if new and start < stop:
            work.lists[lists, 0] = start
            work.lists[lists, 1] = stop
            lists += 1
        for level in range(last if distinct else 0):
            # An entity of this match cannot be its end, though it may be the end of another.
            taken = walk.value[walk.level[level, SLOT]]
            if contains(adjacency.neighbour, start, stop, taken) and mark(work.ends, taken, checked_stamp):
                first = walk.value[walk.level[0, SLOT]] if top else taken
                excluded += not holds(work.probe, adjacency, first, taken, distinct)
    if lists == 0:
        return 0
    return union_size(adjacency.neighbour, work.lists, lists, work.ends, work.union_memo) - excluded


@subroutine
def list_ends(work: Workspace, adjacency: Adjacency, top: int, end: int, distinct: bool, ends: Ids) -> int:
    """Like `count_ends`, by visiting each. As many as fit are written to `ends`."""
    walk = work.walk
    stamp = clear(work.ends)
    count = 0
    resume = START
    while search(walk, adjacency, top, walk.size[VARIABLES], resume, distinct):
        resume = walk.level_of[slot_of(end)]
        if mark(work.ends, walk.value[slot_of(end)], stamp):
            if count < len(ends):
                ends[count] = walk.value[slot_of(end)]
            count += 1
    return count


@kernel
def count_supports(
    adjacency: Adjacency, rules: RuleRows, distinct: bool, probe: Join, supports: Longs
) -> None:
    """For each rule, the head facts that its body also gives."""
    anyone = anyone_of(adjacency)
    neighbour = adjacency.neighbour
    for position in range(len(rules)):
        rule = rules[position]
        source, end = head_terms(rule, True)
        step = step_of(rule[0, 0], source != rule[0, 1])
        plan(probe, rule, anyone, source, end, 1 + as_int64(source < 0), NO_TERM)
        first, stop = edges_of(adjacency, anyone, inverse(step)) if source < 0 else (0, 1)
        support = 0
        for each in range(first, stop):
            entity = as_int64(neighbour[each]) if source < 0 else source
            start, finish = edges_of(adjacency, entity, step)
            for edge in range(start, finish):
                target = as_int64(neighbour[edge])
                support += holds(probe, adjacency, entity if source < 0 else target, target, distinct)
        supports[position] = support
