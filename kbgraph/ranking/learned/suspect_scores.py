"""Scores stored facts as wrong, by how many errors the graph shows signs of.

Some fact always looks worst, so looking odd earns no score. If a hundred facts had a wrong end, about ten
would look as bad as the worst tenth of the facts that were corrupted in training. Rare but true facts seldom
look that bad, so counting those that do says how many errors there are to find.
"""

import numpy as np

from kbgraph.graph.arrays import Floats
from kbgraph.learning.logistic_regression import sigmoid

MAX_SCORE = 0.99

_TAIL_SHARES = np.array([0.1, 0.25, 0.5])
_SMOOTHING = 4
# The trees have seen the corrupted facts, and are surer of them than they would be of new ones.
_OVERFIT_FROM = -4.5
_OVERFIT_SHRINK = 0.4
# Errors may all lie in a relation whose corrupted facts never look as bad as those of the others.
_CLEARLY_WRONG = -5.2
_DOUBTFUL = -3.0  # a fact with these log-odds gets half of its score


def suspect_scores(log_odds: Floats, corrupted: Floats) -> Floats:
    """From the log-odds of being true of all stored facts, and the sorted ones of corrupted facts."""
    corrupted = np.maximum(corrupted, _OVERFIT_FROM + _OVERFIT_SHRINK * (corrupted - _OVERFIT_FROM))
    order = np.argsort(log_odds, kind="stable")
    ordered = log_odds[order]
    counts = np.searchsorted(ordered, np.maximum(np.quantile(corrupted, _TAIL_SHARES), _CLEARLY_WRONG))
    errors = (counts * counts / (counts + _SMOOTHING) / _TAIL_SHARES).min()

    # Of the facts around each rank, the share that those errors account for.
    # It is at most their share of all facts up to that rank.
    expected = np.append(0, errors * np.searchsorted(corrupted, ordered) / len(corrupted))
    rank = np.arange(1, len(ordered) + 1)
    first = rank * 2 // 3
    last = np.minimum(rank * 3 // 2, len(ordered))
    share = (expected[last] - expected[first]) / (last - first)
    share = np.minimum(share, expected[rank] / (rank + 1))
    share = np.maximum.accumulate(share[::-1])[::-1]
    scores = np.empty(len(order))
    scores[order] = MAX_SCORE * np.minimum(share, 1) * sigmoid(_DOUBTFUL - ordered)
    return scores
