"""Compares the aligned texts of many pairs of entities, in this process or as shards on workers."""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Floats, Ids
from kbgraph.linking.learned.text_similarity import value_similarity, word_coverage
from kbgraph.linking.sparse import Rows
from kbgraph.linking.text_features import PackedStrings
from kbgraph.shards import Arrays, shard_function


class Spellings(NamedTuple):
    """The letters of all texts and words of a graph."""

    trigrams: Rows
    texts: PackedStrings
    words: PackedStrings


class TextComparison(NamedTuple):
    """One pair of aligned attributes, with a row for each entity of either source."""

    left_values: Rows
    right_values: Rows
    left_words: Rows
    right_words: Rows
    is_distinctive: bool
    spellings: Spellings

    def measure(self, rows: Ids, columns: Ids) -> tuple[list[Floats], Floats, tuple[Ids, Ids]]:
        """The features, a similarity to show, and the two values that are most alike."""
        trigrams, texts, words = self.spellings
        alike = value_similarity(self.left_values, self.right_values, rows, columns, trigrams, texts)
        covered = word_coverage(self.left_words, self.right_words, rows, columns, words)
        features: list[Floats] = [
            alike.trigrams,
            np.maximum(covered.left, covered.right),
            np.log1p(covered.shared),
        ]
        if self.is_distinctive:
            features += [covered.left, covered.right, alike.letters, alike.start]
        similarity = np.maximum(alike.trigrams, (covered.left + covered.right) / 2)
        return features, similarity, (alike.left_value, alike.right_value)


def shared_texts(comparisons: list[TextComparison]) -> Arrays:
    """What `compare_texts` needs. All the comparisons have the same spellings."""
    parts: dict[str, Rows | PackedStrings] = comparisons[0].spellings._asdict() if comparisons else {}
    for number, each in enumerate(comparisons):
        parts |= {f"{number}.{place}": rows for place, rows in enumerate(each[:4])}
    arrays = {
        f"{name}.{field}": array for name, part in parts.items() for field, array in part._asdict().items()
    }
    return arrays | {"is_distinctive": np.array([each.is_distinctive for each in comparisons], np.bool_)}


@shard_function
def compare_texts(shared: Arrays, shard: Arrays) -> Arrays:
    """The features of each comparison, under its number."""

    def rows(name: str) -> Rows:
        return Rows(*(shared[f"{name}.{field}"] for field in Rows._fields))

    def strings(name: str) -> PackedStrings:
        return PackedStrings(shared[f"{name}.starts"], shared[f"{name}.letters"])

    found = {}
    for number, is_distinctive in enumerate(shared["is_distinctive"].tolist()):
        left_values, right_values, left_words, right_words = (rows(f"{number}.{place}") for place in range(4))
        spellings = Spellings(rows("trigrams"), strings("texts"), strings("words"))
        comparison = TextComparison(
            left_values, right_values, left_words, right_words, is_distinctive, spellings
        )
        found[str(number)] = np.stack(comparison.measure(shard["rows"], shard["columns"])[0])
    return found
