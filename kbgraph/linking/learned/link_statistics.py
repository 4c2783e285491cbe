"""Evidence beyond similarity, counted from links: values that go together, words that a partner may lack,
and neighbours that are linked themselves.

A pair's own link is left out of its counts, or the matcher would learn to trust its own answers.
"""

from itertools import product

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Ids, Longs, distinct_rows, places_in_runs
from kbgraph.graph.graph import Graph
from kbgraph.linking.learned.source_table import Category, SourceTable
from kbgraph.linking.sparse import Matrix, column_counts, matrix, row_of_entries, scaled
from kbgraph.linking.text_features import inverse_document_frequency

_MAX_CORRESPONDENCES = 4
_MIN_GAIN = 0.1
_FOLDS = 5
_PRIOR_COUNT = 10  # how many ordinary cases a word is assumed to have had
_MAX_NEIGHBOURS = 200


class Correspondence:
    """Matches values that go together without looking alike, such as "DE" and "Germany".

    It counts how often each value on the left is linked to each on the right.
    """

    def __init__(self, left: Category, right: Category, rows: Ids, columns: Ids) -> None:
        self.left = left
        self.right = right
        both = (left.codes[rows] >= 0) & (right.codes[columns] >= 0)
        mine = left.codes[rows[both]]
        theirs = right.codes[columns[both]]
        self._shares = [np.bincount(codes[codes >= 0]) / np.sum(codes >= 0) for _, codes in (left, right)]
        shape = (len(self._shares[0]), len(self._shares[1]))
        self._together = matrix(mine, theirs, shape, np.ones(len(mine)))
        self._totals = np.bincount(mine, minlength=shape[0]), np.bincount(theirs, minlength=shape[1])
        self._own_label = np.full(len(left.codes), -1)
        self._own_label[rows[both]] = theirs
        self.gain = float(np.nansum(self.log_lift(rows, columns))) / len(rows)

    def log_lift(self, rows: Ids, columns: Ids) -> Floats:
        """How much likelier the two values are in a linked pair than in a random one."""
        lifts = np.full(len(rows), np.nan)
        at = np.flatnonzero((self.left.codes[rows] >= 0) & (self.right.codes[columns] >= 0))
        if len(at):
            mine = self.left.codes[rows[at]]
            theirs = self.right.codes[columns[at]]
            own_label = self._own_label[rows[at]]
            together = self._together[mine, theirs] - (own_label == theirs)
            forward = (together / self._shares[1][theirs] + 1) / (
                self._totals[0][mine] - (own_label >= 0) + 1
            )
            back = (together / self._shares[0][mine] + 1) / (
                self._totals[1][theirs] - (own_label == theirs) + 1
            )
            lifts[at] = np.log(forward * back) / 2
        return lifts

    def keys(self) -> tuple[Matrix, Matrix]:
        """Index keys under which entities with corresponding values meet."""
        usual = self._together.argmax(axis=1)
        usual = np.where(self._totals[0] > 0, usual, -1)
        translated: Longs = np.where(self.left.codes >= 0, usual[self.left.codes], -1)
        left, right = (
            matrix(np.flatnonzero(codes >= 0), codes[codes >= 0], (len(codes), len(self._shares[1])))
            for codes in (translated, self.right.codes)
        )
        return left, right


def correspondences(left: SourceTable, right: SourceTable, rows: Ids, columns: Ids) -> list[Correspondence]:
    found = [Correspondence(*pair, rows, columns) for pair in product(left.categories, right.categories)]
    chosen: list[Correspondence] = []
    for each in sorted(found, key=lambda each: -each.gain):
        uses = sum((each.left is other.left) + (each.right is other.right) for other in chosen)
        if each.gain >= _MIN_GAIN and uses < 2 and len(chosen) < _MAX_CORRESPONDENCES:
            chosen.append(each)
    return chosen


class MissingWordWeights:
    """Says how much it matters that one name lacks a word of the other: little for "Inc", much for "II"."""

    def __init__(self, left: Matrix, right: Matrix, rows: Ids, columns: Ids, is_link: Flags) -> None:
        frequent = np.flatnonzero(column_counts(left) + column_counts(right) >= 4)
        self._left = left[:, frequent]
        self._right = right[:, frequent]
        self._weights = []
        for missing in self._missing(rows, columns):
            pair = row_of_entries(missing)
            cell = (is_link[pair] * _FOLDS + rows[pair] % _FOLDS) * len(frequent) + missing.indices
            counts = np.bincount(cell, minlength=2 * _FOLDS * len(frequent)).reshape(2, _FOLDS, len(frequent))
            wrong, right_ones = counts.sum(axis=1, keepdims=True) - counts
            usual = (is_link.sum() + 1) / ((~is_link).sum() + 1)
            self._weights.append(np.log((right_ones / usual + _PRIOR_COUNT) / (wrong + _PRIOR_COUNT)))

    def log_odds(self, rows: Ids, columns: Ids) -> list[Floats]:
        """For the words that only the left has, and for those that only the right has."""
        found = []
        for missing, weights in zip(self._missing(rows, columns), self._weights, strict=True):
            pair = row_of_entries(missing)
            found.append(np.bincount(pair, weights[rows[pair] % _FOLDS, missing.indices], len(rows)))
        return [each.astype(np.float64) for each in found]

    def _missing(self, rows: Ids, columns: Ids) -> list[Matrix]:
        difference = self._left[rows] - self._right[columns]
        return [difference > 0, difference < 0]


def linked_neighbours(
    graph: Graph, cluster: Ids, left: SourceTable, right: SourceTable
) -> tuple[Matrix, Matrix] | None:
    """Each side's neighbours by cluster, weighted by rarity. Only clusters that both sides reach."""
    one = np.concatenate([graph.facts.subject, graph.facts.object])
    other = cluster[np.concatenate([graph.facts.object, graph.facts.subject])]
    reached = []
    for table in (left, right):
        mine = table.position[one] >= 0
        reached.append(distinct_rows(table.position[one[mine]], other[mine]))
    counts = [np.bincount(clusters, minlength=len(cluster)) for _, clusters in reached]
    in_both = (counts[0] > 0) & (counts[1] > 0)
    if not in_both.any():
        return None
    weights = inverse_document_frequency(counts[0] + counts[1], left.size + right.size)
    found = []
    for table, (entity, clusters) in zip((left, right), reached, strict=True):
        entity = entity[in_both[clusters]]
        clusters = clusters[in_both[clusters]]
        kept = places_in_runs(entity) < _MAX_NEIGHBOURS
        found.append(scaled(matrix(entity[kept], clusters[kept], (table.size, len(cluster))), weights))
    return found[0], found[1]
