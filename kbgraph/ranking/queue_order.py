"""The order of the pending proposals, given the decisions so far."""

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
    proposal: str
    accepted: bool
    bulk: int | None  # the batch, if it was decided in bulk


class ProposalTable:
    """All proposals that are pending or decided, in the order of their first scores."""

    def __init__(self, numbers: Longs, first_scores: Floats, traits: Longs) -> None:
        self.numbers, self.first_scores, self.traits = numbers, first_scores, traits

    @staticmethod
    def numbers_of(ids: Sequence[str]) -> Longs:
        return np.array([int(each[1:], 16) for each in ids], dtype=np.int64)

    def ids(self, positions: Longs) -> list[str]:
        return [f"p{number:015x}" for number in self.numbers[positions].tolist()]

    def positions(self, ids: Sequence[str]) -> Longs:
        """-1 for an id that is not in the pool."""
        if not len(self.numbers):
            return np.full(len(ids), -1)
        wanted = self.numbers_of(ids)
        places = np.searchsorted(self.numbers, wanted, sorter=self._by_number)
        found = self._by_number[places.clip(max=len(self.numbers) - 1)]
        return np.where(self.numbers[found] == wanted, found, -1)

    @cached_property
    def groups(self) -> FeatureGroups:
        return FeatureGroups(self.first_scores, self.traits)

    @cached_property
    def relations(self) -> Longs:
        """A small number for each proposal's kind and predicate."""
        return np.unique(self.traits[:, FeedbackFeature.RELATION], return_inverse=True)[1]

    @cached_property
    def _by_number(self) -> Longs:
        return np.argsort(self.numbers)


class Queue:
    """Once a proposal of some kind is decided, the scores of that kind are chances of acceptance."""

    def __init__(self, pool: ProposalTable, verdicts: Sequence[Feedback]) -> None:
        self.pool = pool
        verdicts = sorted(verdicts)
        positions = pool.positions([verdict.proposal for verdict in verdicts])
        self.verdicts = [
            verdict for verdict, position in zip(verdicts, positions, strict=True) if position >= 0
        ]
        self.decided = positions[positions >= 0]
        self.is_pending = np.ones(len(pool.numbers), dtype=np.bool_)
        self.is_pending[self.decided] = False
        self.scores = self._learned_scores() if self.verdicts else pool.first_scores

    def scores_of(self, ids: Sequence[str]) -> list[float | None]:
        return [float(self.scores[at]) if at >= 0 else None for at in self.pool.positions(ids).tolist()]

    def best(self, count: int | None, among: Flags | None = None) -> Longs:
        """Positions of the next proposals to review, best first. A few are there to explore."""
        chosen = self.sequence(count, among)
        return chosen[np.lexsort((chosen, -self.scores[chosen]))]

    def sequence(self, count: int | None, among: Flags | None = None) -> Longs:
        """The same proposals for one card at a time, with those that explore spread among them."""
        wanted = np.flatnonzero(self.is_pending if among is None else self.is_pending & among)
        count = len(wanted) if count is None else min(count, len(wanted))
        scores = self.scores[wanted]
        contenders = wanted[scores >= np.partition(scores, -count)[-count]] if count else wanted[:0]
        best = contenders[np.argsort(-self.scores[contenders], kind="stable")[:count]]
        if not self.verdicts or count == len(wanted):
            return best
        turns = np.flatnonzero((len(self.verdicts) + 1 + np.arange(count)) % EXPLORE_EVERY == 0)
        scouts = self._scouts(wanted, best)[: len(turns)] if len(turns) else turns
        return np.insert(best[: count - len(scouts)], turns[: len(scouts)] - np.arange(len(scouts)), scouts)

    def _scouts(self, wanted: Longs, best: Longs) -> Longs:
        """The best proposal of each relation that is not among `best`, by how good it might turn out."""
        relations = self.pool.relations
        highest = np.zeros(relations.max() + 1)
        np.maximum.at(highest, relations[wanted], self.scores[wanted])
        highest[relations[best]] = np.inf
        leaders = wanted[self.scores[wanted] == highest[relations[wanted]]]
        leaders = leaders[np.argsort(relations[leaders], kind="stable")]
        leaders = leaders[run_starts(relations[leaders])]
        tried = np.bincount(relations[self.decided], minlength=len(highest))[relations[leaders]]
        chance = self.scores[leaders].clip(1e-9, 1 - 1e-9)
        hope = np.log(chance / (1 - chance)) + _EXPLORATION_BONUS / np.sqrt(1 + tried)
        scouts: Longs = leaders[np.argsort(-hope, kind="stable")]
        return scouts

    def _learned_scores(self) -> Floats:
        accepted = np.array([verdict.accepted for verdict in self.verdicts])
        sizes = Counter(verdict.bulk for verdict in self.verdicts)
        weights = [
            1 if each.bulk is None else min(1, _WEIGHT_OF_BULK / sizes[each.bulk]) for each in self.verdicts
        ]
        log_odds = acceptance_log_odds(
            self.pool.groups, self.decided, accepted, np.array(weights, dtype=np.float64)
        )
        kinds = self.pool.traits[:, FeedbackFeature.KIND]
        return np.where(
            np.isin(kinds, np.unique(kinds[self.decided])),
            1 / (1 + np.exp(-log_odds)),
            self.pool.first_scores,
        )
