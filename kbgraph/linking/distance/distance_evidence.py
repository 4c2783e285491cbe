"""Explains a link of the distance method by the words that the two entities share."""

from collections import defaultdict
from functools import cache

import numpy as np

from kbgraph.graph.short_names import short_name
from kbgraph.linking.attributes import SHOWN_VALUES
from kbgraph.linking.distance.attribute_weights import WeightedPattern
from kbgraph.linking.distance.entity_words import EntityWords
from kbgraph.linking.entity_sources import Sources
from kbgraph.linking.link_results import AttributeComparison


class DistanceEvidence:
    """Builds the side-by-side table of a link.

    Each feature attribute of one entity, beside the other's attribute that shares most words with it.
    """

    def __init__(self, words: EntityWords, sources: Sources) -> None:
        self._words = words
        self._source = sources.of
        self._labels = [short_name(name) for name in words.attributes.names]
        self._held = cache(self._read)

    def compare(self, subject: int, target: int, pattern: WeightedPattern) -> list[AttributeComparison]:
        mine = self._features(subject, pattern)
        theirs = self._features(target, pattern)
        rows = []
        for attribute, (weight, words, values) in theirs.items():
            closest = max(mine, key=lambda each: (len(mine[each][1] & words), mine[each][0]), default=None)
            if closest is None or not mine[closest][1] & words:
                rows.append(AttributeComparison(self._labels[attribute], (), values, None, 0.0))
                continue
            _, my_words, my_values = mine[closest]
            name = " ~ ".join(dict.fromkeys((self._labels[closest], self._labels[attribute])))
            shared = len(my_words & words)
            rows.append(
                AttributeComparison(
                    name, my_values, values, round(shared / len(my_words | words), 3), weight * shared
                )
            )
        total = sum(row.share for row in rows) or 1
        return sorted(
            (row._replace(share=round(row.share / total, 3)) for row in rows), key=lambda row: -row.share
        )[:10]

    def _features(
        self, entity: int, pattern: WeightedPattern
    ) -> dict[int, tuple[float, set[int], tuple[str, ...]]]:
        weights = pattern.all_weights.get(int(self._source[entity]))
        weighed = (
            (1.0 if weights is None else float(weights[key]), key, held)
            for key, held in self._held(entity).items()
        )
        return {
            key: (weight, *held)
            for weight, key, held in weighed
            if weight > 0 and weight >= pattern.threshold
        }

    def _read(self, entity: int) -> dict[int, tuple[set[int], tuple[str, ...]]]:
        _, attributes, words = self._words.held_by(np.array([entity]))
        held = defaultdict(set)
        for attribute, word in zip(attributes.tolist(), words.tolist(), strict=True):
            held[attribute].add(word)
        values = self._words.shown_values(entity)
        return {
            attribute: (some, tuple(values[attribute][:SHOWN_VALUES])) for attribute, some in held.items()
        }
