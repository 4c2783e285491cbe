"""Tells duplicates with errors from things that are alike and yet two, such as twins or two wards' reports.

Both agree in most fields. But errors strike fields at random, whereas twins differ in the same fields every
time. So a contradiction is forgiven only as often as the errors in the other duplicates explain it.
"""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Flags, Floats, Integers
from kbgraph.linking.duplicates.comparison_levels import (
    CLOSE,
    DIFFERENT,
    EQUAL,
    MISSING,
    OTHER_MARKER,
    OTHER_WORD,
    PARTIAL,
    Comparisons,
)
from kbgraph.linking.duplicates.record_fields import Field
from kbgraph.linking.learned.candidate_pairs import CandidatePairs

# A pair's contradictions are a set of these bits.
NAME = 1
MARKER = 2
BIRTH = 4
IDENTIFIER = 8
SEX = 16
RELATED = 32
TIME = 64
OBJECTIONS = {
    NAME: "The names differ by more than a typing error.",
    MARKER: "The names have different numbers or titles.",
    BIRTH: "The dates of birth differ.",
    IDENTIFIER: "An identifier differs.",
    SEX: "The sexes differ.",
    RELATED: "A relationship joins the two.",
    TIME: "The two have no name, and their dates or times differ.",
}
PATTERN_COUNT = 2 * TIME

_RARELY_AN_ERROR = {MARKER: 0.02, RELATED: 0.02}  # against other kinds of error
_ALLOWANCE = 2  # a record with one error is likelier to have another


def without_false_identifiers(fields: list[Field], compared: Comparisons) -> list[Field]:
    """A code that unlike records share identifies something else, as an album's id does on its tracks."""
    checked = []
    for field, levels in zip(fields, compared.levels, strict=True):
        at = np.flatnonzero((levels == EQUAL) & (field.role == "identifier"))
        is_false = False
        if len(at) >= 3:
            others = compared.levels[:, at]
            is_false = (others >= PARTIAL).sum() > 0.5 * ((others != MISSING).sum() - len(at))
            is_false |= field.variety < 0.95 and compared.clashes[:, at].any(axis=0).mean() > 0.6
        checked.append(replace(field, role="other") if is_false else field)
    return checked


class Contradictions:
    """Finds the contradictions of pairs, and learns how far to trust a pair that has some."""

    def __init__(self, fields: list[Field]) -> None:
        self._fields = fields
        self._years = {at: _years(each) for at, each in enumerate(fields) if each.role == "birth"}
        self._identifiers = [at for at, each in enumerate(fields) if each.role == "identifier"]
        is_nameless = not any(each.is_name for each in fields)
        self._times = [at for at, each in enumerate(fields) if is_nameless and _is_time(each)]
        self.trust = np.zeros(PATTERN_COUNT)
        self.trust[0] = 1

    def of(self, pairs: CandidatePairs, compared: Comparisons, are_related: Flags) -> Integers:
        levels = compared.levels
        found = RELATED * are_related.astype(np.int8)
        found[(compared.clashes == OTHER_WORD).any(axis=0)] |= NAME
        found[(compared.clashes == OTHER_MARKER).any(axis=0)] |= MARKER
        for at, years in self._years.items():
            is_a_slip = (levels[at] == CLOSE) & (pc.binary_length(self._fields[at].plain[0]).as_py() > 4)
            apart = np.abs(years[pairs.rows] - years[pairs.columns]) > 1
            found[(apart & ~is_a_slip) | (levels[at] == DIFFERENT)] |= BIRTH
        for at, field in enumerate(self._fields):
            if field.role == "sex":
                initials = pc.utf8_slice_codeunits(field.plain, 0, 1).dictionary_encode().indices.to_numpy()
                mine, theirs = (initials[field.codes[end]] for end in pairs)
                found[(levels[at] != MISSING) & (mine != theirs)] |= SEX
        found[(levels[self._times] > EQUAL).any(axis=0)] |= TIME
        identifiers = levels[self._identifiers]
        found[(identifiers >= PARTIAL).any(axis=0)] |= IDENTIFIER
        # People marry and dates are mistyped: an equal identifier outweighs one of those.
        found[(identifiers == EQUAL).any(axis=0) & np.isin(found, (NAME, BIRTH, SEX))] = 0
        return found

    def ignore_record_numbers(self, levels: Integers) -> None:
        """An identifier that likely duplicates hardly ever share numbers records, and not things."""
        equal = (levels == EQUAL).sum(axis=1)
        differing = (levels > EQUAL).sum(axis=1)
        self._identifiers = [
            at
            for at in self._identifiers
            if differing[at] <= 4 * equal[at] or equal[at] >= 2 + differing[at] / 1000
        ]

    def learn(self, patterns: Integers, levels: Integers) -> None:
        """From the pairs that would be believed if contradictions did not count."""
        observed = np.bincount(patterns, minlength=PATTERN_COUNT)
        sound = levels[: len(self._fields), patterns == 0]
        held = (sound != MISSING).sum(axis=1)
        error_rates = (sound > EQUAL).sum(axis=1)[held > 0] / held[held > 0]
        usual_rate = np.quantile(error_rates, 0.5, method="lower") if len(error_rates) else 0
        expected = np.full(PATTERN_COUNT, max(observed[0] - 3.0, 0.0))
        for bit in OBJECTIONS:
            odds = min((observed[bit] + 1) / max(observed[0], 1), usual_rate * _RARELY_AN_ERROR.get(bit, 1))
            expected[np.arange(PATTERN_COUNT) & bit > 0] *= odds
        self.trust = np.minimum(_ALLOWANCE * expected / np.maximum(observed, 1), 1)
        self.trust[0] = 1


def _is_time(field: Field) -> bool:
    is_time = pc.match_substring_regex(field.plain[:100], r"^(\d{4}-\d\d-\d\d|\d\d?:\d\d)")
    return field.role == "other" and bool(pc.mean(is_time).as_py() > 0.5)


def _years(field: Field) -> Floats:
    found = pc.struct_field(pc.extract_regex(field.plain, r"(?P<year>[12]\d\d\d)"), "year")
    years = found.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.asarray(np.append(years, np.nan)[field.codes])
