"""Gradient-boosted trees for a yes-or-no outcome, as the ranker and the matcher use them.

The same examples always give the same trees.
"""

import os
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from kbgraph.errors import KbgraphError
from kbgraph.graph.arrays import Flags, Floats

# OpenMP's threads spin while they wait, which is ruinous when Neo4j or a worker needs the same cores.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
try:
    import lightgbm
except OSError as error:
    raise KbgraphError(
        "LightGBM needs the OpenMP library: `apt install libgomp1` on Debian and Ubuntu, "
        f"`brew install libomp` on macOS. ({error})"
    ) from error


class Trees:
    """A fitted model, which scores rows of features and says what each feature added.

    `text` is the whole model, in LightGBM's text format: data, never code.
    """

    def __init__(self, text: str, *, threads: int = 1) -> None:
        self.text = text
        self._threads = threads

    def log_odds(self, features: Floats) -> Floats:
        """To be added to the `base` that the trees were fitted on, if there was one."""
        return self._predict(features, (0,), raw_score=True)

    def contributions(self, features: Floats) -> Floats:
        """Each feature's part in each row's log-odds, and a last column for what all rows share."""
        return self._predict(features, (0, features.shape[1] + 1), pred_contrib=True)

    def grouped_contributions(self, features: Floats, group_of: Sequence[int]) -> Floats:
        """Like `contributions`, for groups of features, and far quicker: each split is credited with how
        much it moves its tree's value."""
        totals = np.zeros((len(features), max(group_of) + 1))
        trees = self._booster.dump_model()["tree_info"]
        leaves = self._predict(features, (0, len(trees)), pred_leaf=True).reshape(len(features), len(trees))
        for tree, reached in zip(trees, leaves.T.astype(np.intp), strict=True):
            by_leaf = np.zeros((tree["num_leaves"], totals.shape[1]))
            waiting = [(tree["tree_structure"], by_leaf[0].copy())]
            while waiting:
                node, credit = waiting.pop()
                if "split_feature" not in node:
                    by_leaf[node.get("leaf_index", 0)] = credit
                    continue
                for child in (node["left_child"], node["right_child"]):
                    waiting.append((child, credit.copy()))
                    change = child.get("internal_value", child.get("leaf_value")) - node["internal_value"]
                    waiting[-1][1][group_of[node["split_feature"]]] += change
            totals += by_leaf[reached]
        return totals

    def _predict(self, features: Floats, empty_shape: tuple[int, ...], **output: Any) -> Floats:
        if not len(features):
            return np.zeros(empty_shape)
        # Columns beyond those that it was fitted on are ignored, so an older model outlasts a new feature.
        features = features[:, : self._booster.num_feature()]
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
    """Train trees on rows of features and their labels.

    NaN is a missing value. `base` is log-odds to start from. `monotone` has a sign for each feature.
    """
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
