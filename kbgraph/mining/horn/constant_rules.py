"""Finds the candidate rules that name entities and have enough support.

An *item* is a step to one entity, such as (livesIn, London). An entity *has* the item if that step leads
there from it, so an atom with a constant is an item that its variable must have.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kbgraph import progress
from kbgraph.counting.body_counts import count_supports
from kbgraph.counting.join import new_join
from kbgraph.counting.rule_rows import NO_ATOM, A, B, Edge, Z, rows_of
from kbgraph.graph.adjacency import Adjacency, EdgeIndex, are_linked
from kbgraph.graph.arrays import Flags, Ids, Integers, Longs, distinct_rows, expand
from kbgraph.graph.steps import forward, inverse, is_backward, relation_of, step_of
from kbgraph.mining.context import Context
from kbgraph.mining.horn.frequent_items import frequent_item_pairs, frequent_items
from kbgraph.mining.horn.horn_settings import Settings
from kbgraph.mining.horn.variable_rules import Candidates, Heads, joined
from kbgraph.mining.relations import selected_relations
from kbgraph.shards import Arrays, shard_function


def constant_candidates(context: Context, heads: Heads, settings: Settings, closed: Candidates) -> Candidates:
    """`closed` are the candidates without constants: those of one atom are extended here."""
    snapshot = context.snapshot
    instantiable = selected_relations(
        snapshot, settings.constant_relations, settings.exclude_constant_relations
    )
    single = closed.rows[(closed.rows[:, 2:, 0] == NO_ATOM).all(axis=1)]
    direct_steps = step_of(single[:, 1, 0], single[:, 1, 1] == B)
    shards = [
        {
            "head": np.array(step_of(head, not snapshot.subject_is_functional[head])),
            "min_support": np.array(min_support),
            "min_head_size": np.array(max(min_support, settings.min_head_size)),
            "direct_steps": direct_steps[single[:, 0, 0] == head],
            "instantiable": instantiable,
            "distinct": np.array(settings.distinct),
            "long": np.array(settings.max_atoms > 2),
        }
        for head, min_support in zip(
            heads.relation.tolist()[::-1], heads.min_support.tolist()[::-1], strict=True
        )
    ]
    found = []
    with progress.task("Finding rules with constants", len(shards)) as advance:
        for result in context.executor.map(_constant_shard, snapshot.shared, shards):
            found.append(Candidates(result["rows"], result["support"]))
            advance(1)
    return joined(found)


class _Search(NamedTuple):
    adjacency: Adjacency
    edge_index: EdgeIndex
    head: int  # the head's step from its functional side
    min_support: int
    instantiable: Flags  # by relation
    distinct: bool
    long: bool  # whether bodies may have two atoms


@shard_function
def _constant_shard(shared: Arrays, shard: Arrays) -> Arrays:
    adjacency = Adjacency.from_arrays(shared)
    head = int(shard["head"])
    search = _Search(
        adjacency,
        EdgeIndex.from_arrays(shared),
        head,
        int(shard["min_support"]),
        shard["instantiable"],
        bool(shard["distinct"]),
        bool(shard["long"]),
    )
    found = list(_with_variable_head(search, shard["direct_steps"])) if search.long else []
    if search.instantiable[relation_of(head)]:
        values, counts = np.unique(adjacency.pairs(head)[1], return_counts=True)
        for value in values[counts >= shard["min_head_size"]].tolist():
            found += _with_constant_head(search, value)
    return joined(found)._asdict()


def _with_variable_head(search: _Search, direct_steps: Ids) -> Iterator[Candidates]:
    """r(a,C) ∧ s(b,D) ⇒ h(a,b), and r(a,b) with one constant atom on a or on b."""
    head_step = forward(relation_of(search.head))
    head: Edge = (head_step, A, B)
    subjects, objects = search.adjacency.pairs(head_step)
    if search.distinct:
        differ = subjects != objects
        subjects = subjects[differ]
        objects = objects[differ]
    # The head itself is a more general atom of its relation.
    allowed = search.instantiable & (np.arange(len(search.instantiable)) != relation_of(search.head))
    on_a, on_b = (
        frequent_items(search.edge_index, side, search.min_support, allowed) for side in (subjects, objects)
    )

    pairs = frequent_item_pairs(on_a, on_b, search.min_support)
    differ = (on_a.step[pairs.left] != on_b.step[pairs.right]) | (
        on_a.value[pairs.left] != on_b.value[pairs.right]
    )
    # The atom added last must vary among the rule's matches; the other is known to vary beside the head.
    kept = differ & (pairs.left_varies | pairs.right_varies)
    yield _found(pairs.count[kept], head, on_a.edge(pairs.left[kept], A), on_b.edge(pairs.right[kept], B))

    for step in direct_steps.tolist():
        holds = are_linked(search.adjacency, step, subjects, objects)
        for items, variable in ((on_a, A), (on_b, B)):
            counts = items.counts(holds)
            chosen = np.flatnonzero(counts >= search.min_support)
            yield _found(counts[chosen], head, (step, A, B), items.edge(chosen, variable))


def _with_constant_head(search: _Search, value: int) -> Iterator[Candidates]:
    variable = B if is_backward(search.head) else A
    head: Edge = (search.head, variable, value)
    members = search.adjacency.neighbours(value, inverse(search.head))

    items = frequent_items(search.edge_index, members, search.min_support, search.instantiable)
    in_body = (items.step != search.head) | (items.value != value)
    chosen = np.flatnonzero(in_body)
    yield _found(items.counts()[chosen], head, items.edge(chosen, variable))
    if not search.long:
        return

    pairs = frequent_item_pairs(items, items, max(2, search.min_support))
    kept = (pairs.left < pairs.right) & in_body[pairs.left] & in_body[pairs.right]
    yield _found(
        pairs.count[kept],
        head,
        items.edge(pairs.left[kept], variable),
        items.edge(pairs.right[kept], variable),
    )

    edge_offset = search.edge_index.edge_offset
    owner, edge = expand(edge_offset[members], edge_offset[members + 1])
    step = search.edge_index.edge_step[edge]
    middle = search.edge_index.edge_target[edge]
    usable = (middle != members[owner]) | (not search.distinct)
    owner = owner[usable]
    step = step[usable]
    middle = middle[usable]
    yield _doubled_steps(search, head, owner, step, middle)
    frequent = np.bincount(distinct_rows(step, owner)[0]) >= search.min_support
    frequent[search.head : search.head + 1] = False  # as in AMIE, which never extends h(a,z) ⇒ h(a,D)
    for each in np.flatnonzero(frequent).tolist():
        yield _steps_to_items(search, head, each, middle[step == each])


def _doubled_steps(search: _Search, head: Edge, owner: Longs, step: Ids, middle: Ids) -> Candidates:
    """r(a,z) ∧ s(a,z) ⇒ h(a,C), from the members' edges, in which those to one neighbour adjoin."""
    firsts = [np.empty(0, dtype=np.int64)]
    seconds = [np.empty(0, dtype=np.int64)]
    first = np.arange(len(owner))
    for gap in range(1, len(owner)):
        first = first[first + gap < len(owner)]
        first = first[(owner[first] == owner[first + gap]) & (middle[first] == middle[first + gap])]
        if not len(first):
            break
        firsts.append(first)
        seconds.append(first + gap)
    one = np.concatenate(firsts)
    other = np.concatenate(seconds)
    low, high, _ = distinct_rows(
        np.minimum(step[one], step[other]), np.maximum(step[one], step[other]), owner[one]
    )
    keys, counts = np.unique(low.astype(np.int64) << 32 | high, return_counts=True)
    keys = keys[counts >= search.min_support]
    counts = counts[counts >= search.min_support]
    return _found(counts, head, (keys >> 32, head[1], Z), (keys & 0xFFFFFFFF, head[1], Z))


def _steps_to_items(search: _Search, head: Edge, step: int, middles: Ids) -> Candidates:
    """r(a,z) ∧ s(z,C) ⇒ h(a,D). Matches bound the support from above, so few rules need an exact count."""
    allowed = search.instantiable & (np.arange(len(search.instantiable)) != relation_of(step))
    items = frequent_items(search.edge_index, middles, search.min_support, allowed)
    chosen = np.flatnonzero((items.step != head[0]) | (items.value != head[2]))
    rows = rows_of(len(chosen), head, (step, head[1], Z), items.edge(chosen, Z))
    support = np.empty(len(rows), dtype=np.int64)
    count_supports(search.adjacency, rows, search.distinct, new_join(3), support)
    return Candidates(rows[support >= search.min_support], support[support >= search.min_support])


def _found(support: Integers, *edges: Edge) -> Candidates:
    return Candidates(rows_of(len(support), *edges), support.astype(np.int64))
