"""Blocking: picks the few pairs that are worth scoring, and the first matches where no link is known."""

import numpy as np

from kbgraph.graph.arrays import Floats, Ids, Integers, places_in_runs, run_starts
from kbgraph.linking.learned.attribute_alignment import Alignment, NumberField
from kbgraph.linking.learned.candidate_pairs import CandidatePairs, union
from kbgraph.linking.learned.inverted_index import search
from kbgraph.linking.learned.source_table import SourceTable
from kbgraph.linking.sparse import (
    Matrix,
    column_counts,
    hstack,
    matrix,
    overlap,
    rows_of,
    scaled,
    unit_rows,
    with_weights,
)
from kbgraph.linking.text_features import inverse_document_frequency

_BY_WORDS = 8
_BY_TRIGRAMS = 6
_BACKWARDS = 2
_NEAREST = 4
_MAX_RUNNER_UP_RATIO = 0.8  # the next best may have this share of a first match's score


class CandidateIndex:
    """Finds likely partners without comparing every pair of entities.

    Entities meet under keys: words, whole values, trigrams, and whatever `extra` adds.
    """

    def __init__(
        self,
        left: SourceTable,
        right: SourceTable,
        alignment: Alignment | None,
        extra: list[tuple[Matrix, Matrix]],
    ) -> None:
        self._place = alignment.place if alignment else None
        texts = left.profiles.texts
        values = []
        spelled = []
        for number, table in enumerate((left, right)):
            trust, is_spelled = _attribute_weights(table, number, alignment)
            values.append(_weighted_values(table, trust))
            spelled.append(_weighted_values(table, trust * is_spelled))
        everything = np.arange(len(texts.whole))
        whole = matrix(everything, texts.whole, (len(everything), len(everything)))
        by_word = _idf_weighted(*(each @ texts.words for each in values))
        self._wholes = _idf_weighted(*(each @ whole for each in values))
        extras = [_idf_weighted(*pair) for pair in extra]
        self._by_words = []
        self._by_trigrams = []
        for number in (0, 1):
            others = [pair[number] for pair in extras]
            words = unit_rows(hstack([by_word[number], self._wholes[number] * 0.5, *others]))
            self._by_words.append(words)
            trigrams = unit_rows(spelled[number] @ texts.trigrams)
            self._by_trigrams.append(unit_rows(hstack([trigrams, words * 0.6])))

    def candidates(self, rows: Ids, columns: Ids) -> CandidatePairs:
        """Among the given rows and columns."""
        found: list[tuple[Integers, Integers]] = []
        for (mine, theirs), count in ((self._by_words, _BY_WORDS), (self._by_trigrams, _BY_TRIGRAMS)):
            mine = mine[rows]
            theirs = theirs[columns]
            found.append(search(mine, theirs, count).pairs())
            if len(columns) <= 3 * len(rows):
                found.append(search(theirs, mine, _BACKWARDS).pairs()[::-1])
        if self._place:
            found.append(_nearest(self._place, rows, columns))
        row, column = union(*found)
        return CandidatePairs(rows[row], columns[column])

    def first_matches(self) -> CandidatePairs:
        """Pairs that are each other's best by a clear lead, and share a rare value or most of their words."""
        mine, theirs = self._by_trigrams
        forward = search(mine, theirs, 2)
        rows = np.flatnonzero(forward.entity[:, 0] >= 0)
        columns = forward.entity[rows, 0]
        score = forward.score[rows, 0]
        back = search(theirs[columns], mine, 2)
        is_clear = back.entity[:, 0] == rows
        is_clear &= np.maximum(forward.score[rows, 1], back.score[:, 1]) <= _MAX_RUNNER_UP_RATIO * score
        left, right = self._wholes
        is_rare = (column_counts(left) == 1) & (column_counts(right) == 1)
        rare = rows_of(scaled(left, is_rare.astype(np.float32)))
        strongest = overlap(rare, rows_of(right), rows, columns).largest
        is_enough = (score >= 0.5) | (strongest >= 0.3 * np.log(left.shape[0] + right.shape[0]) ** 2)
        return union((rows[is_clear & is_enough], columns[is_clear & is_enough]))


def _attribute_weights(table: SourceTable, number: int, alignment: Alignment | None) -> tuple[Floats, Floats]:
    """For each attribute, how much its words count, and how much its spelling."""
    trust = table.profiles.trust * table.is_text
    trust[[each.attribute for each in table.quantities if each.kind == "number"]] *= 0.4
    if alignment is None or not alignment.texts:
        spelled: Floats = (
            np.sqrt(table.holders / table.size) * (table.variety > 0.3) * (table.mean_words < 25)
        )
        spelled[[each.attribute for each in table.quantities]] = 0
        spelled[~table.profiles.is_direct] = 0
        return trust, spelled
    trust *= 0.25
    spelled = np.zeros(len(trust))
    if alignment.names:
        trust[list((alignment.names.left, alignment.names.right)[number])] = 0.7
    best = max(field.lift for field in alignment.texts)
    for place, field in reversed(list(enumerate(alignment.texts))):
        attribute = (field.left, field.right)[number][0]
        trust[attribute] = max(trust[attribute], np.sqrt(field.lift / best))
        spelled[attribute] = place == 0 or (field.is_distinctive and table.mean_words[attribute] < 25)
    return trust, spelled


def _weighted_values(table: SourceTable, trust: Floats) -> Matrix:
    """Neither many values nor a long text may drown the rest."""
    entity, attribute, value = table.values.where(trust[table.values.attribute] > 0)
    group = np.cumsum(run_starts(entity, attribute)) - 1
    words = np.bincount(group, np.diff(table.profiles.texts.words.indptr)[value])[group]
    damping = np.maximum(np.sqrt(np.bincount(group)[group]), np.maximum(words / 12, 1) ** 0.75)
    return matrix(entity, value, (table.size, len(table.profiles.texts.raw)), trust[attribute] / damping)


def _idf_weighted(left: Matrix, right: Matrix) -> tuple[Matrix, Matrix]:
    counts = column_counts(left), column_counts(right)
    weights = inverse_document_frequency(counts[0] + counts[1], left.shape[0] + right.shape[0])
    # A key that only one side has can never match, and says less about the entity than its rarity claims.
    weights[(counts[0] == 0) | (counts[1] == 0)] *= 0.5
    for each in (left, right):
        each.sort_indices()
    return (
        scaled(with_weights(left, np.minimum(left.data, 1)), weights),
        scaled(with_weights(right, np.minimum(right.data, 1)), weights),
    )


def _nearest(place: NumberField, rows: Ids, columns: Ids) -> tuple[Integers, Integers]:
    from scipy.spatial import KDTree  # type: ignore[import-untyped,unused-ignore]

    mine = place.left_points[rows]
    theirs = place.right_points[columns]
    asking, placed = (np.flatnonzero(np.isfinite(each).all(axis=1)) for each in (mine, theirs))
    # Many entities on one spot would make each query read them all.
    placed = placed[np.lexsort(theirs[placed].T)]
    placed = placed[places_in_runs(*theirs[placed].T) < _NEAREST]
    if not len(asking) or not len(placed):
        return asking[:0], placed[:0]
    count = min(_NEAREST, len(placed))
    _, nearest = KDTree(theirs[placed]).query(mine[asking], count)
    return np.repeat(asking, count), placed[nearest.ravel()]
