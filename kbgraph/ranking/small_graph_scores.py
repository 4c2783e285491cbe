"""Scores missing facts from their rules' counts, for a graph that is too small to train a ranker on.

A rule's confidence is no such score. If a rule holds in 60 of 100 cases, the other 40 are mostly its
mistakes. If it holds in 90, the other 10 may well be the tenth of its facts that the graph lacks.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np

from kbgraph.graph.arrays import Floats
from kbgraph.rules.rule import Rule

# What is believed before any count is seen: the share of its facts that a graph lacks, ...
_MISSING = np.array([0.02, 0.05, 0.1, 0.15, 0.2, 0.3])[:, None]
_MISSING_PRIOR = np.array([0.15, 0.2, 0.3, 0.17, 0.12, 0.06])[:, None]
# ... and how often a rule is right. Most are coincidences, and some are laws.
_PRECISION = np.append(np.linspace(0.01, 0.99, 50), 1.0)
_LAW_SHARE = 0.05
_PRECISION_PRIOR = np.append((1 - _PRECISION[:-1]) ** 2 + 0.02, 0.0)
_PRECISION_PRIOR *= (1 - _LAW_SHARE) / _PRECISION_PRIOR.sum()
_PRECISION_PRIOR[-1] = _LAW_SHARE
_STORED = _PRECISION * (1 - _MISSING)  # the confidence that the two together give
_MAX_SCORE = 0.99


class PredictionScores:
    """Gives each rule the probability that a fact which it predicts, and the graph lacks, is true.

    A relation's best rule shows how many of its facts are missing, and so what its other rules are worth.
    """

    def __init__(self, rules: Iterable[Rule]) -> None:
        ordered = sorted(rules, key=lambda rule: (rule.smoothed_confidence, rule.support))
        self._best = {rule.head.predicate: (rule.support, rule.body_size) for rule in ordered}
        self._probability = cache(_probability)

    def __call__(self, rule: Rule) -> float:
        return self._probability((rule.support, rule.body_size), self._best[rule.head.predicate])


def _probability(counts: tuple[int, int], best_counts: tuple[int, int]) -> float:
    missing = _MISSING_PRIOR
    if counts != best_counts:
        missing = _weights(*best_counts, missing).sum(axis=1, keepdims=True)
    is_true = _PRECISION * _MISSING / (1 - _STORED)
    return _MAX_SCORE * float(np.average(is_true, weights=_weights(*counts, missing)))


def _weights(support: int, body_size: int, missing_prior: Floats) -> Floats:
    """By Bayes' rule, for each share of missing facts and each precision."""
    log_likelihood = support * np.log(_STORED) + (body_size - support) * np.log1p(-_STORED)
    weights: Floats = np.exp(log_likelihood - log_likelihood.max()) * missing_prior * _PRECISION_PRIOR
    return weights
