"""Finds, for each instance, the nearest entities in a source that it lacks.

The paper's distances are l, one over the weight of the shared words; d, which adds ε times a term for the n
words that are not shared; and d′, which sums over the members where no word is common to all.
"""

from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import (
    Flags,
    Floats,
    Ids,
    Longs,
    distinct_rows,
    expand,
    offsets_of,
    places_in_runs,
    run_starts,
)
from kbgraph.linking.distance.entity_words import EntityWords
from kbgraph.linking.sparse import Matrix, Rows, binary, overlap, rows_of
from kbgraph.shards import Arrays, Executor, shard_function

Weights = Mapping[int, Floats]  # for each source, the weight of each attribute; 0 for a dropped one

_MAX_POSTINGS = 1000  # postings read for one set of words, rarest words first
_SHARD_INSTANCES = 400
_KEPT_CANDIDATES = 5


class Nearest(NamedTuple):
    """The few nearest candidates of each instance, in order."""

    instance: Ids
    candidate: Ids  # an entity
    closeness: Floats  # 1 / l; for d′, one over the sum of l
    members: Floats  # how many it matches; one more than there are if it shares a word with all at once
    outside: Floats  # 1 / (1 + n), summed for d′: this is what ε multiplies
    ties: Longs  # how many candidates, itself included, are exactly as near

    def where(self, chosen: Flags) -> "Nearest":
        return Nearest(*(column[chosen] for column in self))  # type: ignore[arg-type]

    def best(self) -> "Nearest":
        return self.where(run_starts(self.instance))


class TargetIndex:
    """Searches one source: its entities, indexed by their feature words."""

    def __init__(self, words: EntityWords, entities: Ids, weights: Floats) -> None:
        self._words = words
        self._entities = entities
        weighted = words.weighted(entities, weights)
        self._shared = _named("candidates", weighted) | _named("postings", weighted.T.tocsr())

    def nearest(self, members: Mapping[int, Ids], weights: Weights, executor: Executor) -> Nearest:
        """`members` has each instance's entity for each source."""
        alone = [
            binary(self._words.weighted(entities, weights[source])) for source, entities in members.items()
        ]
        common = reduce(lambda one, other: one.multiply(other), alone)
        sets = [common, *alone] if len(alone) > 1 else [common]
        starts = range(0, alone[0].shape[0], _SHARD_INSTANCES)
        shards = []
        for start in starts:
            shard: Arrays = {"first": np.array([start]), "members": np.array([len(alone)])}
            for number, words in enumerate(sets):
                shard |= _named(str(number), words[start : start + _SHARD_INSTANCES])
            shards.append(shard)
        parts = list(executor.map(nearest_candidates, self._shared, shards))
        found = Nearest(*(np.concatenate([part[name] for part in parts]) for name in Nearest._fields))
        return found._replace(candidate=self._entities[found.candidate])


def _named(name: str, some: Matrix) -> Arrays:
    return {f"{name}.{part}": array for part, array in rows_of(some)._asdict().items()}


def _rows(name: str | int, arrays: Arrays) -> Rows:
    return Rows(*(arrays[f"{name}.{part}"] for part in Rows._fields))


@shard_function
def nearest_candidates(shared: Arrays, shard: Arrays) -> Arrays:
    """Word set 0 is what all members share; the others are each member's own, for d′."""
    candidates = _rows("candidates", shared)
    postings = _rows("postings", shared)
    count = int(shard["members"][0])
    common = _rows(0, shard)
    everyone = np.ones(len(common.starts) - 1, dtype=np.bool_)
    instance, candidate = _candidates([common], postings, everyone)
    length, _, outside = _measured([common], candidates, instance, candidate)
    found = [instance, candidate, length, np.full(len(instance), count + 1.0), outside]
    if count > 1:
        everyone[instance] = False
        alone = [_rows(number + 1, shard) for number in range(count)]
        instance, candidate = _candidates(alone, postings, everyone)
        apart = [instance, candidate, *_measured(alone, candidates, instance, candidate)]
        found = [np.concatenate(both) for both in zip(found, apart, strict=True)]

    # ε only breaks ties in l, so the order is by l and then by ε's term. Rounding hides the order of sums.
    instance, candidate, length, members, outside = found
    keys = [instance, -members, np.log(length).round(5), -outside.round(9)]
    order = np.lexsort(keys[::-1])
    tie = np.cumsum(run_starts(*(key[order] for key in keys))) - 1
    kept = places_in_runs(instance[order]) < _KEPT_CANDIDATES
    ties = np.bincount(tie)[tie[kept]]
    order = order[kept]
    columns = (instance + shard["first"][0], candidate, 1 / length, members, outside)
    return dict(zip(Nearest._fields, [*(column[order] for column in columns), ties], strict=True))


def _candidates(word_sets: list[Rows], postings: Rows, wanted: Flags) -> tuple[Ids, ...]:
    """A common word still counts in the distance, but brings in candidates only if no rarer one does."""
    instances = []
    candidates = []
    for words in word_sets:
        owner = np.repeat(np.arange(len(wanted)), np.diff(words.starts))
        start = postings.starts[words.items]
        length = postings.starts[words.items + 1] - start
        order = np.lexsort((length, owner))
        order = order[(length[order] > 0) & wanted[owner[order]]]
        owner = owner[order]
        start = start[order]
        length = length[order]
        spent = np.append(0, np.cumsum(length))
        is_read = run_starts(owner) | (
            spent[1:] - spent[offsets_of(owner, len(wanted))[owner]] <= _MAX_POSTINGS
        )
        word, at = expand(start[is_read], (start + np.minimum(length, _MAX_POSTINGS))[is_read])
        instances.append(owner[is_read][word])
        candidates.append(postings.items[at])
    return distinct_rows(np.concatenate(instances), np.concatenate(candidates))


def _measured(word_sets: list[Rows], candidates: Rows, instance: Ids, candidate: Ids) -> Floats:
    """Summed over the word sets that a candidate matches: l, 1, and 1 / (1 + n)."""
    sums = np.zeros((3, len(instance)))
    feature_words = candidates.starts[candidate + 1] - candidates.starts[candidate]
    for words in word_sets:
        shared = overlap(words, candidates, instance, candidate)
        matches = shared.terms > 0
        sums[0, matches] += 1 / shared.product[matches]
        sums[1] += matches
        sums[2] += matches / (1 + feature_words - shared.terms)
    return sums
