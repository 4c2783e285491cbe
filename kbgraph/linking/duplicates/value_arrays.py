"""Packs the fields of a group into the plain arrays that `comparison_levels.py` reads on any worker."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Flags, Ids, Longs, expand, offsets_of, places_in_runs
from kbgraph.linking.duplicates.name_words import (
    CONNECTIVES,
    FULL_GIVEN_NAMES,
    MAY_HAVE_MARKER,
    Markers,
    markers,
)
from kbgraph.linking.duplicates.record_fields import Field
from kbgraph.linking.learned.candidate_pairs import distinct
from kbgraph.linking.text_features import PackedStrings, split_words, squeezed
from kbgraph.shards import Arrays

KINDS = ("text", "code", "prose", "exact")
_MAX_WORDS = {"text": 20, "code": 8, "prose": 120, "exact": 0}
_MAX_LETTERS = 200


def value_arrays(fields: list[Field]) -> Arrays:
    """Values are numbered through all fields, and so are words.

    | array | has for each | |
    | values | field and record | its value, or -1 |
    | spelling_starts, spelling_letters | value | its letters and digits |
    | value_starts, value_words, value_weights | value | its words, and minus the log of each one's share |
    | word_starts, word_letters, word_meaning | word | its letters, and the word that it is a nickname of |
    | record_words | word in a record's texts | record * the number of words + word, ascending |
    | is_category | value | whether it is one of the few that its field usually has |
    | acronym, whole | value | equal for the first letters of one value's words and another's spelling |
    | markers | kind of marker and value | 0, or a number for what `markers` gives |
    """
    firsts = np.cumsum([0, *(len(each.plain) for each in fields)])
    values = np.stack(
        [
            np.where(each.codes >= 0, each.codes + first, -1)
            for each, first in zip(fields, firsts, strict=False)
        ]
    ).astype(np.int32)
    plain = pa.concat_arrays([each.plain for each in fields])
    field_of = np.repeat(np.arange(len(fields)), np.diff(firsts))
    spellings = pc.utf8_slice_codeunits(squeezed(plain).as_array(), 0, _MAX_LETTERS)

    owner, written = split_words(plain, at_digits=True)
    acronym, whole = _acronyms(owner, written, spellings)
    encoded = written.dictionary_encode()
    word = encoded.indices.to_numpy()
    word_count = max(len(encoded.dictionary), 1)
    kept = np.zeros(len(word), np.bool_)
    kept[np.unique(owner * word_count + word, return_index=True)[1]] = True
    kept &= places_in_runs(owner) < np.array([_MAX_WORDS[each.kind] for each in fields])[field_of[owner]]
    owner = owner[kept]
    word = word[kept]
    starts = offsets_of(owner, len(plain))

    _, in_field = np.unique(field_of[owner] * word_count + word, return_inverse=True)
    uses = np.bincount(in_field, np.concatenate([each.counts for each in fields])[owner])[in_field]
    holders = np.array([each.holders for each in fields])[field_of[owner]]
    texts = values[[each.kind == "text" and each.is_own for each in fields]]
    record = np.nonzero(texts >= 0)[1]
    holder, at = expand(starts[texts[texts >= 0]], starts[texts[texts >= 0] + 1])
    return {
        "kinds": np.array([KINDS.index(each.kind) for each in fields]),
        "is_name": np.array([each.is_name for each in fields]),
        "is_own": np.array([each.is_own for each in fields]),
        "values": values,
        **dict(zip(("spelling_starts", "spelling_letters"), PackedStrings.of(spellings), strict=True)),
        "value_starts": starts,
        "value_words": word,
        "value_weights": np.log((holders + 1) / np.maximum(uses, 1)).astype(np.float32),
        **dict(zip(("word_starts", "word_letters"), PackedStrings.of(encoded.dictionary), strict=True)),
        "word_meaning": _meanings(encoded.dictionary),
        "record_words": distinct(record[holder] * word_count + word[at]),
        "is_category": np.concatenate([_is_category(each) for each in fields]),
        "acronym": acronym,
        "whole": whole,
        "markers": _markers(plain, np.array([each.is_name for each in fields])[field_of]),
    }


def _is_category(field: Field) -> Flags:
    is_closed = field.variety < 0.15 and not field.is_name
    return np.asarray((field.counts >= max(5, field.holders / 200)) & is_closed)


def _acronyms(owner: Longs, words: pa.Array, spellings: pa.Array) -> tuple[Ids, Ids]:
    counts = ~pc.is_in(words, pa.array(sorted(CONNECTIVES), words.type)).to_numpy(zero_copy_only=False)
    starts, letters = PackedStrings.of(words)
    initials = PackedStrings(offsets_of(owner[counts], len(spellings)), letters[starts[:-1][counts]])
    numbers = pa.concat_arrays([initials.as_array(), spellings]).dictionary_encode().indices.to_numpy()
    acronym, whole = np.split(numbers, 2)
    return np.where(np.diff(initials.starts) >= 3, acronym, -1), whole


def _meanings(words: pa.Array) -> Ids:
    meaning = np.arange(len(words), dtype=np.int32)
    short, full = (
        pc.index_in(pa.array(list(some), words.type), words).fill_null(-1).to_numpy()
        for some in (FULL_GIVEN_NAMES, FULL_GIVEN_NAMES.values())
    )
    both = (short >= 0) & (full >= 0)
    meaning[short[both]] = full[both]
    return meaning


def _markers(plain: pa.Array, is_name: Flags) -> Ids:
    found = np.zeros((len(Markers._fields), len(plain)), np.int32)
    some = np.flatnonzero(is_name)
    some = some[pc.match_substring_regex(plain.take(some), MAY_HAVE_MARKER).to_numpy(zero_copy_only=False)]
    numbers = {"": 0}
    for value, text in zip(some.tolist(), plain.take(some).to_pylist(), strict=True):
        found[:, value] = [numbers.setdefault(each, len(numbers)) for each in markers(text)]
    return found
