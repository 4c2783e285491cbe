"""Turns the trees' odds into the probability that a fact is true.

In training, the facts that the graph really lacks counted as false, beside the hidden ones that counted as
true. If it lacks as many as were hidden, the odds that the trees give are that probability. The surest
candidates show when it does not: where they hold two real gaps for each hidden fact, it lacks twice as many.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Ids, Longs
from kbgraph.ranking.learned.holdout import VISIBLE_SHARE

SUREST_SHARE = 0.3  # of the hidden facts: if fewer are found by confident rules, nothing can be told

_MIN_SCALE = 0.1
_MIN_LEVEL = 0.2  # the graph lacks a third of its facts
_OVERFIT = 1.5  # the trees saw the real gaps as false, and so rate them below the hidden facts
_HIGH_ODDS = 3.0
_FLAT = 0.7
_MIN_AGREEING_RELATIONS = 3
_MIN_HIDDEN_PER_RELATION = 30
_AGREEMENT = 1.4
_SHARPNESS = 10
# Some scores, and how often the facts that had them were true on validation data.
_SAID = (0, 0.2, 0.35, 0.45, 0.57, 0.75, 0.9, 1)
_TRUE = (0, 0.2, 0.38, 0.54, 0.75, 0.9, 0.96, 0.995)


class HeldOut(NamedTuple):
    """The confident candidates of graphs with hidden facts, as the trained trees score them."""

    log_odds: Floats
    is_hidden: Flags
    head: Ids
    hidden_count: int  # found or not

    def surest(self, share: float) -> Longs:
        """The fewest best candidates that hold this share of the hidden facts; none if all hold less."""
        order = np.argsort(-self.log_odds, kind="stable")
        last = int(np.searchsorted(np.cumsum(self.is_hidden[order]), share * self.hidden_count))
        return order[: last + 1 if last < len(order) else 0]

    def odds(self, rows: Longs) -> float:
        hidden = int(self.is_hidden[rows].sum())
        return hidden / (len(rows) - hidden + 1) / VISIBLE_SHARE


def missing_scale(held_out: HeldOut) -> float:
    """How many facts the graph seems to lack, as a multiple of those that were hidden."""
    half = held_out.surest(0.5)
    if _are_certain(held_out, half):
        return max(_OVERFIT / held_out.odds(half), _MIN_SCALE)
    # Otherwise they may only show that a program keeps some relations complete, unless the odds are high.
    odds = held_out.odds(held_out.surest(SUREST_SHARE))
    return max((_HIGH_ODDS / odds) ** 2, _MIN_SCALE) if odds > _HIGH_ODDS else 1.0


def _are_certain(held_out: HeldOut, half: Longs) -> bool:
    """Where more evidence no longer raises the odds, all that are not hidden are real gaps."""
    level = held_out.odds(half)
    if level < max(_MIN_LEVEL, _FLAT * held_out.odds(held_out.surest(0.2))):
        return False
    # One rule that is right three times in four looks the same. Several relations at one level do not.
    by_relation = (half[held_out.head[half] == head] for head in np.unique(held_out.head[half]))
    agreeing = sum(
        held_out.is_hidden[rows].sum() >= _MIN_HIDDEN_PER_RELATION
        and level / _AGREEMENT <= held_out.odds(rows) <= level * _AGREEMENT
        for rows in by_relation
    )
    return bool(agreeing >= _MIN_AGREEING_RELATIONS)


def probabilities(log_odds: Floats, scale: float) -> Floats:
    """The scaled odds, levelled off below 1. A small part still rises, which keeps the surest in order."""
    odds = np.exp(np.minimum(log_odds, 20)) * scale / VISIBLE_SHARE
    levelled = odds / (1 + odds**_SHARPNESS) ** (1 / _SHARPNESS)
    probability: Floats = 0.98 * levelled + 0.015 * odds / (1 + odds)
    return probability


def calibrated(scores: Floats) -> Floats:
    """Raises the middle scores, and keeps their order.

    A sure fact's odds are only estimated to be 1. An error upwards is levelled off and one downwards is not,
    so sure facts stray into the middle. The trees, too, have learned these very facts as false.
    """
    return np.interp(scores, _SAID, _TRUE)
