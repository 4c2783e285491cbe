"""Turns the odds of single pairs into probabilities, given that an entity has one partner or none.

Two equally good candidates for one entity get at most 0.5 each, however high their odds.
"""

import numpy as np

from kbgraph.graph.arrays import Floats, Ids

_STEPS = 20
_MAX_LOG_ODDS = 20.0
_MAX_PRIOR_ODDS = 10.0  # higher odds would pair off whatever is left over


def match_probabilities(rows: Ids, columns: Ids, log_odds: Floats, prior_odds: float) -> Floats:
    """The probability of each pair, which rests on its margin over the competing pairs on both sides.

    It is belief propagation over all one-to-one matchings, each weighted by the product of its pairs' odds.
    """
    weight = np.exp(np.clip(log_odds, -_MAX_LOG_ODDS, _MAX_LOG_ODDS)) * prior_odds
    row_message = weight
    for _ in range(_STEPS):
        column_message = weight / (1 + np.maximum(np.bincount(rows, row_message)[rows] - row_message, 0))
        row_message = weight / (
            1 + np.maximum(np.bincount(columns, column_message)[columns] - column_message, 0)
        )
    return np.asarray(row_message / (1 + np.bincount(rows, row_message)[rows]))


def estimate_prior_odds(
    rows: Ids, columns: Ids, log_odds: Floats, free: tuple[int, int], column_count: int
) -> float:
    """The prior odds of having a partner, by expectation maximisation over the `free` rows and columns.

    The model saw only entities that have a partner. Where few others seem to, it must be believed less.
    """
    prior_odds = 1.0
    for _ in range(4):
        matched = float(match_probabilities(rows, columns, log_odds, prior_odds).sum())
        alone = [max(count - matched, 0) + 2 for count in free]
        prior_odds = min((matched + 1) / alone[0] * (column_count + 2) / alone[1], _MAX_PRIOR_ODDS)
    return prior_odds
