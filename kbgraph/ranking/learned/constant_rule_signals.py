"""What rules with constants say about a query's candidates. They are counted when they are needed."""

from typing import NamedTuple

import numpy as np

from kbgraph.counting.union import Marks, clear, mark, new_marks
from kbgraph.graph.adjacency import Adjacency, edges_of
from kbgraph.graph.arrays import Floats, Ids
from kbgraph.graph.compiled import as_int64, inlined, subroutine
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
_START, _END, _SAMPLED, _WITH_HEAD = range(4)


class ItemRules(NamedTuple):
    """For one head step: what values the holders of each item have. Remembered from query to query."""

    listed: Marks  # items
    summary: Ids  # by item: _START and _END in `values`, _SAMPLED holders, those of them _WITH_HEAD
    values: Ids  # rows of a value and how many sampled holders have it
    size: Ids  # one entry


class ItemCounts(NamedTuple):
    """Scratch space. Each use leaves the counts at zero."""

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
    entities, items = adjacency.entity_count, len(adjacency.group_step)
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
    tallies: ItemCounts,
    board: CandidateScores,
) -> None:
    """Rules of the form: the source has an item, so it has the head to the candidate."""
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
                _list_values(adjacency, head, item, rules, tallies)
            with_head, sampled = rules.summary[item, _WITH_HEAD], rules.summary[item, _SAMPLED]
            for entry in range(rules.summary[item, _START], rules.summary[item, _END]):
                row, count = row_for(board, as_int64(rules.values[entry, 0])), rules.values[entry, 1]
                confidence = count / (with_head + SMOOTHING)
                standard = count / (sampled + SMOOTHING)
                if standard > board.signals[row, Signal.ITEM_STANDARD.value]:
                    board.notes[row, BEST_ITEM] = item
                keep_top(board, row, Signal.ITEM_BEST.value, 2, confidence)
                keep_max(board, row, Signal.ITEM_STANDARD.value, standard)
                board.signals[row, Signal.ITEM_SUM.value] += confidence
                board.signals[row, Signal.ITEM_LIFT.value] += confidence / np.sqrt(with_head + 1.0)


@inlined
def _list_values(adjacency: Adjacency, head: int, item: int, rules: ItemRules, tallies: ItemCounts) -> None:
    met, sampled, with_head = 0, 0, 0
    stride = 1 + holder_count(adjacency, item) // _MAX_HOLDERS
    for edge in range(adjacency.first_edge[item], adjacency.first_edge[item + 1], stride):
        start, end = edges_of(adjacency, adjacency.neighbour[edge], head)
        sampled, with_head = sampled + 1, with_head + (start < end)
        for other in range(start, end if end - start <= _MAX_HOLDERS else start):
            value = adjacency.neighbour[other]
            tallies.touched[met] = value
            met += tallies.uses[value] == 0
            tallies.uses[value] += 1
    floor, kept = 1, met
    while kept > _MAX_VALUES:
        floor, kept = floor + 1 + floor // 4, 0
        for each in range(met):
            kept += tallies.uses[tallies.touched[each]] >= floor
    rules.summary[item, _START], rules.summary[item, _SAMPLED] = rules.size[0], sampled
    for each in range(met):
        value = tallies.touched[each]
        if tallies.uses[value] >= floor:
            rules.values[rules.size[0], 0], rules.values[rules.size[0], 1] = value, tallies.uses[value]
            rules.size[0] += 1
        tallies.uses[value] = 0
    rules.summary[item, _END], rules.summary[item, _WITH_HEAD] = rules.size[0], with_head


@subroutine
def gather_back_items(
    adjacency: Adjacency,
    item_of: Ids,
    head: int,
    source: int,
    ends: StepProfile,
    tallies: ItemCounts,
    board: CandidateScores,
) -> int:
    """Rules of the form: the candidate has an item, as the source's known answers do, so it is an answer.

    Leaves the answers' items counted for `similarity_to_answers`, and returns how many answers it read.
    """
    for each in range(tallies.touched_item_count[0]):
        tallies.answer_items[tallies.touched_items[each]] = 0
    start, end = edges_of(adjacency, source, head)
    stride, met, read = 1 + (end - start) // _MAX_ANSWERS, 0, 0
    for answer in range(start, end, stride):
        read += 1
        for group in groups_of(adjacency, as_int64(adjacency.neighbour[answer])):
            for edge in item_edges(adjacency, group):
                if adjacency.neighbour[edge] != source or adjacency.group_step[group] != head ^ 1:
                    tallies.touched_items[met] = item_of[edge]
                    met += tallies.answer_items[item_of[edge]] == 0
                    tallies.answer_items[item_of[edge]] += 1
    tallies.touched_item_count[0] = met

    for each in range(met):
        item = as_int64(tallies.touched_items[each])
        count, size = tallies.answer_items[item], holder_count(adjacency, item)
        if size == count or size > _RARE_ITEM or (stride > 1 and count < 2) or size > 40 * count * stride:
            continue
        support = 1 + (count - 1) * stride
        confidence = support / (max(ends.item_count[item], support) + SMOOTHING)
        standard = support / (max(size, support) + SMOOTHING)
        for edge in range(adjacency.first_edge[item], adjacency.first_edge[item + 1]):
            row = row_for(board, as_int64(adjacency.neighbour[edge]))
            if standard > board.signals[row, Signal.BACK_STANDARD.value]:
                board.notes[row, BEST_BACK_ITEM] = item
            keep_top(board, row, Signal.BACK_BEST.value, 2, confidence)
            keep_max(board, row, Signal.BACK_STANDARD.value, standard)
            board.signals[row, Signal.BACK_SUM.value] += standard
    return read


@subroutine
def similarity_to_answers(
    adjacency: Adjacency, item_of: Ids, candidate: int, answers: int, tallies: ItemCounts
) -> float:
    """The mean share of the known answers that have an item of the candidate, over its commoner items."""
    total, items = 0.0, 0
    for group in groups_of(adjacency, candidate):
        edges = item_edges(adjacency, group)
        for edge in range(edges.start, min(edges.stop, edges.start + 5)):
            total, items = total + tallies.answer_items[item_of[edge]], items + 1
    return total / (answers * (items + 2.0))


@subroutine
def gather_similar_entities(
    adjacency: Adjacency, item_of: Ids, head: int, source: int, tallies: ItemCounts, board: CandidateScores
) -> None:
    """Entities that share rare items with the source vote for their own values; the closest count most."""
    met, own = 0, np.float32(1e-9)
    for group in groups_of(adjacency, source):
        for edge in item_edges(adjacency, group):
            item = as_int64(item_of[edge])
            size = holder_count(adjacency, item)
            rarity = np.float32(1 / np.log(2.0 + size) ** 2)
            own += rarity
            for other in range(
                adjacency.first_edge[item], adjacency.first_edge[item + 1] if size <= _RARE_ITEM else 0
            ):
                alike = np.uint32(adjacency.neighbour[other])
                if tallies.weight[alike] == 0:
                    if met == _MAX_SIMILAR_ENTITIES or alike == source:
                        continue
                    tallies.touched[met] = alike
                    met += 1
                tallies.weight[alike] += rarity

    closest, votes = 0.0, 1e-9
    for each in range(met):
        closest = max(closest, tallies.weight[tallies.touched[each]])
    for each in range(met):
        alike = tallies.touched[each]
        similarity = tallies.weight[alike] / own
        if tallies.weight[alike] >= 0.15 * closest:
            start, end = edges_of(adjacency, alike, head)
            vote = similarity**2 / np.sqrt(end - start + 1.0)
            votes += vote if start < end else 0.0
            for edge in range(start, end if end - start <= _MAX_VALUES else start):
                row = row_for(board, as_int64(adjacency.neighbour[edge]))
                board.signals[row, Signal.SIMILAR_ENTITIES.value] += vote
                keep_max(board, row, Signal.MOST_SIMILAR_ENTITY.value, similarity)
    for row in range(board.size[0]):
        board.signals[row, Signal.SIMILAR_ENTITIES.value] /= votes
    for each in range(met):
        alike = tallies.touched[each]
        if board.listed.stamp_of[alike] == board.listed.current[0]:
            board.signals[board.row_of[alike], Signal.COMMON_NEIGHBOURS.value] = tallies.weight[alike]
        tallies.weight[alike] = 0
