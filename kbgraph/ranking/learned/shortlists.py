"""Narrows each query down to a shortlist of candidates, with all their signals."""

from typing import NamedTuple

import numpy as np

from kbgraph.counting.oriented_facts import degree
from kbgraph.counting.union import Marks, clear, mark, new_marks
from kbgraph.graph.adjacency import (
    Adjacency,
    EdgeIndex,
    all_edges_of,
    edge_ranges,
    edges_of,
    end_of_neighbour,
    lower_bound,
)
from kbgraph.graph.arrays import Floats, Ids, Longs
from kbgraph.graph.compiled import as_int64, inlined, kernel
from kbgraph.graph.graph import Facts
from kbgraph.graph.steps import inverse, is_backward, relation_of
from kbgraph.ranking.groundings import ground_here
from kbgraph.ranking.learned.candidate_scores import (
    BEST_PATH,
    ENTITY,
    GATHERED_SIGNALS,
    SIGNAL_COUNT,
    CandidateScores,
    Signal,
    new_candidate_scores,
    row_for,
)
from kbgraph.ranking.learned.constant_rule_signals import (
    ItemCounts,
    ItemRules,
    clear_item_rules,
    gather_back_items,
    gather_items,
    gather_similar_entities,
    new_item_counts,
    new_item_rules,
    similarity_to_answers,
)
from kbgraph.ranking.learned.item_profiles import FIT_MEASURES, StepProfile, compute_fit, profile_of
from kbgraph.ranking.learned.path_rules import unpacked
from kbgraph.ranking.learned.path_signals import gather_paths
from kbgraph.ranking.learned.path_trie import Trie, Walk, mark_neighbours, new_walk
from kbgraph.shards import Arrays, shard_function


class Shortlists(NamedTuple):
    """The best candidates of some queries, a row for each. A query's rows adjoin, the best first."""

    query: Ids
    candidate: Ids
    signals: Floats
    cited: Ids  # the best path's trie node, the best item, the best back item; -1 for none


class _Scratch(NamedTuple):
    walk: Walk
    scores: CandidateScores
    rules: ItemRules
    item_counts: ItemCounts
    known: Marks
    best: Ids  # rows of `scores`


class _Head(NamedTuple):
    step: int
    reflexive: bool
    trie: Trie
    starts: StepProfile
    ends: StepProfile
    likely: Ids  # ends that are worth a look for any source, best first
    prior: Floats  # by entity: what it adds to the first score
    discount: Floats  # by entity: what the first score is multiplied by


@shard_function
def shortlist_shard(shared: Arrays, shard: Arrays) -> Arrays:
    """Queries are sorted by head. Query q must list required[first_required[q] : first_required[q + 1]]."""
    adjacency = Adjacency.from_arrays(shared)
    edge_index = EdgeIndex.from_arrays(shared)
    item_of = shared["item_of"]
    length = int(shard["length"])
    entities = adjacency.entity_count
    scratch = _Scratch(
        new_walk(entities),
        new_candidate_scores(entities),
        new_item_rules(adjacency),
        new_item_counts(adjacency),
        new_marks(entities),
        np.zeros(length + 1, dtype=np.int32),
    )
    capacity = length * len(shard["source"]) + len(shard["required"])
    found = Shortlists(
        np.empty(capacity, np.int32),
        np.empty(capacity, np.int32),
        np.empty((capacity, SIGNAL_COUNT), np.float32),
        np.empty((capacity, 3), np.int32),
    )
    size = 0
    for step in np.unique(shard["head"]).tolist():
        first, last = np.searchsorted(shard["head"], [step, step + 1]).tolist()
        ends = profile_of(adjacency, item_of, inverse(step))
        answers = np.subtract(*edge_ranges(adjacency, step, shard["source"][first:last])[::-1])
        head = _Head(
            step,
            bool(shard["reflexive"][relation_of(step)]),
            unpacked(shard, step),
            profile_of(adjacency, item_of, step),
            ends,
            *_likely_ends(adjacency, step, ends, 2 * length + int(answers.max()) + 1),
        )
        queries = shard["source"], shard["first_required"], shard["required"]
        size = _shortlist(adjacency, edge_index, item_of, head, queries, first, last, scratch, found, size)
    found = Shortlists._make(column[:size] for column in found)
    facts = as_facts(shard["head"][found.query], shard["source"][found.query], found.candidate)
    best_rule = ground_here(adjacency, shard["rules"], shard["distinct"], facts).rules[:, 0]
    found.signals[:, Signal.GIVEN_RULE] = np.append(shard["rule_scores"], 0)[best_rule]
    return found._asdict()


def as_facts(head: Ids, source: Ids, target: Ids) -> Facts:
    from_object = is_backward(head)
    return Facts(
        relation_of(head), np.where(from_object, target, source), np.where(from_object, source, target)
    )


def _likely_ends(
    adjacency: Adjacency, step: int, ends: StepProfile, count: int
) -> tuple[Ids, Floats, Floats]:
    """Common ends; or, where an end is seldom used twice, entities that look like ends and are unused."""
    used = adjacency.reached_by(step)
    uses = np.subtract(*edge_ranges(adjacency, inverse(step), used)[::-1])
    prior = np.zeros(adjacency.entity_count, np.float32)
    discount = np.ones(adjacency.entity_count, np.float32)
    second_use = float(np.clip(1.5 * np.mean(uses > 1), 0.05, 1)) if len(used) else 1.0
    if second_use < 1:
        shares = ends.step_count / (adjacency.reached_counts()[inverse(np.arange(len(ends.step_count)))] + 1)
        prior[:] = 0.1 * (1 - second_use) * _mean_over_steps(adjacency, shares**2)
    prior[used] = 0.1 * uses / (uses.sum() + 1)
    discount[used] = second_use
    likely = np.flatnonzero(prior >= np.partition(prior, -min(count, len(prior)))[-min(count, len(prior))])
    return likely[np.argsort(-prior[likely], kind="stable")[:count]].astype(np.int32), prior, discount


def _mean_over_steps(adjacency: Adjacency, by_step: Floats) -> Floats:
    first = adjacency.first_group[:-1]
    sums = np.concatenate([[0], np.cumsum(by_step[adjacency.group_step[: first[-1]]])])
    means: Floats = np.diff(sums[first]) / (np.diff(first) + 2)
    return means


@kernel
def _shortlist(
    adjacency: Adjacency,
    edge_index: EdgeIndex,
    item_of: Ids,
    head: _Head,
    queries: tuple[Ids, Longs, Ids],
    first: int,
    last: int,
    scratch: _Scratch,
    found: Shortlists,
    size: int,
) -> int:
    """Appends the shortlists of queries `first` to `last` to `found`, and returns its new `size`.

    For each query it lists the required candidates first, so they are rows 1 to `end_of_required`. It then
    excludes the known answers, gathers signals, and writes out the best rows and any other required ones.
    """
    sources, first_required, required = queries
    scores = scratch.scores
    best = scratch.best
    clear_item_rules(scratch.rules)
    for query in range(first, last):
        source = as_int64(sources[query])
        mark_neighbours(adjacency, source, head.step, scratch.known)
        stamp = clear(scores.listed)
        scores.size[0] = 1
        for each in range(first_required[query], first_required[query + 1]):
            row_for(scores, as_int64(required[each]))
        end_of_required = scores.size[0]
        start, end = edges_of(adjacency, source, head.step)
        if not head.reflexive:
            _exclude(scores, source, stamp)
        for edge in range(start, end):
            _exclude(scores, as_int64(adjacency.neighbour[edge]), stamp)
        if head.reflexive:
            row_for(scores, source)
        for each in range(len(head.likely)):
            if scores.size[0] < end_of_required + 2 * len(best):
                row_for(scores, as_int64(head.likely[each]))

        gather_paths(adjacency, head.trie, source, scratch.known, scratch.walk, scores)
        gather_items(adjacency, item_of, head.step, source, scratch.rules, scratch.item_counts, scores)
        answers = gather_back_items(
            adjacency, item_of, head.step, source, head.ends, scratch.item_counts, scores
        )
        gather_similar_entities(adjacency, item_of, head.step, source, scratch.item_counts, scores)
        listed = _pick_best(scores, head, best)

        compute_fit(adjacency, item_of, head.starts, source, head.step, start < end)
        for rank in range(listed + end_of_required - 1):
            row = best[rank] if rank < listed else rank - listed + 1
            if rank >= listed and _is_among(best, listed, row):
                continue
            candidate = as_int64(scores.notes[row, ENTITY])
            signals = found.signals[size]
            found.query[size] = query
            found.candidate[size] = candidate
            for column in range(GATHERED_SIGNALS):
                signals[column] = scores.signals[row, column]
            for column in range(3):
                found.cited[size, column] = scores.notes[row, BEST_PATH + column]
            uses_start, uses_end = edges_of(adjacency, candidate, inverse(head.step))
            compute_fit(adjacency, item_of, head.ends, candidate, inverse(head.step), uses_start < uses_end)
            for measure in range(FIT_MEASURES):
                signals[Signal.CANDIDATE_FIT.value + measure] = head.ends.fit[candidate, measure]
                signals[Signal.SOURCE_FIT.value + measure] = head.starts.fit[source, measure]
            similar = (
                similarity_to_answers(adjacency, item_of, candidate, answers, scratch.item_counts)
                if answers
                else -1.0
            )
            signals[Signal.SIMILARITY_TO_ANSWERS.value] = similar
            signals[Signal.DIRECT_LINKS.value] = (
                -1 if candidate == source else _links(edge_index, source, candidate)
            )
            signals[Signal.CANDIDATE_USES.value] = uses_end - uses_start
            signals[Signal.CANDIDATE_DEGREE.value] = degree(edge_index, candidate)
            signals[Signal.SOURCE_ANSWERS.value] = end - start
            signals[Signal.SOURCE_DEGREE.value] = degree(edge_index, source)
            signals[Signal.COMPETING_VALUES.value] = scores.size[0]
            signals[Signal.RANK.value] = min(rank, len(best) - 1)
            size += 1
    return size


@inlined
def _exclude(scores: CandidateScores, entity: int, stamp: int) -> None:
    """Send the entity's signals to the discarded row 0, unless it is already listed as required."""
    if mark(scores.listed, entity, stamp):
        scores.row_of[entity] = 0


@inlined
def _pick_best(scores: CandidateScores, head: _Head, best: Ids) -> int:
    """Fill `best`, but for its spare last entry, with the rows of the highest first scores."""
    signals = scores.signals
    listed = 0
    score = Signal.FIRST_SCORE.value
    for row in range(1, scores.size[0]):
        paths = signals[row, Signal.BINNED_BEST.value] + 0.3 * signals[row, Signal.PATH_INDEPENDENT.value]
        paths += 0.3 * signals[row, Signal.PATH_LOCAL.value] + min(signals[row, Signal.PATH_WALK.value], 0.3)
        items = signals[row, Signal.ITEM_BEST.value] + signals[row, Signal.ITEM_SECOND.value]
        back = signals[row, Signal.BACK_STANDARD.value] + 0.1 * np.sqrt(signals[row, Signal.BACK_SUM.value])
        total = paths + 0.4 * items + 0.5 * back + 0.5 * signals[row, Signal.SIMILAR_ENTITIES.value]
        entity = scores.notes[row, ENTITY]
        signals[row, score] = (total + head.prior[entity]) * head.discount[entity]
        place = listed
        while place > 0 and signals[best[place - 1], score] < signals[row, score]:
            best[place] = best[place - 1]
            place -= 1
        best[place] = row
        listed = min(listed + 1, len(best) - 1)
    return listed


@inlined
def _is_among(rows: Ids, count: int, row: int) -> bool:
    found = False
    for each in range(count):
        found |= rows[each] == row
    return found


@inlined
def _links(edge_index: EdgeIndex, one: int, other: int) -> int:
    start, end = all_edges_of(edge_index, one)
    edge = lower_bound(edge_index.edge_target, start, end, other)
    return (
        end_of_neighbour(edge_index, edge, end) - edge
        if edge < end and edge_index.edge_target[edge] == other
        else 0
    )
