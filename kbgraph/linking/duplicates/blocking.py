"""Picks the pairs of records that are worth comparing, at a fixed cost for each record.

Records that share a key, such as a value or a word, form a block. A block is sorted so that similar records
come together, and each record is paired with the next few.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pyarrow.compute as pc

from kbgraph.graph.arrays import Floats, Integers, Longs, expand, places_in_runs, run_starts
from kbgraph.linking.duplicates.entity_context import embedding_cosines
from kbgraph.linking.duplicates.record_fields import Field
from kbgraph.linking.duplicates.value_arrays import KINDS
from kbgraph.linking.learned.candidate_pairs import NO_PAIRS, CandidatePairs, distinct
from kbgraph.linking.sparse import Singles
from kbgraph.shards import Arrays

_WINDOW = 3
_MAX_BLOCK = 300  # a key that more records share says too little
_COMBINED_FIELDS = 9
_FIRST_COMBINED_KEY = 3
_EMBEDDING_TABLES = 16
_MIN_COSINE = 0.7
_PARTNERS = 10  # of each record, the most promising


def candidate_pairs(fields: list[Field], arrays: Arrays) -> CandidatePairs:
    """The smaller record is first. Each pair agrees in a rare word or value, or sorts close by a name."""
    count = len(fields[0].codes)
    signatures = _signatures(arrays, count)
    found = [
        pairs_in_blocks(records, keys, signatures[number % len(signatures)])
        for number, (records, keys) in enumerate(_keys(fields, arrays))
    ]
    found += [_neighbours_in_order(each, backwards) for each in fields[:1] for backwards in (False, True)]
    keys = np.concatenate([each for each, _ in found])
    if not len(keys):
        return NO_PAIRS
    keys, back = np.unique(keys, return_inverse=True)
    rarities = [np.log(count / sizes, dtype=np.float32) for _, sizes in found]
    rarities[_FIRST_COMBINED_KEY:] = [
        each / 4 for each in rarities[_FIRST_COMBINED_KEY:]
    ]  # those count below
    promise = np.bincount(back, np.concatenate(rarities)).astype(np.float32)
    pairs = CandidatePairs((keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32))
    for field in fields:
        mine = field.codes[pairs.rows]
        weights = np.append(-np.log(field.shares), 0).astype(np.float32)
        promise += np.where(mine == field.codes[pairs.columns], weights[mine], 0)
    return pairs.where(best_of_each(pairs, promise, _PARTNERS))


def embedding_pairs(vectors: Singles) -> CandidatePairs:
    """Pairs whose vectors may be near: those on the same side of several random planes."""
    records = np.flatnonzero(~np.isnan(vectors[:, 0])) if vectors.size else np.zeros(0, np.int64)
    if not len(records):
        return NO_PAIRS
    bits = max(1, int(np.log2(len(records))) - 1)
    random = np.random.default_rng(0)
    found = []
    for _ in range(_EMBEDDING_TABLES):
        sides = vectors @ random.standard_normal((vectors.shape[1], bits + 1), np.float32)
        keys = (sides[records, 1:] > 0) @ (1 << np.arange(bits))
        found.append(pairs_in_blocks(records, keys, np.argsort(np.argsort(sides[:, 0])))[0])
    keys = distinct(np.concatenate(found))
    pairs = CandidatePairs((keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32))
    cosines = embedding_cosines(vectors, *pairs)
    at = best_of_each(pairs, cosines, _WINDOW)
    return pairs.where(at[cosines[at] > _MIN_COSINE])


def pairs_in_blocks(records: Integers, keys: Integers, order: Integers) -> tuple[Longs, Longs]:
    """Pairs of records with the same key as `CandidatePairs.keys`, each with the size of its block.

    `order` has a different rank from 0 for each record, which sorts the blocks.
    """
    count = len(order)
    packed = np.sort(keys.astype(np.int64) * count + order[records])
    block = np.cumsum(run_starts(packed // count)) - 1
    size = np.bincount(block)[block]
    kept = (size > 1) & (size <= _MAX_BLOCK)
    record_at = np.empty(count, np.int64)
    record_at[order] = np.arange(count)
    ordered = record_at[packed[kept] % count]
    block = block[kept]
    size = size[kept]
    pairs = []
    sizes = []
    for step in range(1, _WINDOW + 1):
        at = np.flatnonzero((block[step:] == block[:-step]) & (ordered[step:] != ordered[:-step]))
        pairs.append(_packed(ordered[at], ordered[at + step]))
        sizes.append(size[at])
    return np.concatenate(pairs), np.concatenate(sizes)


def best_of_each(pairs: CandidatePairs, promise: Floats, count: int) -> Longs:
    """The positions of the pairs that are among the `count` best of either of their records."""
    rank = np.empty(pairs.size, np.int64)
    best_first = np.argsort(-promise, kind="stable")
    rank[best_first] = np.arange(pairs.size)
    packed = np.sort(np.concatenate([end.astype(np.int64) << 32 | rank for end in pairs]))
    kept = np.zeros(pairs.size, np.bool_)
    kept[best_first[packed[places_in_runs(packed >> 32) < count] & 0xFFFFFFFF]] = True
    return np.flatnonzero(kept)


def _keys(fields: list[Field], arrays: Arrays) -> Iterator[tuple[Integers, Integers]]:
    """Each way to form blocks, as records and their keys."""
    values = arrays["values"]
    # Whatever its field, so that values in each other's fields meet.
    records = np.nonzero(values >= 0)[1]
    held = values[values >= 0]
    has_acronym = arrays["acronym"][held] >= 0
    is_spelled_out = has_acronym & np.isin(arrays["acronym"][held], arrays["whole"])
    yield (
        np.concatenate([records, records[is_spelled_out]]),
        np.concatenate([arrays["whole"][held], arrays["acronym"][held[is_spelled_out]]]),
    )
    yield np.divmod(arrays["record_words"], max(len(arrays["word_starts"]) - 1, 1))
    yield _word_pairs(arrays)
    repeating = [each for each in fields if each.variety < 1 and each.information > 1][:_COMBINED_FIELDS]
    for one, other in combinations(repeating, 2):
        records = np.flatnonzero((one.codes >= 0) & (other.codes >= 0))
        keys = one.codes[records].astype(np.int64) * len(other.plain) + other.codes[records]
        yield records, keys


def _word_pairs(arrays: Arrays) -> tuple[Longs, Longs]:
    """Each two words that follow each other in a text, which may be rare where neither word is."""
    texts = arrays["values"][arrays["is_own"] & (arrays["kinds"] == KINDS.index("text"))]
    starts = arrays["value_starts"]
    firsts = starts[texts[texts >= 0]]
    holder, at = expand(firsts, np.maximum(starts[texts[texts >= 0] + 1] - 1, firsts))
    words = arrays["value_words"].astype(np.int64)
    _, keys = np.unique(words[at] << 32 | words[at + 1], return_inverse=True)
    count = texts.shape[1]
    keys, records = np.divmod(distinct(keys * count + np.nonzero(texts >= 0)[1][holder]), count)
    return records, keys


def _signatures(arrays: Arrays, count: int) -> list[Longs]:
    """Orders of all records in which those with many words in common tend to be close (MinHash)."""
    values = arrays["values"]
    starts = arrays["value_starts"]
    holder, at = expand(starts[values[values >= 0]], starts[values[values >= 0] + 1])
    is_shared = np.bincount(arrays["value_words"][at])[arrays["value_words"][at]] > 1
    at = at[is_shared]
    record = np.nonzero(values >= 0)[1][holder[is_shared]]
    words = arrays["value_words"][at]
    weights = arrays["value_weights"][at] ** 2 + np.float32(1e-3)
    random = np.random.default_rng(0)
    hashes = np.full((4, count), np.inf, np.float32)
    for smallest in hashes:
        draws = random.standard_exponential(len(arrays["word_starts"]), np.float32)
        np.minimum.at(smallest, record, draws[words] / weights)
    return [np.argsort(np.lexsort(np.roll(hashes, turn, axis=0))) for turn in range(len(hashes))]


def _neighbours_in_order(field: Field, backwards: bool) -> tuple[Longs, Longs]:
    """A typing error leaves the start or the end of a value as it was."""
    texts = pc.utf8_reverse(field.plain) if backwards else field.plain
    rank = pc.rank(texts).to_numpy().astype(np.int64)
    records = np.flatnonzero(field.codes >= 0)
    ordered = records[np.argsort(rank[field.codes[records]], kind="stable")]
    start = pc.utf8_slice_codeunits(texts, 0, 4).dictionary_encode().indices.to_numpy()[field.codes[ordered]]
    at = np.flatnonzero((start[1:] == start[:-1]) & (field.kind == "text"))
    return _packed(ordered[at], ordered[at + 1]), np.bincount(start)[start[at]]


def _packed(one: Longs, other: Longs) -> Longs:
    return np.asarray(np.minimum(one, other) << 32 | np.maximum(one, other))
