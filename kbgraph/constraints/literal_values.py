"""Reads what literals mean: their kind, their number or day, and whether they stand for "no value"."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Flags, Floats, Ids
from kbgraph.graph.null_markers import NULL_MARKERS
from kbgraph.graph.vocabulary import RDF, XSD

KINDS = ("text", "number", "boolean", "date", "other")
TEXT, NUMBER, BOOLEAN, DATE, OTHER = range(len(KINDS))

# What programs write for a missing value, and words that may also be real values, such as NA for Namibia.
NULL_MARKER = 1
NULL_WORD = 2
_NULL_WORDS = (
    *("none", "nil", "nan", "nat", "na", "n.a.", "unknown", "missing", "empty", "blank", "not available"),
    *("tbd", "tba", "-", "--", "---", "?", "??", "???", "."),
)

NUMBER_REGEX = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"

_NUMBER_TYPES = (
    *("integer", "long", "int", "short", "byte", "decimal", "double", "float"),
    *("nonNegativeInteger", "positiveInteger", "nonPositiveInteger", "negativeInteger"),
    *("unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte"),
)
KIND_OF_DATATYPE = {
    XSD + "string": TEXT,
    RDF + "langString": TEXT,
    XSD + "boolean": BOOLEAN,
    **{XSD + name: NUMBER for name in _NUMBER_TYPES},
    **{XSD + name: DATE for name in ("date", "dateTime", "dateTimeStamp", "gYear", "gYearMonth")},
}


def kind_of(datatype: str) -> int:
    return KIND_OF_DATATYPE.get(datatype, OTHER)


def matches(texts: pa.Array, regex: str) -> Flags:
    return np.asarray(pc.match_substring_regex(texts, regex).to_numpy(zero_copy_only=False), dtype=np.bool_)


def numbers_in(texts: pa.Array) -> Floats:
    """The number that each text spells, or NaN."""
    numbers = np.full(len(texts), np.nan)
    spelled = matches(texts, f"^{NUMBER_REGEX}$")
    numbers[spelled] = pc.cast(pc.utf8_ltrim(texts.filter(spelled), "+"), pa.float64()).to_numpy()
    numbers[np.isinf(numbers)] = np.nan
    return numbers.clip(-1e300, 1e300)  # so that differences do not overflow


def days_in(texts: pa.Array) -> Floats:
    """The ISO date that each text starts with, as the number YYYYMMDD, or NaN."""
    days = np.full(len(texts), np.nan)
    dated = matches(texts, r"^[0-9]{4}-[01][0-9]-[0-3][0-9]($|[T Z+-])")
    digits = pc.replace_substring(pc.utf8_slice_codeunits(texts.filter(dated), 0, 10), "-", "")
    days[dated] = pc.cast(digits, pa.float64()).to_numpy()
    return days


def first_words(texts: pa.Array) -> Ids:
    """For each text, the position in `texts` of its part up to the first space, or -1."""
    words = np.arange(len(texts), dtype=np.int32)
    spaced = matches(texts, " ")
    parts = pc.list_element(pc.split_pattern(texts.filter(spaced), " ", max_splits=1), 0)
    words[spaced] = pc.index_in(parts, value_set=texts).fill_null(-1).to_numpy()
    return words


def null_likeness(texts: pa.Array) -> Ids:
    """NULL_MARKER, NULL_WORD or 0 for each text."""
    likeness = np.zeros(len(texts), dtype=np.int32)
    short = np.flatnonzero(pc.binary_length(texts).to_numpy() <= 20)
    plain = pc.utf8_lower(pc.utf8_trim_whitespace(texts.take(short)))
    for level, words in ((NULL_MARKER, NULL_MARKERS), (NULL_WORD, _NULL_WORDS)):
        listed = pc.is_in(plain, value_set=pa.array(words, plain.type)).to_numpy(zero_copy_only=False)
        likeness[short[listed]] = level
    likeness[short[pc.equal(texts.take(short), "NaN").to_numpy(zero_copy_only=False)]] = NULL_MARKER
    return likeness
