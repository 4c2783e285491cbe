"""From the odds of single pairs to the chance of each, given that an entity has one partner or none."""

import numpy as np

from kbgraph.graph.arrays import Floats, Ids

_STEPS = 20
_MAX_LOG_ODDS = 20.0
_MAX_PRIOR_ODDS = 10.0  # higher odds would pair off whatever is left over


def match_probabilities(rows: Ids, columns: Ids, log_odds: Floats, boost: float) -> Floats:
    """Belief propagation over all one-to-one matchings, each weighted by the product of its pairs' odds.

    A pair's chance therefore rests on its margin over its rivals, on both sides.
    """
    weight = np.exp(np.clip(log_odds, -_MAX_LOG_ODDS, _MAX_LOG_ODDS)) * boost
    claim = weight
    for _ in range(_STEPS):
        offer = weight / (1 + np.maximum(np.bincount(rows, claim)[rows] - claim, 0))
        claim = weight / (1 + np.maximum(np.bincount(columns, offer)[columns] - offer, 0))
    return np.asarray(claim / (1 + np.bincount(rows, claim)[rows]))


def estimate_prior_odds(
    rows: Ids, columns: Ids, log_odds: Floats, free: tuple[int, int], column_count: int
) -> float:
    """The prior odds of having a partner, by expectation maximisation over the `free` rows and columns.

    The model saw only entities that have a partner. Where few others seem to, it must be believed less.
    """
    boost = 1.0
    for _ in range(4):
        matched = float(match_probabilities(rows, columns, log_odds, boost).sum())
        alone = [max(count - matched, 0) + 2 for count in free]
        boost = min((matched + 1) / alone[0] * (column_count + 2) / alone[1], _MAX_PRIOR_ODDS)
    return boost
