"""Matches one pair of sources.

A round aligns the attributes, finds candidate pairs, measures their features, fits a model and scores them.
"""

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Ids, places_in_runs
from kbgraph.graph.graph import Pairs
from kbgraph.linking.clusters import KnownLinks, sole_members
from kbgraph.linking.learned.attribute_alignment import align
from kbgraph.linking.learned.candidate_index import CandidateIndex
from kbgraph.linking.learned.candidate_pairs import NO_PAIRS, CandidatePairs, union
from kbgraph.linking.learned.link_statistics import MissingWordWeights, correspondences, linked_neighbours
from kbgraph.linking.learned.match_model import MIN_LOG_ODDS, MatchModel
from kbgraph.linking.learned.one_to_one import estimate_prior_odds, match_probabilities
from kbgraph.linking.learned.pair_features import FeatureGroup, feature_groups_for, measure_in_shards
from kbgraph.linking.learned.source_table import SourceTable
from kbgraph.linking.learned.training_labels import PairLabeller
from kbgraph.linking.sparse import Singles, column_counts
from kbgraph.linking.text_features import inverse_document_frequency
from kbgraph.shards import Executor

_FEW_LINKS = 15  # with fewer, it adds first matches
_ENOUGH_LINKS = 100  # with fewer, it also trains on its own answers
_SELF_TRAINING_STEPS = 3
_KEPT_FOR_EACH_ROW = 5
_RANDOM_PAIRS = 500
_BATCH = 50_000


class SourcePairMatcher:
    """Learns which entities of two sources are the same.

    `left` is the smaller side. After `learn`, each of `pairs` has its `log_odds` and its `probabilities`.
    """

    def __init__(self, left: SourceTable, right: SourceTable, known: KnownLinks, executor: Executor) -> None:
        self.left = left
        self.right = right
        self._executor = executor
        self._rejected = self._local(known.rejected)
        self.known = union(self._between(known.cluster), self._local(known.links)).without(self._rejected)
        counts = column_counts(left.all_words) + column_counts(right.all_words)
        self._word_idf = inverse_document_frequency(counts, left.size + right.size)
        self.first_matches = self._first_matches() if self.known.size < _FEW_LINKS else NO_PAIRS
        self.has_enough_links = self.known.size >= _ENOUGH_LINKS

        self.pairs = self.suspect = NO_PAIRS  # the latter are known links that look wrong
        self.log_odds: Floats = np.zeros(0)
        self.probabilities: Floats = np.zeros(0)
        self.unconstrained_probabilities: Floats = np.zeros(0)  # as if no link were known
        self.feature_groups: list[FeatureGroup] = []
        self.indexed = 0  # how many of the known links the index found by itself

    @property
    def can_learn(self) -> bool:
        """Unrelated sources also share a few rare values, by chance."""
        minimum = max(min(5, self.left.size / 5), self.left.size / 500)
        return self.known.size > 0 or self.first_matches.size >= minimum

    def learn(self, cluster: Ids) -> None:
        """One round. `cluster` joins the entities that are known or found to be the same."""
        links = union(self.known, self._between(cluster) if self.feature_groups else self.first_matches)
        links = links.without(union(self.suspect, self._rejected))
        if not links.size:
            return
        alignment = align(self.left, self.right, *links, self._word_idf)
        value_pairs = correspondences(self.left, self.right, *links)
        neighbours = linked_neighbours(self.left.profiles.graph, cluster, self.left, self.right)
        keys = [each.keys() for each in value_pairs[:1] if each.gain > 1] + (
            [neighbours] if neighbours else []
        )
        index = CandidateIndex(self.left, self.right, alignment, keys)
        self.pairs = self._candidates(index, links)
        del index

        labeller = PairLabeller(self.pairs, self.known, self._rejected)
        examples = labeller.from_links(links)
        missing_words = None
        if alignment.texts:
            words = self.left.words(alignment.texts[0].left), self.right.words(alignment.texts[0].right)
            missing_words = MissingWordWeights(*words, *self.pairs.where(examples.at), examples.is_link)
        self.feature_groups = feature_groups_for(
            self.left, self.right, alignment, self._word_idf, value_pairs, missing_words, neighbours
        )
        features = measure_in_shards(self.feature_groups, self.pairs, self._executor)

        if self.has_enough_links:
            examples = labeller.from_links(self.known.without(self.suspect))
        for _ in range(0 if self.has_enough_links else _SELF_TRAINING_STEPS):
            self._score(features, MatchModel(features[examples.at], *examples[1:], with_trees=False))
            is_trusted = ~self.pairs.are_among(self.suspect)
            if (self.probabilities * is_trusted).max() > 0.5:
                examples = labeller.from_probabilities(self.probabilities * is_trusted)
        self.model = MatchModel(features[examples.at], *examples[1:], with_trees=True)
        self._score(features, self.model)
        self.unconstrained_probabilities = self._unconstrained_probabilities()
        self.suspect = self._suspect_links(features)

    def entities(self, some: Flags) -> Pairs:
        rows, columns = self.pairs.where(some)
        return Pairs(self.left.entities[rows], self.right.entities[columns])

    def log_odds_of(self, asked: CandidatePairs) -> Floats:
        """NaN for a pair that is no candidate."""
        keys = self.pairs.keys
        places = np.searchsorted(keys, asked.keys).clip(max=len(keys) - 1)
        return np.where(keys[places] == asked.keys, self.log_odds[places], np.nan)

    def _candidates(self, index: CandidateIndex, links: CandidatePairs) -> CandidatePairs:
        rows, columns = (np.arange(table.size, dtype=np.int32) for table in (self.left, self.right))
        if not self.feature_groups:
            found = index.candidates(rows, columns)
            self.indexed = int(self.known.are_among(found).sum())
        else:
            order = np.lexsort((-self.log_odds, self.pairs.rows))
            kept = self.log_odds > -6
            kept[order[places_in_runs(self.pairs.rows[order]) < _KEPT_FOR_EACH_ROW]] = True
            # Entities that have a link no longer crowd out the candidates of the rest.
            rest = index.candidates(np.setdiff1d(rows, links.rows), np.setdiff1d(columns, links.columns))
            found = union(self.pairs.where(kept), rest)
        # The model must also see what random pairs look like.
        some = np.resize(links.rows, min(5 * links.size, _RANDOM_PAIRS))
        random_ones = some, np.random.default_rng(0).integers(self.right.size, size=len(some))
        return union(found, links, self.known, self._rejected, random_ones)

    def _score(self, features: Singles, model: MatchModel) -> None:
        starts = range(0, len(features), _BATCH)
        self.log_odds = np.concatenate([model.log_odds(features[at : at + _BATCH]) for at in starts])
        is_allowed = ~self.pairs.are_among(self._rejected)
        is_open = is_allowed & ~self.pairs.touch(self.known) & (self.log_odds > MIN_LOG_ODDS)
        free = (
            self.left.size - len(np.unique(self.known.rows)),
            self.right.size - len(np.unique(self.known.columns)),
        )
        self._prior_odds = estimate_prior_odds(
            *self.pairs.where(is_open), self.log_odds[is_open], free, self.right.size
        )
        self.probabilities = self._probabilities(is_open, self._prior_odds)
        self.probabilities[self.pairs.are_among(self.known)] = 1

    def _unconstrained_probabilities(self) -> Floats:
        return self._probabilities(
            ~self.pairs.are_among(self._rejected) & (self.log_odds > MIN_LOG_ODDS), self._prior_odds
        )

    def _probabilities(self, some: Flags, prior_odds: float) -> Floats:
        probabilities = np.zeros(len(some))
        probabilities[some] = match_probabilities(*self.pairs.where(some), self.log_odds[some], prior_odds)
        return probabilities

    def _suspect_links(self, features: Singles) -> CandidatePairs:
        """Known links with a far better alternative, or less alike than most wrong candidates are."""
        is_known = self.pairs.are_among(self.known)
        if is_known.all():
            return NO_PAIRS
        linear = self.model.linear_log_odds(features[is_known])
        is_wrong = linear < min(float(np.quantile(self.log_odds[~is_known], 0.4)), -6)
        best_other = np.zeros(len(linear))
        for ends, linked in zip(self.pairs, self.known, strict=True):
            best = np.full(ends.max() + 1, -np.inf)
            np.maximum.at(
                best, ends, np.where(self.unconstrained_probabilities > 0.5, self.log_odds, -np.inf)
            )
            best_other = np.maximum(best_other, best[linked])
        is_wrong |= (
            (best_other > 0) & (best_other > linear + 4) & (self.unconstrained_probabilities[is_known] < 0.1)
        )
        # An entity with nothing to compare is no evidence against its link.
        for table, linked in zip((self.left, self.right), self.known, strict=True):
            is_wrong &= np.diff(table.all_words.indptr)[linked] > 0
        return (
            self.known.where(is_wrong)
            if is_wrong.sum() < self.known.size + self.first_matches.size
            else NO_PAIRS
        )

    def _first_matches(self) -> CandidatePairs:
        def unclaimed(pairs: CandidatePairs) -> CandidatePairs:
            return pairs.where(~pairs.touch(self.known)).without(self._rejected)

        found = unclaimed(CandidateIndex(self.left, self.right, None, []).first_matches())
        if found.size >= 5:
            alignment = align(self.left, self.right, *union(found, self.known), self._word_idf)
            found = unclaimed(CandidateIndex(self.left, self.right, alignment, []).first_matches())
        return found

    def _between(self, cluster: Ids) -> CandidatePairs:
        found_in = CandidatePairs(
            sole_members(cluster, self.left.entities), sole_members(cluster, self.right.entities)
        )
        return found_in.where((found_in.rows >= 0) & (found_in.columns >= 0))

    def _local(self, pairs: Pairs) -> CandidatePairs:
        one = np.concatenate(pairs)
        other = np.concatenate(pairs[::-1])
        found = CandidatePairs(self.left.position[one], self.right.position[other])
        return union(found.where((found.rows >= 0) & (found.columns >= 0) & (one != other)))
