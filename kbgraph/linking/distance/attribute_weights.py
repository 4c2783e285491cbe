"""Learns how much each attribute counts in the distance, and the threshold under which it is dropped."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from kbgraph.graph.arrays import Floats, Ids
from kbgraph.linking.attribute_ranks import attribute_ranks
from kbgraph.linking.distance.distances import TargetIndex, Weights
from kbgraph.linking.distance.entity_words import EntityWords
from kbgraph.linking.distance.source_patterns import Edges, Instance, closed_frequent_patterns, sources_in
from kbgraph.linking.entity_sources import Sources
from kbgraph.shards import Executor

_THRESHOLDS = (0.0, 0.05, 0.2, 0.5)
_FOLDS = 3
_MAX_CASES_PER_FOLD = 80


@dataclass(frozen=True)
class WeightedPattern:
    """A pattern of sources with its attribute weights, ready to fill instances."""

    edges: Edges
    support: int
    all_weights: Weights
    threshold: float

    @property
    def weights(self) -> Weights:
        return _above(self.all_weights, self.threshold)


def weighted_patterns(
    words: EntityWords, sources: Sources, instances: list[Instance], executor: Executor
) -> list[WeightedPattern]:
    found = []
    for edges, support in closed_frequent_patterns(instances).items():
        having = [instance.members for instance in instances if edges <= instance.edges]
        members = {
            source: np.array([each[source] for each in having], np.int32)
            for source in sorted(sources_in(edges))
        }
        found.append(
            WeightedPattern(
                edges, support, _weights(words, members), _best_threshold(words, sources, members, executor)
            )
        )
    return found


def pattern_for(
    patterns: list[WeightedPattern], present: Collection[int], missing: int
) -> WeightedPattern | None:
    """The one that covers most of an instance and least besides; of equals, the most frequent."""

    def fit(pattern: WeightedPattern) -> tuple[int, int, int]:
        inside = pattern.all_weights.keys()
        return len(inside & present), -len(inside), pattern.support

    usable = (each for each in patterns if missing in each.all_weights and fit(each)[0])
    return max(usable, key=fit, default=None)


def _weights(words: EntityWords, members: dict[int, Ids]) -> dict[int, Floats]:
    ranks = attribute_ranks([words.held_by(each) for each in members.values()], len(words.attributes.names))
    return {source: rank / len(members[source]) for source, rank in zip(members, ranks, strict=True)}


def _above(weights: Weights, threshold: float) -> Weights:
    return {source: np.where(some >= threshold, some, 0) for source, some in weights.items()}


def _best_threshold(
    words: EntityWords, sources: Sources, members: dict[int, Ids], executor: Executor
) -> float:
    """By cross-validation: take one entity out of each held-out instance, and find it again."""
    order = list(members)
    numbers = np.arange(len(members[order[0]]))
    found = np.zeros(len(_THRESHOLDS))
    for fold in range(_FOLDS if len(numbers) >= _FOLDS else 0):
        learned = _weights(
            words, {source: each[numbers % _FOLDS != fold] for source, each in members.items()}
        )
        held_out = numbers[fold::_FOLDS]
        held_out = held_out[:: -(-len(held_out) // _MAX_CASES_PER_FOLD)]
        right_by_attributes: dict[bytes, float] = {}
        for at, threshold in enumerate(_THRESHOLDS):
            weights = _above(learned, threshold)
            kept = np.concatenate(list(weights.values())).tobytes()
            if kept not in right_by_attributes:
                right_by_attributes[kept] = 0
                for turn, missing in enumerate(order):
                    if len(some := held_out[turn :: len(order)]):
                        rest = {source: members[source][some] for source in order if source != missing}
                        target = TargetIndex(words, sources.entities(missing), weights[missing])
                        near = target.nearest(rest, weights, executor).best()
                        is_right = near.candidate == members[missing][some][near.instance]
                        right_by_attributes[kept] += float(np.sum(is_right / near.ties))
            found[at] += right_by_attributes[kept]
    return _THRESHOLDS[int(np.argmax(found))]
