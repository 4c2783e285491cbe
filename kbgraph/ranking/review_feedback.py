"""Learns the chance that a proposal is accepted from the decisions so far.

It is a logistic regression on top of the first score, with one weight for each group of proposals that
share some traits. Weights are drawn towards 0, so a group moves only as far as its decisions warrant.
It is fitted anew each time: the same decisions give the same scores, and an undo leaves no trace.
"""

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Longs
from kbgraph.proposals.feedback_features import FeedbackFeature

_FIRST_SCORE = len(FeedbackFeature)  # its band, as one more trait

# The traits that define each kind of group, and the variance of such groups' weights.
_GROUPS: dict[tuple[int, ...], float] = {
    (FeedbackFeature.KIND,): 1.0,
    (FeedbackFeature.KIND, _FIRST_SCORE): 0.3,
    (FeedbackFeature.KIND, FeedbackFeature.KNOWN_VALUES): 0.3,
    (FeedbackFeature.KIND, FeedbackFeature.SOURCE_DEGREE): 0.1,
    (FeedbackFeature.KIND, FeedbackFeature.PLACE): 0.2,
    (FeedbackFeature.KIND, FeedbackFeature.SOURCE_FIT): 0.1,
    (FeedbackFeature.KIND, FeedbackFeature.PATH_COUNT): 0.1,
    (FeedbackFeature.KIND, FeedbackFeature.SUBJECT): 0.7,
    (FeedbackFeature.KIND, FeedbackFeature.OBJECT): 0.3,
    (FeedbackFeature.RELATION,): 1.5,
    (FeedbackFeature.RELATION, _FIRST_SCORE): 0.15,
    (FeedbackFeature.RELATION, FeedbackFeature.BEST_RULE): 0.7,
    (FeedbackFeature.RELATION, FeedbackFeature.SUBJECT): 0.7,
    (FeedbackFeature.RELATION, FeedbackFeature.OBJECT): 1.0,
    (FeedbackFeature.RELATION, FeedbackFeature.KNOWN_VALUES): 0.5,
    (FeedbackFeature.RELATION, FeedbackFeature.PLACE): 0.2,
    (FeedbackFeature.RELATION, FeedbackFeature.SOURCE_DEGREE): 0.15,
    (FeedbackFeature.RELATION, FeedbackFeature.VALUE_USES): 0.2,
    (FeedbackFeature.RELATION, FeedbackFeature.SOURCE_FIT): 0.2,
    (FeedbackFeature.RELATION, FeedbackFeature.PATH_COUNT): 0.15,
    (FeedbackFeature.RELATION, FeedbackFeature.PATH_CONFIDENCE): 0.2,
    (FeedbackFeature.RELATION, FeedbackFeature.ITEM_CONFIDENCE): 0.2,
    (FeedbackFeature.RELATION, FeedbackFeature.SOURCE_TYPE): 0.7,
}
_TABLE_BITS = 22  # groups are hashed into one table of weights
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_NEWTON_STEPS, _SOLVER_STEPS = 6, 25
_MAX_PROBABILITY = 0.995


class FeatureGroups:
    """The groups of some proposals, worked out once so that each new decision costs little."""

    def __init__(self, first_scores: Floats, traits: Longs) -> None:
        chance = np.clip(first_scores, 1e-4, _MAX_PROBABILITY)
        self.first_log_odds = np.log(chance / (1 - chance))
        columns = [*np.ascontiguousarray(traits.T), np.floor(self.first_log_odds).astype(np.int64)]
        self.slots = np.empty((len(_GROUPS), len(traits)), dtype=np.int32)
        for position, group in enumerate(_GROUPS):
            key = np.full(len(traits), position + 1, dtype=np.uint64)
            for trait in group:
                key = ((key * _MIXER) ^ columns[trait].view(np.uint64)) * _MIXER
            self.slots[position] = key >> np.uint64(64 - _TABLE_BITS)


def acceptance_log_odds(groups: FeatureGroups, decided: Longs, accepted: Flags, weights: Floats) -> Floats:
    """For every proposal. `decided` are positions in `groups`; the other two have an entry for each."""
    used, slots = np.unique(groups.slots[:, decided], return_inverse=True)
    slots = slots.reshape(len(_GROUPS), len(decided))
    precision = np.empty(len(used))
    precision[slots] = 1 / np.array(list(_GROUPS.values()))[:, None]

    table = np.zeros(1 << _TABLE_BITS, dtype=np.float32)
    table[used] = _fit(slots, precision, groups.first_log_odds[decided], accepted, weights)
    log_odds = groups.first_log_odds.copy()
    for column in groups.slots:
        log_odds += table[column]
    return log_odds


def _fit(slots: Longs, precision: Floats, base: Floats, accepted: Flags, weights: Floats) -> Floats:
    """Newton's method, with each step halved until it helps."""

    def per_group(values: Floats) -> Floats:
        return np.bincount(slots.ravel(), np.tile(values, len(slots)), len(precision)).astype(np.float64)

    def loss(fitted: Floats) -> float:
        log_odds = base + fitted[slots].sum(axis=0)
        return float(
            (weights * (np.logaddexp(0, log_odds) - accepted * log_odds)).sum()
            + (precision * fitted**2).sum() / 2
        )

    fitted = np.zeros(len(precision))
    for _ in range(_NEWTON_STEPS):
        chance = 1 / (1 + np.exp(-base - fitted[slots].sum(axis=0)))
        curvature = weights * chance * (1 - chance)
        residual = per_group(weights * (accepted - chance)) - precision * fitted
        # Conjugate gradients, scaled by the diagonal.
        scale, step = 1 / (per_group(curvature) + precision), np.zeros(len(precision))
        direction = scale * residual
        size = first_size = (residual * direction).sum()
        for _ in range(_SOLVER_STEPS):
            if size <= 1e-4 * first_size:
                break
            bent = per_group(curvature * direction[slots].sum(axis=0)) + precision * direction
            length = size / (direction * bent).sum()
            step, residual = step + length * direction, residual - length * bent
            size, earlier = (scale * residual**2).sum(), size
            direction = scale * residual + size / earlier * direction
        before = loss(fitted)
        while loss(fitted + step) > before and np.abs(step).max() > 1e-6:
            step /= 2
        fitted = fitted + step
    return fitted
