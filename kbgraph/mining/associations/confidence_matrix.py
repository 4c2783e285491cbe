"""Scores what an entity may lack, from what it has.

It holds the confidences conf(q → p) of all rules with one antecedent. The score of p, *aConf*, is the mean
of their squares over the items q that the entity has.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Floats, Ids, Integers, Longs, expand, offsets_of, run_starts
from kbgraph.mining.associations.baskets import Baskets, Lists, is_in_sorted
from kbgraph.mining.associations.cooccurrence import NEVER
from kbgraph.mining.associations.itemset_search import BODY_SIZE, CONSEQUENT, SUPPORT, ItemsetSearch
from kbgraph.mining.associations.triples import Triples
from kbgraph.shards import Executor

# Sums that are equal as fractions must tie, in whatever order their terms were added.
_DECIMALS = 12
_TERMS_AT_ONCE = 1 << 21
_UNSEEN_LIFT = 0.1  # of a predicate that goes with none of the subject's


class ConfidenceMatrix:
    """For each pair of items, how often a context with the first also has the second.

    It is sparse: a pair under the minimum support has confidence 0.
    """

    def __init__(
        self,
        items_by_context: Lists,
        item_count: int,
        executor: Executor,
        min_support: int | None = None,
        *,
        boundary: int | None = None,
    ) -> None:
        """With a `boundary`, antecedents are the items below it and consequents are the others."""
        baskets = Baskets(items_by_context, min_support)
        antecedents = baskets.original < (item_count if boundary is None else boundary)
        needed_support = np.where(baskets.original >= (boundary or 0), baskets.min_support, NEVER).astype(
            np.int32
        )
        rows = next(ItemsetSearch(baskets, executor, antecedents, needed_support).levels(1))
        antecedent = baskets.original[rows[:, 0]]
        consequent = baskets.original[rows[:, CONSEQUENT]]
        order = np.argsort(antecedent.astype(np.int64) * item_count + consequent)
        self._item_count = item_count
        self._rows = Lists(offsets_of(antecedent[order], item_count), consequent[order])
        self._confidence = (rows[:, SUPPORT] / rows[:, BODY_SIZE])[order]
        self._has_rules = self._rows.sizes > 0

    def scores(self, given: Integers) -> "Scores":
        """aConf of each item that some given item leads to. An item does not lead to itself."""
        useful = given[self._has_rules[given]]
        owner, entry = expand(self._rows.first[useful], self._rows.first[useful + 1])
        consequent = self._rows.value[entry]
        confidence = self._confidence[entry]
        sums = np.bincount(consequent, confidence**2)
        items = np.flatnonzero(sums)
        scores = (sums[items] / max(1, len(given))).round(_DECIMALS)
        return Scores(items, scores, useful[owner], consequent, confidence)

    def ratings(self, given: Lists, keys: Integers, items: Integers) -> Floats:
        """aConf of each item against the list of its key, where conf(p → p) = 1."""
        known = np.append(self._rows.keys.astype(np.int64) * self._item_count + self._rows.value, 1 << 62)
        squares = np.append(self._confidence**2, 0.0)
        sizes = given.sizes[keys]
        starts = np.flatnonzero(run_starts(np.cumsum(sizes) // _TERMS_AT_ONCE)).tolist()
        sums = np.zeros(len(keys))
        for part in map(slice, starts, [*starts[1:], len(keys)]):
            owner, position = expand(given.first[keys[part]], given.first[keys[part] + 1])
            antecedent = given.value[position]
            consequent = items[part][owner]
            wanted = antecedent.astype(np.int64) * self._item_count + consequent
            entry = np.searchsorted(known, wanted)
            terms = np.where(known[entry] == wanted, squares[entry], antecedent == consequent)
            sums[part] = np.bincount(owner, terms, len(keys[part]))
        sums /= sizes.clip(min=1)
        return sums.round(_DECIMALS)


class Scores(NamedTuple):
    """The items that some given items lead to, with their aConf and the rules behind it."""

    items: Longs  # ascending
    scores: Floats
    # The rules behind the scores, one entry each
    antecedent: Integers
    consequent: Ids
    confidence: Floats


class Choices(NamedTuple):
    """The predicate chosen for each pair of a subject and an object."""

    predicate: Ids  # -1 where there is no candidate, or by aConf none above 0
    rating: Floats  # its aConf
    share: Floats  # its part of all candidates' weights


class PredicateModel:
    """Which predicates each subject and each object has, and how predicates go together."""

    def __init__(self, triples: Triples, executor: Executor, min_support: int | None = None) -> None:
        self._triples = triples
        self.of_subject = Lists.grouping(triples.subject, triples.predicate, triples.entity_count)
        self.matrix = ConfidenceMatrix(self.of_subject, len(triples.predicates), executor, min_support)

    def choose(self, subjects: Integers, objects: Integers, *, by_aconf: bool = False) -> Choices:
        """For each subject, the likeliest of the predicates that occur with its object.

        With `by_aconf` it is the one with the highest aConf, as in the paper.
        In a tie, the one that the object has most often wins, and then the first by name.
        """
        triples = self._triples
        width = len(self._triples.predicates)
        relevant = np.isin(triples.object, objects)
        packed = triples.object[relevant].astype(np.int64) * width + triples.predicate[relevant]
        pairs, uses = np.unique(packed, return_counts=True)
        lowest = objects.astype(np.int64) * width
        owner, pair = expand(np.searchsorted(pairs, lowest), np.searchsorted(pairs, lowest + width))
        candidate = pairs[pair] % max(1, width)
        rating = self.matrix.ratings(self.of_subject, subjects[owner], candidate)
        weight = rating if by_aconf else uses[pair] * self._lifts(subjects[owner], candidate, rating)

        order = np.lexsort((candidate, -uses[pair], -weight.round(_DECIMALS), owner))
        best = order[run_starts(owner[order])]
        best = best[weight[best] > 0]
        choices = Choices(np.full(len(subjects), -1, dtype=np.int32), *np.zeros((2, len(subjects))))
        choices.predicate[owner[best]] = candidate[best]
        choices.rating[owner[best]] = rating[best]
        choices.share[owner[best]] = weight[best] / np.bincount(owner, weight)[owner[best]]
        return choices

    def _lifts(self, subjects: Integers, predicates: Integers, ratings: Floats) -> Floats:
        """How much likelier each subject is to gain a value of the predicate than subjects at large.

        aConf alone favours a predicate that the subject has, though few have two birthplaces.
        """
        width = len(self._triples.predicates)
        holders = np.bincount(self.of_subject.value, minlength=width)[predicates]
        statements = np.bincount(self._triples.predicate, minlength=width)[predicates]
        further = (statements - holders + 0.5) / (statements + 1)  # values that are not a subject's first
        frequency = holders / np.count_nonzero(self.of_subject.sizes)
        held = self.of_subject.keys.astype(np.int64) * width + self.of_subject.value
        has = is_in_sorted(subjects.astype(np.int64) * width + predicates, held)
        first = (1 - further) * (np.sqrt(ratings) + _UNSEEN_LIFT * frequency)
        lifts: Floats = np.where(has, further, first) / frequency
        return lifts
