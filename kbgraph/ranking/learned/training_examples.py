"""Collects the ranker's training set from graphs with hidden facts, and fits trees to it."""

import numpy as np

from kbgraph import progress
from kbgraph.graph.arrays import Flags, Floats, Ids
from kbgraph.graph.graph import Facts
from kbgraph.graph.steps import backward, forward
from kbgraph.learning.trees import Trees, fit_trees
from kbgraph.ranking.learned.candidate_scores import Signal
from kbgraph.ranking.learned.value_signals import VALUE_SIGNAL_COUNT
from kbgraph.shards import available_cores

MIN_FACTS = 2000
_MIN_POSITIVES = 100
_NEGATIVES_KEPT_WHOLE = 8


class TooSmallError(Exception):
    """The graph has too few facts, or too few that can be found again, to learn from."""


class Examples:
    """A training set in the making: features of candidates, labelled by whether each is a hidden fact."""

    def __init__(self) -> None:
        self.random = np.random.default_rng(0)
        self.positives = 0
        self._parts: list[tuple[Floats, Flags, Floats]] = []

    def add(self, features: Floats, labels: Flags, keep_negatives: Floats | float = 1.0) -> None:
        """Negatives abound, so only a random share is kept, and each then weighs for those that are not."""
        probability = np.where(labels, 1.0, keep_negatives)
        kept = self.random.random(len(labels)) < probability
        self._parts.append((features[kept], labels[kept], 1 / probability[kept]))
        self.positives += int(labels.sum())

    def add_shortlists(self, features: Floats, labels: Flags) -> None:
        """Keeps all of a query's best negatives, and fewer and fewer further down."""
        self.add(features, labels, np.minimum(1, _NEGATIVES_KEPT_WHOLE / (features[:, Signal.RANK] + 1)))

    def fit(self, *, rounds: int, max_leaves: int, learning_rate: float, min_gain: float = 0) -> Trees:
        """With a `min_gain`, trees split only on clear differences, and small leaves are damped."""
        if self.positives < _MIN_POSITIVES:
            raise TooSmallError
        features, labels, weights = map(np.concatenate, zip(*self._parts, strict=True))
        self._parts.clear()
        if np.isnan(features[:, -VALUE_SIGNAL_COUNT:]).all():
            features = features[:, :-VALUE_SIGNAL_COUNT]
        with progress.task("Training the ranker"):
            return fit_trees(
                features,
                labels,
                weights=weights,
                rounds=rounds,
                leaves=int(np.clip(self.positives // 200, 4, max_leaves)),
                learning_rate=learning_rate,
                min_leaf=50,
                threads=available_cores(),
                feature_fraction=0.4,
                max_bin=63,
                lambda_l2=min(200, self.positives / 40) if min_gain else 10,
                min_gain_to_split=min_gain,
            )


def both_directions(facts: Facts) -> tuple[Ids, Ids, Ids]:
    """Head steps, sources and targets: all facts from their subjects, then all from their objects."""
    relation, subject, target = facts
    return (
        np.concatenate([forward(relation), backward(relation)]),
        np.concatenate([subject, target]),
        np.concatenate([target, subject]),
    )
