"""Orders the review queue: the proposals likeliest to be accepted first, given the decisions so far."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Longs, run_starts
from kbgraph.proposals.feedback_features import FeedbackFeature
from kbgraph.ranking.review_feedback import FeatureGroups, acceptance_log_odds

EXPLORE_EVERY = 12
_EXPLORATION_BONUS = 3.0  # in log-odds, for a relation that has no decision yet
# A bulk decision is one judgement, however many proposals it covers.
_WEIGHT_OF_BULK = 10.0


class Feedback(NamedTuple):
    """One review decision, as far as the queue learns from it."""

    proposal: str
    accepted: bool
    bulk: int | None  # the batch, if it was decided in bulk


class ProposalTable:
    """All pending and decided proposals as arrays, which is what the queue is ordered from.

    They are in the order of their first scores, those that they had before any review.
    """

    def __init__(self, numbers: Longs, first_scores: Floats, features: Longs) -> None:
        self.numbers = numbers
        self.first_scores = first_scores
        self.features = features

    @staticmethod
    def numbers_of(ids: Sequence[str]) -> Longs:
        return np.array([int(each[1:], 16) for each in ids], dtype=np.int64)

    def ids(self, positions: Longs) -> list[str]:
        return [f"p{number:015x}" for number in self.numbers[positions].tolist()]

    def positions(self, ids: Sequence[str]) -> Longs:
        """Where the proposals are; -1 for an id that is not in the table."""
        if not len(self.numbers):
            return np.full(len(ids), -1)
        wanted = self.numbers_of(ids)
        places = np.searchsorted(self.numbers, wanted, sorter=self._by_number)
        found = self._by_number[places.clip(max=len(self.numbers) - 1)]
        return np.where(self.numbers[found] == wanted, found, -1)

    @cached_property
    def groups(self) -> FeatureGroups:
        return FeatureGroups(self.first_scores, self.features)

    @cached_property
    def relations(self) -> Longs:
        """A small number for each proposal's kind and predicate."""
        return np.unique(self.features[:, FeedbackFeature.RELATION], return_inverse=True)[1]

    @cached_property
    def _by_number(self) -> Longs:
        return np.argsort(self.numbers)


class Queue:
    """Says which proposals to review next.

    Once a proposal of some kind is decided, the scores of that kind are probabilities of acceptance.
    """

    def __init__(self, proposals: ProposalTable, feedback: Sequence[Feedback]) -> None:
        self.proposals = proposals
        feedback = sorted(feedback)
        positions = proposals.positions([decision.proposal for decision in feedback])
        self.feedback = [
            decision for decision, position in zip(feedback, positions, strict=True) if position >= 0
        ]
        self.decided = positions[positions >= 0]
        self.is_pending = np.ones(len(proposals.numbers), dtype=np.bool_)
        self.is_pending[self.decided] = False
        self.scores = self._learned_scores() if self.feedback else proposals.first_scores

    def scores_of(self, ids: Sequence[str]) -> list[float | None]:
        return [float(self.scores[at]) if at >= 0 else None for at in self.proposals.positions(ids).tolist()]

    def best(self, count: int | None, among: Flags | None = None) -> Longs:
        """Positions of the next proposals to review, best first. A few are there to explore."""
        chosen = self.sequence(count, among)
        return chosen[np.lexsort((chosen, -self.scores[chosen]))]

    def sequence(self, count: int | None, among: Flags | None = None) -> Longs:
        """The same proposals for review one at a time, with those that explore spread among them."""
        wanted = np.flatnonzero(self.is_pending if among is None else self.is_pending & among)
        count = len(wanted) if count is None else min(count, len(wanted))
        scores = self.scores[wanted]
        shortlist = wanted[scores >= np.partition(scores, -count)[-count]] if count else wanted[:0]
        best = shortlist[np.argsort(-self.scores[shortlist], kind="stable")[:count]]
        if not self.feedback or count == len(wanted):
            return best
        turns = np.flatnonzero((len(self.feedback) + 1 + np.arange(count)) % EXPLORE_EVERY == 0)
        explored = self._exploration_picks(wanted, best)[: len(turns)] if len(turns) else turns
        return np.insert(
            best[: count - len(explored)], turns[: len(explored)] - np.arange(len(explored)), explored
        )

    def _exploration_picks(self, wanted: Longs, best: Longs) -> Longs:
        """The best proposal of each relation that is not among `best`, by how good it might turn out."""
        relations = self.proposals.relations
        highest = np.zeros(relations.max() + 1)
        np.maximum.at(highest, relations[wanted], self.scores[wanted])
        highest[relations[best]] = np.inf
        best_of_relation = wanted[self.scores[wanted] == highest[relations[wanted]]]
        best_of_relation = best_of_relation[np.argsort(relations[best_of_relation], kind="stable")]
        best_of_relation = best_of_relation[run_starts(relations[best_of_relation])]
        tried = np.bincount(relations[self.decided], minlength=len(highest))[relations[best_of_relation]]
        probability = self.scores[best_of_relation].clip(1e-9, 1 - 1e-9)
        upper_bound = np.log(probability / (1 - probability)) + _EXPLORATION_BONUS / np.sqrt(1 + tried)
        explored: Longs = best_of_relation[np.argsort(-upper_bound, kind="stable")]
        return explored

    def _learned_scores(self) -> Floats:
        accepted = np.array([decision.accepted for decision in self.feedback])
        sizes = Counter(decision.bulk for decision in self.feedback)
        weights = [
            1 if each.bulk is None else min(1, _WEIGHT_OF_BULK / sizes[each.bulk]) for each in self.feedback
        ]
        log_odds = acceptance_log_odds(
            self.proposals.groups, self.decided, accepted, np.array(weights, dtype=np.float64)
        )
        kinds = self.proposals.features[:, FeedbackFeature.KIND]
        return np.where(
            np.isin(kinds, np.unique(kinds[self.decided])),
            1 / (1 + np.exp(-log_odds)),
            self.proposals.first_scores,
        )
