"""Boosted trees for a yes-or-no outcome. The same examples always give the same trees."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import lightgbm
import numpy as np

from kbgraph.graph.arrays import Flags, Floats


class Trees:
    """`text` is the whole model, in LightGBM's text format: data, never code."""

    def __init__(self, text: str, *, threads: int = 1) -> None:
        self.text = text
        self._threads = threads

    def log_odds(self, features: Floats) -> Floats:
        """To be added to the `base` that the trees were fitted on, if there was one."""
        return self._predict(features, (0,), raw_score=True)

    def contributions(self, features: Floats) -> Floats:
        """Each feature's part in each row's log-odds, and a last column for what all rows share."""
        return self._predict(features, (0, features.shape[1] + 1), pred_contrib=True)

    def _predict(self, features: Floats, empty_shape: tuple[int, ...], **output: Any) -> Floats:
        if not len(features):
            return np.zeros(empty_shape)
        return np.asarray(self._booster.predict(features, num_threads=self._threads, **output))

    @cached_property
    def _booster(self) -> lightgbm.Booster:
        return lightgbm.Booster(model_str=self.text)


def fit_trees(
    features: Floats,
    labels: Flags,
    *,
    rounds: int,
    leaves: int,
    learning_rate: float,
    min_leaf: int,
    weights: Floats | None = None,
    base: Floats | None = None,
    monotone: Sequence[int] | None = None,
    threads: int = 1,
    **tuning: Any,
) -> Trees:
    """NaN is a missing value. `base` is log-odds to start from. `monotone` has 1, -1 or 0 for each feature."""
    parameters = {
        "objective": "binary",
        "num_leaves": leaves,
        "learning_rate": learning_rate,
        "min_data_in_leaf": min_leaf,
        "min_data_in_bin": 1,
        "lambda_l2": 1.0,
        "max_bin": 127,
        "feature_pre_filter": False,
        "num_threads": threads,
        # Each feature's histogram is then summed by one thread, so the thread count changes nothing.
        "deterministic": True,
        "force_col_wise": True,
        "seed": 0,
        "verbosity": -1,
        **({"monotone_constraints": list(monotone)} if monotone else {}),
        **tuning,
    }
    examples = lightgbm.Dataset(features, labels.astype(np.float32), weight=weights, init_score=base)
    return Trees(lightgbm.train(parameters, examples, rounds).model_to_string(), threads=threads)


def probability(log_odds: Floats) -> Floats:
    chance: Floats = 1 / (1 + np.exp(-np.clip(log_odds, -30, 30)))
    return chance
