"""Computes the features from which the model scores a pair. Each rises with similarity.

For the aligned attributes `name` and `title`, they include the trigram cosine and the share of common
words.
"""

from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Floats, Ids
from kbgraph.linking.learned.attribute_alignment import Alignment, NumberField, TextField
from kbgraph.linking.learned.candidate_pairs import CandidatePairs
from kbgraph.linking.learned.link_statistics import Correspondence, MissingWordWeights
from kbgraph.linking.learned.source_table import SourceTable
from kbgraph.linking.learned.text_comparison import Spellings, TextComparison, compare_texts, shared_texts
from kbgraph.linking.sparse import Matrix, Singles, binary, matrix, overlap, rows_of, scaled
from kbgraph.shards import Executor

_SHARD_SIZE = 50_000


class FeatureValues(NamedTuple):
    """What one group of features measured, for many pairs."""

    features: list[Floats]
    similarity: Floats | None = None  # from 0 to 1, to show
    closest: tuple[Ids, Ids] | None = None  # the two values that were most alike


class FeatureGroup(NamedTuple):
    """Features that belong together, and are one line of a link's evidence.

    Either compares the attributes `left` and `right`, or is about whole entities and has a `text`.
    """

    measure: Callable[[Ids, Ids], FeatureValues]
    left: tuple[int, ...] = ()
    right: tuple[int, ...] = ()
    text: str = ""
    texts: TextComparison | None = None  # what `measure` does, in a form that workers can take


def stacked(measured: list[FeatureValues]) -> Singles:
    return np.stack([feature for each in measured for feature in each.features], axis=1, dtype=np.float32)


def feature_groups_for(
    left: SourceTable,
    right: SourceTable,
    alignment: Alignment,
    word_idf: Floats,
    correspondences: list[Correspondence],
    missing_words: MissingWordWeights | None,
    neighbours: tuple[Matrix, Matrix] | None,
) -> list[FeatureGroup]:
    texts = [*alignment.texts, *filter(None, [alignment.names])]
    feature_groups = [_text(left, right, field, word_idf) for field in texts]
    feature_groups += map(_number, [*alignment.numbers, *filter(None, [alignment.place])])
    feature_groups += map(_correspondence, correspondences)
    feature_groups += [
        _any_attribute(left, right, word_idf),
        _word_distance(left, right, alignment.paper_weights),
    ]
    if texts:
        feature_groups.append(_main_words(left, right, texts[0], word_idf, missing_words))
    if neighbours:
        feature_groups.append(_neighbours(*neighbours))
    return feature_groups


def measure_in_shards(groups: list[FeatureGroup], pairs: CandidatePairs, executor: Executor) -> Singles:
    """The features of many pairs. The executor compares their texts, which is most of the work."""
    batches = [pairs.where(slice(at, at + _SHARD_SIZE)) for at in range(0, pairs.size, _SHARD_SIZE)]
    shared = shared_texts([each.texts for each in groups if each.texts])
    measured = []
    with closing(executor.map(compare_texts, shared, [each._asdict() for each in batches])) as results:
        for batch, result in zip(batches, results, strict=True):
            texts = (FeatureValues(list(result[str(number)])) for number in range(len(result)))
            measured.append(stacked([next(texts) if each.texts else each.measure(*batch) for each in groups]))
    return np.concatenate(measured)


def _text(left: SourceTable, right: SourceTable, field: TextField, word_idf: Floats) -> FeatureGroup:
    texts = left.profiles.texts
    comparison = TextComparison(
        rows_of(left.value_matrix(field.left)),
        rows_of(right.value_matrix(field.right)),
        rows_of(scaled(left.words(field.left), word_idf)),
        rows_of(scaled(right.words(field.right), word_idf)),
        field.is_distinctive,
        Spellings(rows_of(texts.trigrams), texts.spellings, texts.word_spellings),
    )

    def measure(rows: Ids, columns: Ids) -> FeatureValues:
        return FeatureValues(*comparison.measure(rows, columns))

    return FeatureGroup(measure, field.left, field.right, texts=comparison)


def _number(field: NumberField) -> FeatureGroup:
    def measure(rows: Ids, columns: Ids) -> FeatureValues:
        closeness = field.closeness(rows, columns)
        return FeatureValues([closeness], np.maximum(closeness, 0))

    return FeatureGroup(measure, field.left, field.right)


def _correspondence(values: Correspondence) -> FeatureGroup:
    def measure(rows: Ids, columns: Ids) -> FeatureValues:
        lift = values.log_lift(rows, columns)
        return FeatureValues([lift], np.minimum(1 / (1 + np.exp(-lift)), 0.99))

    return FeatureGroup(measure, values.left.attributes, values.right.attributes)


def _any_attribute(left: SourceTable, right: SourceTable, word_idf: Floats) -> FeatureGroup:
    """Finds values that one source has put in another attribute."""
    weighted = [scaled(table.all_words, word_idf) for table in (left, right)]
    mine, theirs = map(rows_of, weighted)
    lengths = [np.maximum(np.sqrt(each.power(2).sum(axis=1)), 1e-9) for each in weighted]

    def measure(rows: Ids, columns: Ids) -> FeatureValues:
        shared = overlap(mine, theirs, rows, columns)
        cosine = shared.product / (lengths[0][rows] * lengths[1][columns])
        return FeatureValues([cosine, np.sqrt(shared.largest)])

    return FeatureGroup(measure, text="rare words in common, in any attribute")


def _word_distance(left: SourceTable, right: SourceTable, weights: list[Floats]) -> FeatureGroup:
    """1 / l, for the right entity as a candidate for the left."""
    texts = left.profiles.texts
    mine = rows_of(left.words(tuple(np.flatnonzero(weights[0] >= 0.05).tolist())))
    weighted = matrix(np.zeros(0, np.int32), np.zeros(0, np.int32), (right.size, texts.words.shape[1]))
    for attribute in np.argsort(-weights[1], kind="stable")[:8].tolist():
        if weights[1][attribute] >= 0.05:
            weighted = weighted + right.words((attribute,)) * np.float32(weights[1][attribute])
    theirs = rows_of(weighted)

    def measure(rows: Ids, columns: Ids) -> FeatureValues:
        return FeatureValues([np.log1p(overlap(mine, theirs, rows, columns).product)])

    return FeatureGroup(measure, text="the distance by shared words and attribute weights")


def _main_words(
    left: SourceTable,
    right: SourceTable,
    field: TextField,
    word_idf: Floats,
    missing_words: MissingWordWeights | None,
) -> FeatureGroup:
    """Whether the other entity has the words of the main attribute anywhere, and its codes in particular."""
    code_idf = word_idf * left.profiles.texts.word_has_digit
    everything = rows_of(left.all_words), rows_of(right.all_words)
    asked = []
    for number, words in enumerate((left.words(field.left), right.words(field.right))):
        for weights in (word_idf, code_idf):
            weighted = scaled(words, weights)
            if weighted.nnz >= 0.05 * weighted.shape[0]:
                asked.append((number, rows_of(weighted), weighted.sum(axis=1), weights is code_idf))

    def measure(rows: Ids, columns: Ids) -> FeatureValues:
        features = missing_words.log_odds(rows, columns) if missing_words else []
        ends = (rows, columns)
        for number, words, totals, are_codes in asked:
            found = overlap(words, everything[1 - number], ends[number], ends[1 - number])
            total = totals[ends[number]]
            features.append(found.product / np.where(total > 0, total, np.nan))
            if are_codes:
                features += [found.largest, -np.log1p(np.maximum(total - found.product, 0))]
        return FeatureValues(features)

    return FeatureGroup(measure, field.left, field.right)


def _neighbours(left: Matrix, right: Matrix) -> FeatureGroup:
    weighted = rows_of(left), rows_of(binary(right))
    totals = left.sum(axis=1), right.sum(axis=1)

    def measure(rows: Ids, columns: Ids) -> FeatureValues:
        shared = overlap(*weighted, rows, columns).product
        mine = totals[0][rows]
        theirs = totals[1][columns]
        smaller = np.minimum(mine, theirs)
        smaller = np.where(smaller > 0, smaller, np.nan)
        return FeatureValues(
            [shared / smaller, shared / np.maximum(smaller, np.maximum(mine, theirs)), np.log1p(shared)]
        )

    return FeatureGroup(measure, text="neighbours that are linked themselves")
