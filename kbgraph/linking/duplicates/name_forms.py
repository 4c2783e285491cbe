"""Reduces names step by step, so that "THE Kronos Quartets" and "Kronos Quartet" come to the same form."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Flags, Ids, Longs, offsets_of, places_in_runs
from kbgraph.linking.duplicates.name_words import ARTICLES, LEGAL_FORMS
from kbgraph.linking.duplicates.placeholders import is_written_as_placeholder
from kbgraph.linking.text_features import PackedStrings, folded, split_words

# Applied in turn. A singular and its plural need only come to the same letters.
_SINGULAR = (
    (r"^(..+)ies$", r"\1y"),
    (r"^(..+)ie$", r"\1y"),
    (r"^(...+[^s])s[ei]s$", r"\1s"),
    (r"^(..+(?:ss|x|ch|sh))es$", r"\1"),
    (r"^(..+[^sui])s$", r"\1"),
    (r"^(...+[^s])se$", r"\1s"),
    (r"^(.*[^aeio])men$|^men$", r"\1man"),
    (r"^women$", "woman"),
    (r"^children$", "child"),
)
# Signs that tell names apart: C++ and C#, 1.5 and 15, -3 and 3.
_SIGNS = (
    (r"\+", " plus "),
    (r"([a-z])#", r"\1 sharp "),
    ("&", " and "),
    ("%", " percent "),
    (r"(\d)[.:/](\d)", r"\1point\2"),
    (r"(\d)[ -](\d)", r"\1to\2"),
    (r"(\d),(\d\d\d)", r"\1\2"),
    (r"^-(\d)", r"minus\1"),
)


class NameForms:
    """For each name, a number for each of its forms. Equal numbers mean equal forms; -1 is no name.

    Each of `written`, `spelled`, `bare` and `singular` leaves out more than the one before.
    """

    def __init__(self, names: pa.Array) -> None:
        self.names = names = names.fill_null("")
        plain = folded(names)
        is_void = is_written_as_placeholder(plain)
        at = pc.match_substring_regex(plain, r"[+#&%\d]")
        signed = plain.filter(at)
        for pattern, replacement in _SIGNS:
            signed = pc.replace_substring_regex(signed, pattern, replacement)
        self.plain = pc.replace_with_mask(plain, at, signed)
        owner, words = split_words(self.plain, at_digits=False)
        encoded = words.dictionary_encode()
        vocabulary = encoded.dictionary
        word = encoded.indices.to_numpy()
        lengths = np.bincount(owner, minlength=len(names))
        self._is_named = ~is_void & (lengths > 0)

        def are(some: frozenset[str]) -> Flags:
            return np.asarray(pc.is_in(vocabulary, pa.array(some, words.type)).to_numpy(False)[word])

        place = places_in_runs(owner)
        is_last = place == lengths[owner] - 1
        is_initial = pc.match_substring_regex(self.plain, r"^a[.-]").to_numpy(False)[owner]
        is_extra = (are(ARTICLES) & (place == 0) & ~is_initial) | (are(frozenset(["the"])) & is_last)
        is_a_noun = pc.match_substring_regex(names, r"\p{Lu}.* (company|corporation)$").to_numpy(False)
        is_extra |= are(LEGAL_FORMS) & is_last & ~is_a_noun[owner]  # "a Fortune 500 company"
        kept = ~is_extra | (np.bincount(owner, ~is_extra, len(names))[owner] == 0)
        self.owner = owner[kept]
        self.words = singular(vocabulary).take(word[kept])  # of `singular`, each of the name `owner`

        self.written = self._numbered(names)
        self.spelled = self._joined(owner, words)
        self.bare = self._joined(self.owner, words.filter(kept))
        self.singular = self._joined(self.owner, self.words)
        # Without regard to order, so that "Marley's ghost" meets "ghost of Marley".
        counts = ~are(frozenset(["of", "the"]))[kept]
        stems = self.words.dictionary_encode()
        draws = np.random.default_rng(0).integers(1 << 56, size=len(stems.dictionary))
        sums = np.zeros(len(names), np.int64)
        np.add.at(sums, self.owner[counts], draws[stems.indices.to_numpy()[counts]])
        has_digit = pc.match_substring_regex(
            self.plain, r"\d.*\b.*\d|\b(to|from|for|by|and|v|vs)\b"
        ).to_numpy(False)
        self.unordered = self._numbered(pa.array(np.where(has_digit | (sums == 0), -1 - self.singular, sums)))

    def _joined(self, owner: Longs, words: pa.Array) -> Ids:
        starts, letters = PackedStrings.of(words)
        return self._numbered(PackedStrings(starts[offsets_of(owner, len(self.names))], letters).as_array())

    def _numbered(self, forms: pa.Array) -> Ids:
        return np.where(self._is_named, forms.dictionary_encode().indices.to_numpy(), -1).astype(np.int32)


def singular(words: pa.Array) -> pa.Array:
    """A form that an English noun and its plural share."""
    at = pc.match_substring_regex(words, "(s|ie|se|en)$")
    some = words.filter(at)
    for pattern, replacement in _SINGULAR:
        some = pc.replace_substring_regex(some, pattern, replacement)
    return pc.replace_with_mask(words, at, some)
