"""Compares pairs of records field by field, and gives each comparison one of a few levels of agreement."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import OSA, Prefix
from rapidfuzz.process import cpdist

from kbgraph.graph.arrays import Flags, Floats, Ids, Integers, Longs, expand
from kbgraph.linking.duplicates.value_arrays import KINDS
from kbgraph.linking.learned.candidate_pairs import CandidatePairs, is_among
from kbgraph.linking.sparse import Singles
from kbgraph.linking.text_features import PackedStrings
from kbgraph.shards import Arrays, Executor, shard_function

MISSING = 0
EQUAL = 1
CLOSE = 2  # a typing error, or the same words in another order
SIMILAR = 3  # two typing errors, an abbreviation, or one value within the other
ELSEWHERE = 4  # the other record has the value in another field
PARTIAL = 5
DIFFERENT = 6
LEVEL_COUNT = 7

# Ways in which two names contradict each other.
OTHER_WORD = 1  # "Greta Mabbott" and "Anselm Mabbott". Or one has a number.
OTHER_MARKER = 2  # "Ward 14" and "Ward 15", or "Mr" and "Mrs"

_SHARD_SIZE = 60_000


class Comparisons(NamedTuple):
    """Each array has a row for each field, and a column for each pair."""

    levels: NDArray[np.int8]
    shared: Singles  # the weight of the words that unequal values have in common
    clashes: NDArray[np.int8]  # of names: 0, OTHER_WORD or OTHER_MARKER


def compare(arrays: Arrays, pairs: CandidatePairs, executor: Executor | None = None) -> Comparisons:
    """`arrays` are those of `value_arrays`. Without an executor, this thread does the work."""
    starts = range(0, max(pairs.size, 1), _SHARD_SIZE)
    shards = [pairs.where(slice(at, at + _SHARD_SIZE))._asdict() for at in starts]
    if executor:
        results = list(executor.map(compare_records, arrays, shards))
    else:
        results = [compare_records(arrays, shard) for shard in shards]
    return Comparisons(
        *(np.concatenate([each[name] for each in results], axis=1) for name in Comparisons._fields)
    )


@shard_function
def compare_records(arrays: Arrays, shard: Arrays) -> Arrays:
    rows = shard["rows"]
    columns = shard["columns"]
    shape = (len(arrays["values"]), len(rows))
    found = Comparisons(np.zeros(shape, np.int8), np.zeros(shape, np.float32), np.zeros(shape, np.int8))
    is_own_text = (arrays["kinds"] == KINDS.index("text")) & arrays["is_own"]
    for field, values in enumerate(arrays["values"]):
        kind = KINDS[arrays["kinds"][field]]
        levels, shared, clashes = (each[field] for each in found)
        one = values[rows]
        other = values[columns]
        levels[:] = np.where((one < 0) | (other < 0), MISSING, np.where(one == other, EQUAL, DIFFERENT))
        at = np.flatnonzero(levels == DIFFERENT)
        if kind != "exact" and len(at):
            smaller, larger, back = _distinct_pairs(one[at], other[at])
            alike = _compare_values(arrays, kind, bool(arrays["is_name"][field]), smaller, larger)
            levels[at], shared[at], clashes[at] = (each[back] for each in alike)
        if is_own_text[field] and is_own_text.sum() > 1:
            for mine, theirs in ((one, columns), (other, rows)):
                at = np.flatnonzero((mine >= 0) & ((levels >= PARTIAL) | (levels == MISSING)))
                is_found, weight = _found_in_records(arrays, mine[at], theirs[at])
                at = at[is_found]
                levels[at] = ELSEWHERE
                shared[at] = weight[is_found]
                clashes[at] &= OTHER_MARKER
    return found._asdict()


def _distinct_pairs(one: Integers, other: Integers) -> tuple[Longs, Longs, Longs]:
    keys = np.minimum(one, other).astype(np.int64) << 32 | np.maximum(one, other)
    keys, back = np.unique(keys, return_inverse=True)
    return keys >> 32, keys & 0xFFFFFFFF, back


def _compare_values(
    arrays: Arrays, kind: str, is_name: bool, one: Longs, other: Longs
) -> tuple[Integers, Floats, Integers]:
    """The level, the shared weight and the clash of each pair of unequal values."""
    no_clash = np.zeros(len(one), np.int8)
    if kind == "prose":
        likeness, shared = _common_words(arrays, one, other)
        levels = np.select(
            [likeness > 0.9, likeness > 0.65, likeness > 0.4], [CLOSE, SIMILAR, PARTIAL], DIFFERENT
        )
        return levels, shared, no_clash
    spelling = _spelling(PackedStrings(arrays["spelling_starts"], arrays["spelling_letters"]), one, other)
    errors, shorter, longer, _ = spelling
    likeness = 1 - errors / np.maximum(longer, 1)
    words = _align_words(arrays, one, other, forgiving=kind == "text")
    is_close = (errors == 1) & (longer >= 4)
    is_similar = (errors == 2) & (longer >= 7)
    if kind == "code":
        is_similar |= (words.more > 0.99) | ((likeness >= 0.75) & (longer > shorter))
        is_partial = (likeness >= 0.65) | ((errors == 1) & (longer > 1))
    else:
        is_close |= (likeness >= 0.88) | (words.less >= 0.88)
        is_similar |= (likeness >= 0.75) | (words.more >= 0.75)
        acronym = arrays["acronym"]
        is_similar |= (acronym[one] == arrays["whole"][other]) | (acronym[other] == arrays["whole"][one])
        is_partial = (likeness >= 0.55) | (words.more + words.less >= 0.7)
    levels = np.select([is_close, is_similar, is_partial], [CLOSE, SIMILAR, PARTIAL], DIFFERENT)
    if not is_name:
        # "AMI-1" is no slip for "AMI-2" if many records have each.
        levels[arrays["is_category"][one] & arrays["is_category"][other] & (words.more < 0.99)] = DIFFERENT
        return levels, words.shared, no_clash
    mine = arrays["markers"][:, one]
    theirs = arrays["markers"][:, other]
    numbers, places, sex, generation = (mine != theirs) & (mine > 0) & (theirs > 0)
    has_other_marker = (numbers & ~places & words.both_have_more) | sex | generation
    only_one_has = (mine > 0) != (theirs > 0)
    is_acronym = is_similar & (words.more < 0.75) & (likeness < 0.75)
    has_other_word = words.both_have_another & (errors > 1) & ~is_acronym
    has_other_word |= (only_one_has[0] | only_one_has[3]) & ~words.both_have_more
    return levels, words.shared, np.select([has_other_marker, has_other_word], [OTHER_MARKER, OTHER_WORD], 0)


class _Spelling(NamedTuple):
    errors: Integers  # letters put in, left out, replaced or swapped
    shorter: Integers
    longer: Integers
    common_start: Integers


def _spelling(texts: PackedStrings, one: Integers, other: Integers) -> _Spelling:
    if not len(one):
        return _Spelling(*np.zeros((4, 0), np.int64))
    needed, back = np.unique(np.concatenate([one, other]), return_inverse=True)
    strings: NDArray[Any] = texts.as_array().take(needed).to_numpy(zero_copy_only=False)
    mine, theirs = (each.tolist() for each in np.split(strings[back], 2))
    lengths = [texts.starts[end + 1] - texts.starts[end] for end in (one, other)]
    return _Spelling(
        cpdist(mine, theirs, scorer=OSA.distance, dtype=np.int32),
        np.minimum(*lengths),
        np.maximum(*lengths),
        cpdist(mine, theirs, scorer=Prefix.similarity, dtype=np.int32),
    )


class _WordAlignment(NamedTuple):
    """Words count by their rarity, and a misspelled or shortened one counts in part."""

    more: Floats  # the share of one value's words that the other has: the higher of the two
    less: Floats
    shared: Floats
    both_have_more: Flags  # each value has a word that the other lacks
    both_have_another: Flags  # and nothing like it, and it is no initial


def _align_words(arrays: Arrays, one: Longs, other: Longs, *, forgiving: bool) -> _WordAlignment:
    starts = arrays["value_starts"]
    words = arrays["value_words"]
    my_pair, my_at = expand(starts[one], starts[one + 1])
    their_pair, their_at = expand(starts[other], starts[other + 1])
    my_words = words[my_at]
    their_words = words[their_at]
    my_keys = my_pair << 32 | my_words
    their_keys = their_pair << 32 | their_words
    mine = is_among(my_keys, their_keys).astype(np.float32)
    theirs = is_among(their_keys, my_keys).astype(np.float32)
    if forgiving:
        my_open = np.flatnonzero(mine == 0)
        their_open = np.flatnonzero(theirs == 0)
        bounds = np.searchsorted(their_pair[their_open], np.arange(len(one) + 1))
        left, right = expand(bounds[my_pair[my_open]], bounds[my_pair[my_open] + 1])
        left = my_open[left]
        right = their_open[right]
        near = _near_misses(arrays, my_words[left], their_words[right])
        np.maximum.at(mine, left, near)
        np.maximum.at(theirs, right, near)

    shares = []
    totals = []
    has_more = np.ones(len(one), np.bool_)
    has_another = has_more.copy()
    word_starts = arrays["word_starts"]
    for pair, at, matched in ((my_pair, my_at, mine), (their_pair, their_at, theirs)):
        weights = arrays["value_weights"][at]
        totals.append(np.bincount(pair, weights * matched, len(one)))
        shares.append(totals[-1] / np.maximum(np.bincount(pair, weights, len(one)), 1e-9))
        is_long = word_starts[words[at] + 1] - word_starts[words[at]] > 1
        has_more &= np.bincount(pair, matched < 1, len(one)) > 0
        has_another &= np.bincount(pair, (matched == 0) & is_long, len(one)) > 0
    return _WordAlignment(
        np.maximum(*shares), np.minimum(*shares), np.minimum(*totals), has_more, has_another
    )


def _near_misses(arrays: Arrays, one: Ids, other: Ids) -> Singles:
    """From 0 to 0.9, how well one word stands for the other: misspelled, shortened, or a nickname."""
    starts = arrays["word_starts"]
    letters = arrays["word_letters"]
    near = np.where(arrays["word_meaning"][one] == arrays["word_meaning"][other], 0.8, 0).astype(np.float32)
    first = letters[starts[one]]
    other_first = letters[starts[other]]
    may_be = (first == other_first) | (letters[starts[one + 1] - 1] == letters[starts[other + 1] - 1])
    at = np.flatnonzero(may_be & (np.minimum(first, other_first) >= ord("a")))
    smaller, larger, back = _distinct_pairs(one[at], other[at])
    errors, shorter, longer, common_start = _spelling(PackedStrings(starts, letters), smaller, larger)
    likeness = np.select(
        [(errors == 1) & (longer >= 4), common_start == shorter, (errors == 2) & (longer >= 7)],
        [0.9, 0.8, 0.75],
    )
    near[at] = np.maximum(near[at], likeness[back])
    return near


def _common_words(arrays: Arrays, one: Longs, other: Longs) -> tuple[Floats, Floats]:
    words = _align_words(arrays, one, other, forgiving=False)
    return (words.more + words.less) / 2, words.shared


def _found_in_records(arrays: Arrays, values: Ids, records: Ids) -> tuple[Flags, Floats]:
    """Whether each record has nearly all words of the value in its texts, and the weight of those."""
    known = arrays["record_words"]
    if not len(known):
        return np.zeros(len(values), np.bool_), np.zeros(len(values))
    starts = arrays["value_starts"]
    pair, at = expand(starts[values], starts[values + 1])
    keys = records[pair].astype(np.int64) * (len(arrays["word_starts"]) - 1) + arrays["value_words"][at]
    is_there = known[np.searchsorted(known, keys).clip(max=len(known) - 1)] == keys
    weights = arrays["value_weights"][at]
    found = np.bincount(pair, weights * is_there, len(values)).astype(np.float32)
    is_long = arrays["spelling_starts"][values + 1] - arrays["spelling_starts"][values] > 2
    return is_long & (found > 0.8 * np.bincount(pair, weights, len(values))), found
