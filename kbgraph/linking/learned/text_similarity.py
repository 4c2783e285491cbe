"""Measures how alike the texts of two entities are, for many pairs of entities at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kbgraph.graph.arrays import Ids
from kbgraph.graph.compiled import inlined, kernel
from kbgraph.linking.sparse import Rows, Singles
from kbgraph.linking.text_features import TRIGRAM_COUNT, PackedStrings

_Bits = NDArray[np.uint64]

_MAX_VALUE_PAIRS = 2000
_MAX_WORD_PAIRS = 1600  # beyond this, words match only if they are equal


class ValueSimilarity(NamedTuple):
    """How alike two entities' closest values are in spelling, which forgives typing errors.

    There is an entry for each pair of entities: NaN or -1 if one has no value.
    """

    trigrams: Singles  # their cosine
    letters: Singles  # the longest common subsequence, as a share of both
    start: Singles  # the common start, as a share of the shorter
    left_value: Ids
    right_value: Ids


class WordCoverage(NamedTuple):
    """How many of each entity's words the other has, in any order: "J. Smith" nearly covers "Smith, John".

    Words are weighted by rarity. An entry is NaN if one entity has no words.
    """

    left: Singles  # the share of the left's words that the right has, near misses counting in part
    right: Singles
    shared: Singles  # the weight of those that are equal


def value_similarity(
    left: Rows, right: Rows, rows: Ids, columns: Ids, trigrams: Rows, spellings: PackedStrings
) -> ValueSimilarity:
    scores = np.full((3, len(rows)), np.nan, np.float32)
    values = np.full((2, len(rows)), -1, np.int32)
    found = ValueSimilarity(*scores, *values)
    scratch = np.zeros(TRIGRAM_COUNT, np.float32), np.zeros(256, np.uint64)
    _value_similarity(left, right, rows, columns, trigrams, spellings, *scratch, found)
    return found


def word_coverage(left: Rows, right: Rows, rows: Ids, columns: Ids, words: PackedStrings) -> WordCoverage:
    found = WordCoverage(*np.full((3, len(rows)), np.nan, np.float32))
    longest = max(int(np.diff(side.starts).max(initial=0)) for side in (left, right))
    _word_coverage(
        left, right, rows, columns, words, np.zeros((2, longest), np.float32), np.zeros(256, np.uint64), found
    )
    return found


@kernel
def _value_similarity(
    left: Rows,
    right: Rows,
    rows: Ids,
    columns: Ids,
    trigrams: Rows,
    spellings: PackedStrings,
    weight_of: Singles,
    masks: _Bits,
    found: ValueSimilarity,
) -> None:
    """Finds each pair's two values with the highest trigram cosine. `weight_of` is all 0 between values."""
    for pair in range(len(rows)):
        first = right.starts[columns[pair]]
        last = right.starts[columns[pair] + 1]
        start = left.starts[rows[pair]]
        end = left.starts[rows[pair] + 1]
        if first == last or start == end:
            continue
        best = -1.0
        one = left.items[start]
        other = right.items[first]
        for i in range(start, min(end, start + 1 + _MAX_VALUE_PAIRS // (last - first))):
            mine = left.items[i]
            for at in range(trigrams.starts[mine], trigrams.starts[mine + 1]):
                weight_of[trigrams.items[at]] = trigrams.weights[at]
            for j in range(first, last):
                theirs = right.items[j]
                cosine = 0.0
                for at in range(trigrams.starts[theirs], trigrams.starts[theirs + 1]):
                    cosine += weight_of[trigrams.items[at]] * trigrams.weights[at]
                if cosine > best:
                    best = cosine
                    one = mine
                    other = theirs
            for at in range(trigrams.starts[mine], trigrams.starts[mine + 1]):
                weight_of[trigrams.items[at]] = 0
        found.trigrams[pair] = min(best, 1.0)
        found.letters[pair] = _common_letters(spellings, one, other, masks)
        found.start[pair] = _common_start(spellings, one, other)
        found.left_value[pair] = one
        found.right_value[pair] = other


@kernel
def _word_coverage(
    left: Rows,
    right: Rows,
    rows: Ids,
    columns: Ids,
    words: PackedStrings,
    matched: Singles,
    masks: _Bits,
    found: WordCoverage,
) -> None:
    """Matches equal words first, then near misses among the rest.

    `matched[0]` and `matched[1]` say, from 0 to 1, how well each left and each right word is matched so
    far.
    """
    for pair in range(len(rows)):
        start = left.starts[rows[pair]]
        first = right.starts[columns[pair]]
        mine = left.starts[rows[pair] + 1] - start
        theirs = right.starts[columns[pair] + 1] - first
        if not mine or not theirs:
            continue
        for at in range(max(mine, theirs)):
            matched[0, at] = matched[1, at] = 0
        i = j = 0
        shared = 0.0
        while i < mine and j < theirs:
            one = left.items[start + i]
            other = right.items[first + j]
            if one == other:
                matched[0, i] = matched[1, j] = 1
                shared += left.weights[start + i]
            i += one <= other
            j += other <= one
        for i in range(mine if mine * theirs <= _MAX_WORD_PAIRS else 0):
            if matched[0, i] >= 1:
                continue
            for j in range(theirs):
                if matched[1, j] < 1:
                    near = _near_miss(words, left.items[start + i], right.items[first + j], masks)
                    matched[0, i] = max(matched[0, i], near)
                    matched[1, j] = max(matched[1, j], near)
        found.left[pair] = _share(left.weights, start, mine, matched[0])
        found.right[pair] = _share(right.weights, first, theirs, matched[1])
        found.shared[pair] = shared


@inlined
def _share(weights: Singles, start: int, count: int, matched: Singles) -> float:
    part = total = 0.0
    for at in range(count):
        part += weights[start + at] * matched[at]
        total += weights[start + at]
    return part / total


@inlined
def _near_miss(words: PackedStrings, one: int, other: int, masks: _Bits) -> float:
    """Below 1: an initial, an abbreviation or a misspelling. Codes and numbers have none."""
    starts, letters = words
    length = starts[one + 1] - starts[one]
    other_length = starts[other + 1] - starts[other]
    shorter = min(length, other_length)
    if not shorter or min(letters[starts[one + 1] - 1], letters[starts[other + 1] - 1]) < ord("a"):
        return 0.0
    if letters[starts[one]] == letters[starts[other]]:
        if _common_start(words, one, other) == 1:
            return 0.6 if shorter < 3 else 0.8
    elif shorter < 5 or abs(length - other_length) > 1:
        return 0.0
    common = _common_letters(words, one, other, masks)
    return 0.9 * common if common >= 0.7 else 0.0


@inlined
def _common_start(texts: PackedStrings, one: int, other: int) -> float:
    start = texts.starts[one]
    first = texts.starts[other]
    shorter = min(texts.starts[one + 1] - start, texts.starts[other + 1] - first)
    same = 0
    while same < shorter and texts.letters[start + same] == texts.letters[first + same]:
        same += 1
    return float(same / shorter)


@inlined
def _common_letters(texts: PackedStrings, one: int, other: int, masks: _Bits) -> float:
    """Hyyrö's bit-parallel longest common subsequence, over the first 64 letters. `masks` stays all 0."""
    start = texts.starts[one]
    first = texts.starts[other]
    length = min(texts.starts[one + 1] - start, 64)
    other_length = min(texts.starts[other + 1] - first, 64)
    for at in range(length):
        masks[texts.letters[start + at]] |= np.uint64(1) << np.uint64(at)
    unmatched = ~np.uint64(0)
    for at in range(other_length):
        matches = unmatched & masks[texts.letters[first + at]]
        unmatched = (unmatched + matches) | (unmatched - matches)
    common = length
    for at in range(length):
        masks[texts.letters[start + at]] = 0
        common -= np.int64((unmatched >> np.uint64(at)) & np.uint64(1))
    return float(2 * common / (length + other_length))
