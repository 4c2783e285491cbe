"""Signals from what entities have in common: rules with constants, and similar entities.

If most who work at UCL live in London, and Ada works at UCL, London is a good answer to (Ada, livesIn, ?).
There are too many such rules to mine, so they are counted when a query needs them.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.counting.union import Marks, clear, mark, new_marks
from kbgraph.graph.adjacency import Adjacency, edges_of
from kbgraph.graph.arrays import Floats, Ids
from kbgraph.graph.compiled import as_int64, inlined, subroutine
from kbgraph.graph.steps import inverse
from kbgraph.ranking.learned.candidate_scores import (
    BEST_BACK_ITEM,
    BEST_ITEM,
    CandidateScores,
    Signal,
    keep_max,
    keep_top,
    row_for,
)
from kbgraph.ranking.learned.item_profiles import (
    StepProfile,
    groups_of,
    holder_count,
    item_edges,
    item_of_step,
)
from kbgraph.rules.rule import SMOOTHING

_MAX_HOLDERS = 2000  # a sample stands for more
_MAX_VALUES = 150  # of one item
_MAX_ANSWERS = 60
_RARE_ITEM = 400
_MAX_SIMILAR_ENTITIES = 4000
_CACHE_CAPACITY = 1 << 20
_START, _END, _SAMPLED, _WITH_HEAD = range(4)  # columns of ItemRules.summary
_VALUE, _COUNT = range(2)  # columns of ItemRules.values


class ItemRules(NamedTuple):
    """Saves counting an item's rules again for each query of one head step.

    For each item met so far, it has the values that the item's holders have.
    """

    listed: Marks  # items
    summary: Ids  # by item: _START and _END in `values`, _SAMPLED holders, those of them _WITH_HEAD
    values: Ids  # rows of a value and how many sampled holders have it
    size: Ids  # one entry


class ItemCounts(NamedTuple):
    """Scratch space for counting entities and items.

    `uses` and `weight` are all zero between uses. `answer_items` is zero except at `touched_items`.
    """

    uses: Ids  # by entity
    weight: Floats  # by entity
    touched: Ids
    answer_items: Ids  # by item: how many of the source's known answers have it
    touched_items: Ids
    touched_item_count: Ids  # one entry


def new_item_rules(adjacency: Adjacency) -> ItemRules:
    items = len(adjacency.group_step)
    return ItemRules(
        new_marks(items),
        np.empty((items, 4), np.int32),
        np.empty((_CACHE_CAPACITY, 2), np.int32),
        np.zeros(1, np.int32),
    )


def new_item_counts(adjacency: Adjacency) -> ItemCounts:
    entities = adjacency.entity_count
    items = len(adjacency.group_step)
    return ItemCounts(
        np.zeros(entities, np.int32),
        np.zeros(entities, np.float32),
        np.empty(entities + 1, np.int32),
        np.zeros(items, np.int32),
        np.empty(items + 1, np.int32),
        np.zeros(1, np.int32),
    )


@inlined
def clear_item_rules(rules: ItemRules) -> None:
    clear(rules.listed)
    rules.size[0] = 0


@subroutine
def gather_items(
    adjacency: Adjacency,
    item_of: Ids,
    head: int,
    source: int,
    rules: ItemRules,
    item_counts: ItemCounts,
    scores: CandidateScores,
) -> None:
    """Scores candidates by the source's items: Ada works at UCL, and most who do live in London.

    Each step of the source counts as one more item: working anywhere.
    """
    for group in groups_of(adjacency, source):
        edges = item_edges(adjacency, group)
        for edge in range(edges.start, edges.stop + 1):
            is_step = edge == edges.stop
            item = (
                item_of_step(adjacency, as_int64(adjacency.group_step[group]))
                if is_step
                else as_int64(item_of[edge])
            )
            if holder_count(adjacency, item) < 2:
                continue
            if rules.size[0] + _MAX_VALUES > _CACHE_CAPACITY:
                clear_item_rules(rules)
            if mark(rules.listed, item, rules.listed.current[0]):
                _list_values(adjacency, head, item, rules, item_counts)
            with_head = rules.summary[item, _WITH_HEAD]
            sampled = rules.summary[item, _SAMPLED]
            for entry in range(rules.summary[item, _START], rules.summary[item, _END]):
                row = row_for(scores, as_int64(rules.values[entry, _VALUE]))
                count = rules.values[entry, _COUNT]
                confidence = count / (with_head + SMOOTHING)
                standard = count / (sampled + SMOOTHING)
                if standard > scores.signals[row, Signal.ITEM_STANDARD.value]:
                    scores.notes[row, BEST_ITEM] = item
                keep_top(scores, row, Signal.ITEM_BEST.value, 2, confidence)
                keep_max(scores, row, Signal.ITEM_STANDARD.value, standard)
                scores.signals[row, Signal.ITEM_SUM.value] += confidence
                scores.signals[row, Signal.ITEM_LIFT.value] += confidence / np.sqrt(with_head + 1.0)


@inlined
def _list_values(
    adjacency: Adjacency, head: int, item: int, rules: ItemRules, item_counts: ItemCounts
) -> None:
    """Adds to `rules` the commonest values that a sample of the item's holders has for the head."""
    touched_count = 0
    sampled = 0
    with_head = 0
    stride = 1 + holder_count(adjacency, item) // _MAX_HOLDERS
    for edge in range(adjacency.first_edge[item], adjacency.first_edge[item + 1], stride):
        start, end = edges_of(adjacency, adjacency.neighbour[edge], head)
        sampled += 1
        with_head += start < end
        if end - start > _MAX_HOLDERS:
            continue
        for other in range(start, end):
            value = adjacency.neighbour[other]
            item_counts.touched[touched_count] = value
            touched_count += item_counts.uses[value] == 0
            item_counts.uses[value] += 1
    min_count = 1
    kept = touched_count
    while kept > _MAX_VALUES:
        min_count += 1 + min_count // 4
        kept = 0
        for each in range(touched_count):
            kept += item_counts.uses[item_counts.touched[each]] >= min_count
    rules.summary[item, _START] = rules.size[0]
    rules.summary[item, _SAMPLED] = sampled
    for each in range(touched_count):
        value = item_counts.touched[each]
        if item_counts.uses[value] >= min_count:
            rules.values[rules.size[0], _VALUE] = value
            rules.values[rules.size[0], _COUNT] = item_counts.uses[value]
            rules.size[0] += 1
        item_counts.uses[value] = 0
    rules.summary[item, _END] = rules.size[0]
    rules.summary[item, _WITH_HEAD] = with_head


@subroutine
def gather_back_items(
    adjacency: Adjacency,
    item_of: Ids,
    head: int,
    source: int,
    ends: StepProfile,
    item_counts: ItemCounts,
    scores: CandidateScores,
) -> int:
    """Scores candidates by the items of the known answers: Ada acted in films by Lang, so maybe in another.

    Leaves the answers' items counted for `similarity_to_answers`, and returns how many answers it read.
    """
    for each in range(item_counts.touched_item_count[0]):
        item_counts.answer_items[item_counts.touched_items[each]] = 0
    start, end = edges_of(adjacency, source, head)
    stride = 1 + (end - start) // _MAX_ANSWERS
    touched_count = 0
    read = 0
    for answer in range(start, end, stride):
        read += 1
        for group in groups_of(adjacency, as_int64(adjacency.neighbour[answer])):
            for edge in item_edges(adjacency, group):
                if adjacency.neighbour[edge] != source or adjacency.group_step[group] != inverse(head):
                    item_counts.touched_items[touched_count] = item_of[edge]
                    touched_count += item_counts.answer_items[item_of[edge]] == 0
                    item_counts.answer_items[item_of[edge]] += 1
    item_counts.touched_item_count[0] = touched_count

    for each in range(touched_count):
        item = as_int64(item_counts.touched_items[each])
        count = item_counts.answer_items[item]
        size = holder_count(adjacency, item)
        if size == count or size > _RARE_ITEM or (stride > 1 and count < 2) or size > 40 * count * stride:
            continue
        support = 1 + (count - 1) * stride
        confidence = support / (max(ends.item_count[item], support) + SMOOTHING)
        standard = support / (max(size, support) + SMOOTHING)
        for edge in range(adjacency.first_edge[item], adjacency.first_edge[item + 1]):
            row = row_for(scores, as_int64(adjacency.neighbour[edge]))
            if standard > scores.signals[row, Signal.BACK_STANDARD.value]:
                scores.notes[row, BEST_BACK_ITEM] = item
            keep_top(scores, row, Signal.BACK_BEST.value, 2, confidence)
            keep_max(scores, row, Signal.BACK_STANDARD.value, standard)
            scores.signals[row, Signal.BACK_SUM.value] += standard
    return read


@subroutine
def similarity_to_answers(
    adjacency: Adjacency, item_of: Ids, candidate: int, answers: int, item_counts: ItemCounts
) -> float:
    """How much the candidate is like the source's known answers.

    The mean share of the known answers that have an item of the candidate, over its commoner items.
    """
    total = 0.0
    items = 0
    for group in groups_of(adjacency, candidate):
        edges = item_edges(adjacency, group)
        for edge in range(edges.start, min(edges.stop, edges.start + 5)):
            total += item_counts.answer_items[item_of[edge]]
            items += 1
    return total / (answers * (items + 2.0))


@subroutine
def gather_similar_entities(
    adjacency: Adjacency,
    item_of: Ids,
    head: int,
    source: int,
    item_counts: ItemCounts,
    scores: CandidateScores,
) -> None:
    """Scores candidates by nearest neighbours: those who are most like Ada live in London.

    Entities that share rare items with the source vote for their own values; the closest count most.
    """
    touched_count = 0
    own = np.float32(1e-9)
    for group in groups_of(adjacency, source):
        for edge in item_edges(adjacency, group):
            item = as_int64(item_of[edge])
            size = holder_count(adjacency, item)
            idf = np.float32(1 / np.log(2.0 + size) ** 2)
            own += idf
            if size > _RARE_ITEM:
                continue
            for other in range(adjacency.first_edge[item], adjacency.first_edge[item + 1]):
                similar = np.uint32(adjacency.neighbour[other])
                if item_counts.weight[similar] == 0:
                    if touched_count == _MAX_SIMILAR_ENTITIES or similar == source:
                        continue
                    item_counts.touched[touched_count] = similar
                    touched_count += 1
                item_counts.weight[similar] += idf

    closest = 0.0
    votes = 1e-9
    for each in range(touched_count):
        closest = max(closest, item_counts.weight[item_counts.touched[each]])
    for each in range(touched_count):
        similar = item_counts.touched[each]
        similarity = item_counts.weight[similar] / own
        if item_counts.weight[similar] >= 0.15 * closest:
            start, end = edges_of(adjacency, similar, head)
            vote = similarity**2 / np.sqrt(end - start + 1.0)
            votes += vote if start < end else 0.0
            if end - start > _MAX_VALUES:
                continue
            for edge in range(start, end):
                row = row_for(scores, as_int64(adjacency.neighbour[edge]))
                scores.signals[row, Signal.SIMILAR_ENTITIES.value] += vote
                keep_max(scores, row, Signal.MOST_SIMILAR_ENTITY.value, similarity)
    for row in range(scores.size[0]):
        scores.signals[row, Signal.SIMILAR_ENTITIES.value] /= votes
    for each in range(touched_count):
        similar = item_counts.touched[each]
        if scores.listed.stamp_of[similar] == scores.listed.current[0]:
            scores.signals[scores.row_of[similar], Signal.COMMON_NEIGHBOURS.value] = item_counts.weight[
                similar
            ]
        item_counts.weight[similar] = 0
