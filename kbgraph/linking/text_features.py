"""Prepares texts for comparison: as words and trigrams, free of case, accents and script."""

import unicodedata
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from anyascii import anyascii
from numpy.typing import NDArray

from kbgraph.graph.arrays import Flags, Ids, Longs, expand
from kbgraph.linking.sparse import Matrix, column_counts, matrix, unit_rows, vstack

Bytes = NDArray[np.uint8]

_MAX_TEXT_LENGTH = 2000
_LETTERS_IN_TRIGRAMS = 120
_TEXTS_AT_ONCE = 20_000
_ALPHABET = b"abcdefghijklmnopqrstuvwxyz0123456789"
_BASE = len(_ALPHABET) + 1  # 0 stands for either end of a text
TRIGRAM_COUNT = _BASE**3

_SYMBOL = np.zeros(256, dtype=np.uint8)
_SYMBOL[list(_ALPHABET)] = np.arange(1, _BASE)
_KIND = (_SYMBOL > 0).astype(np.uint8) + (_SYMBOL > 26)  # 0 separates, 1 is a letter, 2 a digit


class PackedStrings(NamedTuple):
    """Many ASCII texts in the form that kernels can read.

    Text i is letters[starts[i]:starts[i + 1]].
    """

    starts: Longs
    letters: Bytes

    @classmethod
    def of(cls, texts: pa.Array) -> "PackedStrings":
        _, offsets, data = texts.buffers()
        starts = np.frombuffer(offsets, np.int64)[texts.offset : texts.offset + len(texts) + 1]
        return cls(starts - starts[0], np.frombuffer(data or b"", np.uint8)[starts[0] : starts[-1]].copy())

    def as_array(self) -> pa.Array:
        buffers = pa.py_buffer(self.starts), pa.py_buffer(self.letters)
        return pa.LargeStringArray.from_buffers(len(self.starts) - 1, *buffers)


def folded(texts: pa.Array) -> pa.Array:
    """In lower-case ASCII, without apostrophes."""
    texts = pc.utf8_slice_codeunits(texts, 0, _MAX_TEXT_LENGTH)
    is_foreign = pc.invert(pc.string_is_ascii(texts))
    foreign = texts.filter(is_foreign)
    table = _Transliteration()
    parts = []
    for first in range(0, len(foreign), _TEXTS_AT_ONCE):
        some = foreign[first : first + _TEXTS_AT_ONCE].to_pylist()
        parts.append(pa.array([text.translate(table) for text in some], texts.type))
    if parts:
        texts = pc.replace_with_mask(texts, is_foreign, pa.concat_arrays(parts))
    return pc.ascii_lower(pc.replace_substring(pc.replace_substring(texts, "'", ""), "`", ""))


class _Transliteration(dict[int, str]):
    def __missing__(self, code: int) -> str:
        # Chinese puts no spaces between words, so each character counts as one.
        is_ideograph = unicodedata.name(chr(code), "").startswith("CJK")
        self[code] = f" {anyascii(chr(code))} " if is_ideograph else anyascii(chr(code))
        return self[code]


def split_words(plain: pa.Array, *, at_digits: bool) -> tuple[Longs, pa.Array]:
    """The runs of letters and digits in folded texts, each with the number of its text."""
    starts, letters = PackedStrings.of(plain)
    kind = _KIND[letters] if at_digits else np.minimum(_KIND[letters], 1)
    begins = np.ones(len(kind) + 1, dtype=np.bool_)
    begins[1:-1] = kind[1:] != kind[:-1]
    begins[starts] = True
    kept = kind > 0
    begins = begins[:-1] & kept
    word_starts = np.append(np.flatnonzero(begins[kept]), np.count_nonzero(kept))
    owner = np.searchsorted(starts, np.flatnonzero(begins), side="right") - 1
    return owner, PackedStrings(word_starts, letters[kept]).as_array()


def squeezed(plain: pa.Array) -> PackedStrings:
    starts, letters = PackedStrings.of(plain)
    kept = _KIND[letters] > 0
    return PackedStrings(starts - np.searchsorted(np.flatnonzero(~kept), starts), letters[kept])


def _codes(plain: pa.Array) -> tuple[Longs, pa.Array]:
    """Whatever has a digit and no space, without its punctuation: KX-TG10 and kxtg10 are one code."""
    rows = np.flatnonzero(_has_digit(plain))
    chunks = pc.ascii_split_whitespace(plain.take(rows))
    flat = pc.list_flatten(chunks)
    is_code = _has_digit(flat)
    owner = rows[pc.list_parent_indices(chunks).to_numpy()]
    return owner[is_code], squeezed(flat.filter(is_code)).as_array()


def _has_digit(texts: pa.Array) -> Flags:
    return np.asarray(pc.match_substring_regex(texts, r"\d").to_numpy(zero_copy_only=False))


class Texts:
    """The words, trigrams and letters of every text in a graph.

    Each matrix has a row for each text.
    """

    def __init__(self, raw: pa.Array) -> None:
        self.raw = raw
        plain = folded(raw)
        owners, words = zip(split_words(plain, at_digits=True), _codes(plain), strict=True)
        encoded = pc.ascii_ltrim(pa.concat_arrays(words), "0").dictionary_encode()
        shape = (len(raw), len(encoded.dictionary))
        self.words: Matrix = matrix(np.concatenate(owners), encoded.indices.to_numpy(), shape)
        self.word_spellings = PackedStrings.of(encoded.dictionary)
        self.word_has_digit = _has_digit(encoded.dictionary)
        self.spellings = squeezed(plain)
        # Equal for texts that differ only in spaces and punctuation.
        self.whole: Ids = self.spellings.as_array().dictionary_encode().indices.to_numpy()

    @cached_property
    def trigrams(self) -> Matrix:
        """Weighted by rarity; each row has length 1."""
        starts, letters = self.spellings
        firsts = range(0, max(len(self.raw), 1), _TEXTS_AT_ONCE)
        found = vstack([_trigrams(starts[first : first + _TEXTS_AT_ONCE + 1], letters) for first in firsts])
        found.data = inverse_document_frequency(column_counts(found), len(self.raw))[found.indices]
        return unit_rows(found)


def _trigrams(starts: Longs, letters: Bytes) -> Matrix:
    owner, at = expand(starts[:-1], np.minimum(starts[1:], starts[:-1] + _LETTERS_IN_TRIGRAMS))
    symbols = _SYMBOL[letters[at]].astype(np.int32)
    continues = owner[1:] == owner[:-1]
    trigram = symbols * _BASE
    trigram[1:] += symbols[:-1] * continues * _BASE**2
    trigram[:-1] += symbols[1:] * continues
    return matrix(owner, trigram, (len(starts) - 1, TRIGRAM_COUNT))


def inverse_document_frequency(counts: Longs, total: int) -> NDArray[np.float32]:
    """Inverse document frequency, always above 0."""
    return np.asarray(np.log((total + 2) / np.clip(counts, 1, total + 1)), dtype=np.float32)
