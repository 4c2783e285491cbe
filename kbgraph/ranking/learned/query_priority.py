"""Chooses which queries to ask when looking for missing facts, as there are too many to ask them all.

A query's priority is the confidence of the best rule that gives it a new answer.
"""

import numpy as np

from kbgraph import progress
from kbgraph.counting.rule_counter import balanced_ranges
from kbgraph.counting.union import Marks, new_marks
from kbgraph.graph.adjacency import Adjacency, contains, edges_of
from kbgraph.graph.arrays import Floats, Ids, Integers
from kbgraph.graph.compiled import as_int64, inlined, kernel
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import inverse, relation_of, step_of
from kbgraph.ranking.learned.constant_rule_signals import ItemCounts, new_item_counts
from kbgraph.ranking.learned.feature_table import FeatureBuilder, Queries
from kbgraph.ranking.learned.item_profiles import groups_of, holder_count, item_edges, item_of_step
from kbgraph.ranking.learned.path_rules import packed, pruned, unpacked
from kbgraph.ranking.learned.path_trie import (
    Trie,
    Walk,
    begin,
    count_marked,
    extend,
    mark_neighbours,
    new_walk,
)
from kbgraph.rules.rule import SMOOTHING
from kbgraph.shards import Arrays, shard_function

_MIN_PATH_CONFIDENCE = 0.005
_MIN_ITEM_CONFIDENCE = 0.05
_MIN_ITEM_SUPPORT = 3
_EDGE_BUDGET = 4e8  # for all heads together
# A relation's later queries count for less, so that a big relation leaves room for the others.
_DIVERSITY_EXPONENT = 0.25


def functional_steps(snapshot: Snapshot) -> Ids:
    """Each relation's step from the end that has fewer values."""
    relations = np.arange(len(snapshot.graph.relations), dtype=np.int32)
    steps: Ids = step_of(relations, ~snapshot.subject_is_functional[relations])
    return steps[snapshot.relation_sizes[relations] > 1]


def best_queries(builder: FeatureBuilder, heads: Integers, limit: int) -> Queries:
    """Up to `limit` queries with these head steps, of the highest priority."""
    # A rare relation may have no visible fact, if all were hidden. No rule can then speak for it.
    heads = heads[builder.snapshot.relation_sizes[relation_of(heads)] > 0]
    builder.learn(heads)
    sizes = builder.snapshot.relation_sizes[relation_of(heads)]
    budgets = _EDGE_BUDGET * np.sqrt(sizes) / max(1, np.sqrt(sizes).sum())
    shards = []
    for part in balanced_ranges(budgets / 10 + 50 * sizes, builder.executor.parallelism):
        shard = {
            "heads": heads[part],
            "budgets": budgets[part].astype(np.int64),
            "max_queries": np.array(limit),
        }
        for head in heads[part].tolist():
            shard |= packed(builder.tries[head], head)
        shards.append(shard)

    best = np.empty((0, 3))
    with progress.task("Looking for gaps", len(shards)) as advance:
        for result in builder.executor.map(_priority_shard, builder.shared, shards):
            best = np.concatenate([best, result["queries"]])
            best = best[np.sort(np.argsort(-best[:, 2], kind="stable")[:limit])]
            advance(1)
    return Queries.of(best[:, 0].astype(np.int32), best[:, 1].astype(np.int32))


@shard_function
def _priority_shard(shared: Arrays, shard: Arrays) -> Arrays:
    """Rows of head, source and priority."""
    adjacency = Adjacency.from_arrays(shared)
    walk = new_walk(adjacency.entity_count)
    known = new_marks(adjacency.entity_count)
    item_counts = new_item_counts(adjacency)
    found = []
    for head, budget in zip(shard["heads"].tolist(), shard["budgets"].tolist(), strict=True):
        priority = np.zeros(adjacency.entity_count, dtype=np.float32)
        whole = unpacked(shard, head)
        trie = pruned(whole, whole.standard >= _MIN_PATH_CONFIDENCE)
        roots = np.flatnonzero(trie.depth == 1).tolist()
        roots.sort(key=lambda root: -trie.standard[root : trie.after[root]].max())
        for position, root in enumerate(roots):
            share = budget // min(3, len(roots) - position)
            budget -= _prioritise_by_paths(adjacency, trie, root, head, share, walk, known, priority)
        _prioritise_by_items(adjacency, shared["item_of"], head, item_counts, priority)

        # Where few entities have a second value, one that has a first is unlikely to lack another.
        described = adjacency.reached_by(inverse(head))
        priority[described] *= np.clip(2 - 2 * len(described) / len(adjacency.pairs(head)[0]), 0.1, 1)
        sources = np.flatnonzero(priority)
        sources = sources[np.argsort(-priority[sources], kind="stable")[: shard["max_queries"]]]
        diversity = (np.arange(len(sources)) + 100.0) ** -_DIVERSITY_EXPONENT
        found.append(np.column_stack([np.full(len(sources), head), sources, priority[sources] * diversity]))
    return {"queries": np.concatenate(found)}


@kernel
def _prioritise_by_paths(
    adjacency: Adjacency,
    trie: Trie,
    root: int,
    head: int,
    budget: int,
    walk: Walk,
    known: Marks,
    priority: Floats,
) -> int:
    """Raises each source's priority to the best confidence of a path under `root` with a new answer.

    Returns the edges walked, which stop soon after `budget`.
    """
    spent = 0
    sources = item_of_step(adjacency, as_int64(trie.step[root]))
    for edge in range(adjacency.first_edge[sources], adjacency.first_edge[sources + 1]):
        source = as_int64(adjacency.neighbour[edge])
        node = root
        stamp = mark_neighbours(adjacency, source, head, known)
        begin(walk, source)
        while node < trie.after[root]:
            depth = as_int64(trie.depth[node])
            ends = extend(walk, adjacency, depth, as_int64(trie.step[node]))
            if trie.standard[node] > priority[source] and ends > count_marked(walk, depth, known, stamp):
                priority[source] = trie.standard[node]
            node = node + 1 if ends else trie.after[node]
        spent += walk.size[-1]
        if spent > budget:
            break
    return spent


@kernel
def _prioritise_by_items(
    adjacency: Adjacency, item_of: Ids, head: int, item_counts: ItemCounts, priority: Floats
) -> None:
    """Raises each entity's priority to the best confidence of a rule with constants and a new answer.

    For each value of the head, it counts the items of those that have the value. The counts end at zero.
    """
    values = item_of_step(adjacency, inverse(head))
    for value in range(adjacency.first_edge[values], adjacency.first_edge[values + 1]):
        start, end = edges_of(adjacency, adjacency.neighbour[value], inverse(head))
        touched_count = 0
        if end - start < _MIN_ITEM_SUPPORT:
            continue
        for member in range(start, end):
            for group in groups_of(adjacency, as_int64(adjacency.neighbour[member])):
                touched_count = _count(
                    item_counts, item_of_step(adjacency, as_int64(adjacency.group_step[group])), touched_count
                )
                for edge in item_edges(adjacency, group):
                    touched_count = _count(item_counts, as_int64(item_of[edge]), touched_count)
        for each in range(touched_count):
            item = as_int64(item_counts.touched_items[each])
            support = item_counts.answer_items[item]
            item_counts.answer_items[item] = 0
            confidence = support / (holder_count(adjacency, item) + SMOOTHING)
            if (
                _MIN_ITEM_SUPPORT <= support < holder_count(adjacency, item)
                and confidence >= _MIN_ITEM_CONFIDENCE
            ):
                for edge in range(adjacency.first_edge[item], adjacency.first_edge[item + 1]):
                    holder = adjacency.neighbour[edge]
                    if confidence > priority[holder] and not contains(
                        adjacency.neighbour, start, end, holder
                    ):
                        priority[holder] = confidence


@inlined
def _count(item_counts: ItemCounts, item: int, touched_count: int) -> int:
    """Counts the item once more, and returns how many distinct items have been counted."""
    item_counts.touched_items[touched_count] = item
    item_counts.answer_items[item] += 1
    return touched_count + as_int64(item_counts.answer_items[item] == 1)
