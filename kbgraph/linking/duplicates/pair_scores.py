"""What the matcher of records and the matcher of names both give: scores of pairs, and their evidence."""

from typing import NamedTuple, Protocol

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Longs
from kbgraph.learning.logistic_regression import OneHotInputs, fit_logistic
from kbgraph.linking.learned.candidate_pairs import CandidatePairs
from kbgraph.proposals.proposal import Comparison, Reason

MAX_LOG_ODDS = 12.0
MIN_LOG_ODDS = -20.0
# Low enough that a third record, which fits both of two twins, does not join them.
CONTRADICTED_LOG_ODDS = -60.0
FEATURE_VALUES = 128

_MAX_TAUGHT_LOG_ODDS = 4.0
_RIDGE = 0.3
_RIDGE_OF_NOTHING = 1e6  # a feature of 0 is the usual case, and has no coefficient


class PairScores(NamedTuple):
    """How likely each pair is to be one thing."""

    log_odds: Floats
    # What decisions generalise over: for each feature and pair, a number below FEATURE_VALUES.
    features: Longs
    ceiling: Floats  # the highest log-odds that decisions on other pairs can give it

    def where(self, at: Longs) -> "PairScores":
        return PairScores(self.log_odds[at], self.features[:, at], self.ceiling[at])


class PairEvidence(NamedTuple):
    """Why one pair is or is not thought to be one thing."""

    reason: str
    compared: tuple[Comparison, ...]
    reasons: tuple[Reason, ...] = ()
    objections: tuple[str, ...] = ()


class PairMatcher(Protocol):
    """A method that has been fitted on one group of entities, which it numbers from 0."""

    candidates: CandidatePairs
    scores: PairScores  # of the candidates

    def score(self, pairs: CandidatePairs) -> PairScores: ...

    def explain(self, pairs: CandidatePairs) -> list[PairEvidence]: ...


class DecisionModel:
    """Corrects scores by what reviewers decided on pairs with the same features.

    Rejecting a few pairs that differ only in their room number lowers all such pairs, and hardly any other.
    """

    def __init__(self, decided: PairScores, is_same: Flags) -> None:
        self._coefficients: Floats = np.zeros(len(decided.features) * FEATURE_VALUES)
        if len(is_same):
            ridge = np.full(len(self._coefficients), _RIDGE)
            ridge[::FEATURE_VALUES] = _RIDGE_OF_NOTHING
            self._coefficients = fit_logistic(
                self._inputs(decided),
                is_same,
                np.ones(len(is_same)),
                ridge=ridge,
                offset=decided.log_odds.clip(-_MAX_TAUGHT_LOG_ODDS, _MAX_TAUGHT_LOG_ODDS),
                max_steps=20,
            )
            self._coefficients[::FEATURE_VALUES] = 0

    def log_odds(self, scores: PairScores) -> Floats:
        if not self._coefficients.any():
            return scores.log_odds
        # A score moves in proportion, so that decisions can also overturn one that was sure.
        scale = np.maximum(np.abs(scores.log_odds) / _MAX_TAUGHT_LOG_ODDS, 1)
        moved = scores.log_odds + scale * self._inputs(scores).times(self._coefficients)
        return np.asarray(moved.clip(CONTRADICTED_LOG_ODDS, scores.ceiling))

    def _inputs(self, scores: PairScores) -> OneHotInputs:
        firsts = np.arange(len(scores.features)) * FEATURE_VALUES
        return OneHotInputs(scores.features + firsts[:, None], len(self._coefficients))
