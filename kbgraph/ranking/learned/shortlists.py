"""For each query, a shortlist of candidates with all their signals."""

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
    """One row for each candidate. A query's rows adjoin, the most promising first."""

    query: Ids
    candidate: Ids
    signals: Floats
    cited: Ids  # the best path's trie node, the best item, the best back item; -1 for none


class _Scratch(NamedTuple):
    walk: Walk
    board: CandidateScores
    rules: ItemRules
    tallies: ItemCounts
    known: Marks
    best: Ids  # rows of the board


class _Head(NamedTuple):
    step: int
    reflexive: bool
    trie: Trie
    starts: StepProfile
    ends: StepProfile
    likely: Ids  # ends that are worth a look for any source, best first
    prior: Floats  # by entity: what it adds to the first score
    room: Floats  # by entity: what the first score is multiplied by


@shard_function
def shortlist_shard(shared: Arrays, shard: Arrays) -> Arrays:
    """Queries are sorted by head. Query q must list required[first_required[q] : first_required[q + 1]]."""
    adjacency, edge_index, item_of = (
        Adjacency.from_arrays(shared),
        EdgeIndex.from_arrays(shared),
        shared["item_of"],
    )
    length, entities = int(shard["length"]), adjacency.entity_count
    scratch = _Scratch(
        new_walk(entities),
        new_candidate_scores(entities),
        new_item_rules(adjacency),
        new_item_counts(adjacency),
        new_marks(entities),
        np.zeros(length + 1, dtype=np.int32),
    )
    room = length * len(shard["source"]) + len(shard["required"])
    found = Shortlists(
        np.empty(room, np.int32),
        np.empty(room, np.int32),
        np.empty((room, SIGNAL_COUNT), np.float32),
        np.empty((room, 3), np.int32),
    )
    size = 0
    for step in np.unique(shard["head"]).tolist():
        first, last = np.searchsorted(shard["head"], [step, step + 1]).tolist()
        ends = profile_of(adjacency, item_of, step ^ 1)
        answers = np.subtract(*edge_ranges(adjacency, step, shard["source"][first:last])[::-1])
        head = _Head(
            step,
            bool(shard["reflexive"][step >> 1]),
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
    backward = head & 1 > 0
    return Facts(head >> 1, np.where(backward, target, source), np.where(backward, source, target))


def _likely_ends(
    adjacency: Adjacency, step: int, ends: StepProfile, count: int
) -> tuple[Ids, Floats, Floats]:
    """Common ends; or, where an end is seldom used twice, entities that look like ends and are unused."""
    used = adjacency.reached_by(step)
    uses = np.subtract(*edge_ranges(adjacency, step ^ 1, used)[::-1])
    prior, room = np.zeros(adjacency.entity_count, np.float32), np.ones(adjacency.entity_count, np.float32)
    second_use = float(np.clip(1.5 * np.mean(uses > 1), 0.05, 1)) if len(used) else 1.0
    if second_use < 1:
        shares = ends.step_count / (adjacency.reached_counts()[np.arange(len(ends.step_count)) ^ 1] + 1)
        prior[:] = 0.1 * (1 - second_use) * _mean_over_steps(adjacency, shares**2)
    prior[used], room[used] = 0.1 * uses / (uses.sum() + 1), second_use
    likely = np.flatnonzero(prior >= np.partition(prior, -min(count, len(prior)))[-min(count, len(prior))])
    return likely[np.argsort(-prior[likely], kind="stable")[:count]].astype(np.int32), prior, room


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
    sources, first_required, required = queries
    board, best = scratch.board, scratch.best
    clear_item_rules(scratch.rules)
    for query in range(first, last):
        source = as_int64(sources[query])
        mark_neighbours(adjacency, source, head.step, scratch.known)
        stamp = clear(board.listed)
        board.size[0] = 1
        for each in range(first_required[query], first_required[query + 1]):
            row_for(board, as_int64(required[each]))
        end_of_required = board.size[0]
        start, end = edges_of(adjacency, source, head.step)
        for edge in range(start - (not head.reflexive), end):
            unwanted = source if edge < start else as_int64(adjacency.neighbour[edge])
            if mark(board.listed, unwanted, stamp):
                board.row_of[unwanted] = 0
        if head.reflexive:
            row_for(board, source)
        for each in range(len(head.likely)):
            if board.size[0] < end_of_required + 2 * len(best):
                row_for(board, as_int64(head.likely[each]))

        gather_paths(adjacency, head.trie, source, scratch.known, scratch.walk, board)
        gather_items(adjacency, item_of, head.step, source, scratch.rules, scratch.tallies, board)
        answers = gather_back_items(adjacency, item_of, head.step, source, head.ends, scratch.tallies, board)
        gather_similar_entities(adjacency, item_of, head.step, source, scratch.tallies, board)
        listed = _pick_best(board, head, best)

        compute_fit(adjacency, item_of, head.starts, source, head.step, start < end)
        for rank in range(listed + end_of_required - 1):
            row = best[rank] if rank < listed else rank - listed + 1
            if rank >= listed and _is_among(best, listed, row):
                continue
            candidate, signals = as_int64(board.notes[row, ENTITY]), found.signals[size]
            found.query[size], found.candidate[size] = query, candidate
            for column in range(GATHERED_SIGNALS):
                signals[column] = board.signals[row, column]
            for column in range(3):
                found.cited[size, column] = board.notes[row, BEST_PATH + column]
            uses_start, uses_end = edges_of(adjacency, candidate, head.step ^ 1)
            compute_fit(adjacency, item_of, head.ends, candidate, head.step ^ 1, uses_start < uses_end)
            for measure in range(FIT_MEASURES):
                signals[Signal.CANDIDATE_FIT.value + measure] = head.ends.fit[candidate, measure]
                signals[Signal.SOURCE_FIT.value + measure] = head.starts.fit[source, measure]
            similar = (
                similarity_to_answers(adjacency, item_of, candidate, answers, scratch.tallies)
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
            signals[Signal.COMPETING_VALUES.value] = board.size[0]
            signals[Signal.RANK.value] = min(rank, len(best) - 1)
            size += 1
    return size


@inlined
def _pick_best(board: CandidateScores, head: _Head, best: Ids) -> int:
    """Fill `best`, but for its spare last entry, with the rows of the highest first scores."""
    signals, listed, score = board.signals, 0, Signal.FIRST_SCORE.value
    for row in range(1, board.size[0]):
        paths = signals[row, Signal.BINNED_BEST.value] + 0.3 * signals[row, Signal.PATH_INDEPENDENT.value]
        paths += 0.3 * signals[row, Signal.PATH_LOCAL.value] + min(signals[row, Signal.PATH_WALK.value], 0.3)
        items = signals[row, Signal.ITEM_BEST.value] + signals[row, Signal.ITEM_SECOND.value]
        back = signals[row, Signal.BACK_STANDARD.value] + 0.1 * np.sqrt(signals[row, Signal.BACK_SUM.value])
        total = paths + 0.4 * items + 0.5 * back + 0.5 * signals[row, Signal.SIMILAR_ENTITIES.value]
        entity = board.notes[row, ENTITY]
        signals[row, score] = (total + head.prior[entity]) * head.room[entity]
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
