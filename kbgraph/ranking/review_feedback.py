"""Learns from the decisions so far how likely each proposal is to be accepted.

After a few rejections of `spouse` proposals from one rule, that rule's other `spouse` proposals sink.

It is a logistic regression on top of the first score, with one weight for each group of proposals that
share some features. Weights are drawn towards 0, so a group moves only as far as its decisions warrant. It
is fitted anew each time: the same decisions give the same scores, and an undo leaves no trace.
"""

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Longs
from kbgraph.learning.logistic_regression import OneHotInputs, fit_logistic
from kbgraph.proposals.feedback_features import FeedbackFeature

_FIRST_SCORE = len(FeedbackFeature)  # its bin, as one more feature

# The features that define each kind of group, and the variance of such groups' weights.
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
_NEWTON_STEPS = 6
_MAX_PROBABILITY = 0.995


class FeatureGroups:
    """The groups that each proposal belongs to, worked out once so that each new decision costs little."""

    def __init__(self, first_scores: Floats, features: Longs) -> None:
        probability = np.clip(first_scores, 1e-4, _MAX_PROBABILITY)
        self.first_log_odds = np.log(probability / (1 - probability))
        columns = [*np.ascontiguousarray(features.T), np.floor(self.first_log_odds).astype(np.int64)]
        self.slots = np.empty((len(_GROUPS), len(features)), dtype=np.int32)
        for position, group in enumerate(_GROUPS):
            key = np.full(len(features), position + 1, dtype=np.uint64)
            for feature in group:
                key = ((key * _MIXER) ^ columns[feature].view(np.uint64)) * _MIXER
            self.slots[position] = key >> np.uint64(64 - _TABLE_BITS)


def acceptance_log_odds(groups: FeatureGroups, decided: Longs, accepted: Flags, weights: Floats) -> Floats:
    """For every proposal. `decided` are positions in `groups`; the other two have an entry for each."""
    used, slots = np.unique(groups.slots[:, decided], return_inverse=True)
    slots = slots.reshape(len(_GROUPS), len(decided))
    precision = np.empty(len(used))
    precision[slots] = 1 / np.array(list(_GROUPS.values()))[:, None]

    table = np.zeros(1 << _TABLE_BITS, dtype=np.float32)
    table[used] = fit_logistic(
        OneHotInputs(slots, len(used)),
        accepted,
        weights,
        ridge=precision,
        offset=groups.first_log_odds[decided],
        max_steps=_NEWTON_STEPS,
    )
    log_odds = groups.first_log_odds.copy()
    for column in groups.slots:
        log_odds += table[column]
    return log_odds
