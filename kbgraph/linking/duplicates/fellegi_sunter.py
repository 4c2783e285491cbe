"""Weighs levels of agreement as Fellegi and Sunter do, and fits the weights without labels by EM.

A level's weight is log(m / u): m is its share among duplicates, and u among pairs of different things.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Floats, Integers
from kbgraph.learning.logistic_regression import sigmoid
from kbgraph.linking.duplicates.comparison_levels import DIFFERENT, EQUAL, LEVEL_COUNT, MISSING, PARTIAL
from kbgraph.linking.duplicates.field_dependence import Dependence

_PRIOR_PAIRS = 8  # the prior counts as this many duplicates
_STEPS = 5
_MAX_AGAINST_AN_IDENTIFIER = 5.0
_MIN_M = 0.002  # so that no one field can outweigh all others


class FieldPrior(NamedTuple):
    """What is assumed of one field before any duplicate is seen."""

    m: tuple[float, ...]  # for each level
    # Without this bound, EM takes any pairs that are alike in some fields, such as one customer's orders.
    max_differing: float
    is_identifier: bool = False


class FellegiSunter:
    """Gives the log-odds that two records describe one thing."""

    def __init__(
        self, priors: Sequence[FieldPrior], dependences: list[Dependence], record_count: int
    ) -> None:
        self._prior_m = np.array([each.m for each in priors])
        self._max_differing = np.array([each.max_differing for each in priors])
        self._identifiers = [at for at, each in enumerate(priors) if each.is_identifier]
        self._dependences = dependences
        self._pair_count = record_count * (record_count - 1) / 2
        self._set(self._prior_m, record_count / 10)

    def weights(self, levels: Integers, log_u: Floats) -> Floats:
        """Each field's part of each pair's log-odds. The weaker of two dependent fields counts less."""
        own: Floats = np.take_along_axis(self._log_m, levels.astype(np.intp), axis=1) - log_u
        weights = own.copy()
        for one, other, overlap in self._dependences:
            is_weaker = np.abs(own[one]) < np.abs(own[other])
            repeated = np.where(is_weaker, own[one], own[other]) * (own[one] * own[other] > 0) * overlap
            weights[one] -= repeated * is_weaker
            weights[other] -= repeated * ~is_weaker
        # One move changes street, town and phone at once. With an equal identifier, that is one difference.
        at = np.flatnonzero((levels[self._identifiers] == EQUAL).any(axis=0))
        against = weights[:, at].clip(max=0)
        weights[:, at] -= against * (
            1 - _MAX_AGAINST_AN_IDENTIFIER / np.maximum(-against.sum(axis=0), _MAX_AGAINST_AN_IDENTIFIER)
        )
        return weights

    def log_odds(self, levels: Integers, log_u: Floats) -> Floats:
        return np.asarray(self.weights(levels, log_u).sum(axis=0) + self.prior_log_odds)

    def fit(self, levels: Integers, log_u: Floats, trust: Floats, labels: Floats, stands_for: float) -> None:
        """Fits m and the number of duplicates on a sample, of which each pair `stands_for` some candidates.

        `trust` scales each pair's probability. `labels` are 1 or 0 for decided pairs, and else NaN.
        """
        for _ in range(_STEPS):
            probability = np.where(np.isnan(labels), sigmoid(self.log_odds(levels, log_u)) * trust, labels)
            counts = np.stack([np.bincount(row, probability, LEVEL_COUNT) for row in levels])
            self._set(counts + _PRIOR_PAIRS * self._prior_m, float(probability.sum()) * stands_for)

    def _set(self, counts: Floats, duplicates: float) -> None:
        m = counts.copy()
        m[:, MISSING] = 0
        m /= m.sum(axis=1, keepdims=True)
        differing = m[:, PARTIAL : DIFFERENT + 1].sum(axis=1)
        bounded = np.minimum(differing, self._max_differing)
        m[:, PARTIAL:] *= (bounded / differing)[:, None]
        m[:, :PARTIAL] *= ((1 - bounded) / (1 - differing))[:, None]
        m[:, MISSING] = 1
        self._log_m = np.log(np.maximum(m, _MIN_M)).astype(np.float32)
        self.prior_log_odds = float(np.log(min((duplicates + 0.5) / self._pair_count, 0.5)))
