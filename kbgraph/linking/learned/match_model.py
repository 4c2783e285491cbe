"""Scores a pair of entities from its features: a logistic model that needs few links, refined by trees."""

import numpy as np

from kbgraph.graph.arrays import Flags, Floats
from kbgraph.learning.logistic_regression import DenseInputs, fit_logistic
from kbgraph.learning.trees import Trees, fit_trees

_PRIOR_SPAN = 8.0  # before any data: the log-odds between a typical link and a typical non-link
_RIDGE = 3.0
_MIN_LINKS_FOR_TREES = 60
MIN_LOG_ODDS = -12.0  # no more work is spent on pairs below these log-odds


class MatchModel:
    """Gives the log-odds that two entities are the same. It is fitted when it is built.

    More similarity never lowers the score, which keeps it sane on pairs unlike any it has seen.
    """

    def __init__(self, features: Floats, is_link: Flags, weights: Floats, *, with_trees: bool) -> None:
        is_missing = np.isnan(features)
        filled = np.nan_to_num(features)
        typical_link, self._typical = (
            weights[some] @ filled[some] / np.maximum(weights[some] @ ~is_missing[some], 1e-9)
            for some in (is_link, ~is_link)
        )
        self._spread = np.maximum(np.where(is_missing, 0, features - self._typical).std(axis=0), 0.15)
        # Features that go missing together share one indicator.
        patterns = {
            np.packbits(column).tobytes(): at for at, column in enumerate(is_missing.T) if column.any()
        }
        self._indicated = np.array(sorted(patterns.values()), dtype=np.int64)

        inputs = self._inputs(features)
        count = features.shape[1]
        gap = np.maximum(typical_link - self._typical, 0) / self._spread
        prior = np.zeros(inputs.shape[1])
        prior[:count] = _PRIOR_SPAN * gap / max(gap @ gap, 1e-9)
        prior[-1] = -0.6 * _PRIOR_SPAN
        self._weights = _fit_linear(inputs, is_link, weights, prior, count)
        self._trees: Trees | None = None
        base = inputs @ self._weights
        hard = is_link | (base > MIN_LOG_ODDS)
        if with_trees and min(is_link.sum(), (hard & ~is_link).sum()) >= _MIN_LINKS_FOR_TREES:
            self._trees = fit_trees(
                features[hard],
                is_link[hard],
                rounds=50,
                leaves=6,
                learning_rate=0.15,
                min_leaf=10,
                weights=weights[hard],
                base=base[hard],
                monotone=[1] * count,
                feature_fraction=0.5,
                max_bin=63,
            )

    def linear_log_odds(self, features: Floats) -> Floats:
        """Without the trees, and so too simple to learn a wrong link by heart."""
        return np.asarray(self._inputs(features) @ self._weights.astype(np.float32), dtype=np.float64)

    def log_odds(self, features: Floats) -> Floats:
        odds = self.linear_log_odds(features)
        if self._trees:
            is_scored = odds > MIN_LOG_ODDS
            odds[is_scored] += self._trees.log_odds(features[is_scored])
        return odds

    def contributions(self, features: Floats) -> Floats:
        """Each feature's part in the log-odds, against a typical wrong candidate."""
        terms = self._inputs(features) * self._weights
        parts: Floats = terms[:, : features.shape[1]]
        if self._trees:
            parts += self._trees.contributions(features)[:, :-1]
        return parts

    def _inputs(self, features: Floats) -> Floats:
        count = features.shape[1]
        inputs = np.ones((len(features), count + len(self._indicated) + 1), np.float32)
        np.subtract(features, self._typical, out=inputs[:, :count], casting="unsafe")
        inputs[:, :count] /= self._spread
        inputs[:, count:-1] = 2 * np.isnan(features[:, self._indicated])
        inputs[np.isnan(inputs)] = 0
        return inputs


def _fit_linear(inputs: Floats, labels: Flags, weights: Floats, prior: Floats, feature_count: int) -> Floats:
    """The columns are the features, whose coefficients stay at 0 or above, the indicators and the bias."""
    ridge = np.full(len(prior), _RIDGE)
    ridge[feature_count:-1] = 0.5
    ridge[-1] = 0.05
    lower_bounds = np.where(np.arange(len(prior)) < feature_count, 0, -np.inf)
    return fit_logistic(
        DenseInputs(inputs),
        labels,
        weights,
        ridge=ridge,
        prior=prior,
        lower_bounds=lower_bounds,
        max_steps=25,
        tolerance=1e-3,
    )
