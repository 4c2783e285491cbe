"""Recognises values that stand for "not known", on which two records agree without being alike."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Flags, Ids, distinct_rows

_WORDS = (
    "n/a|n\\.a\\.?|none|null|nil|nan|unknown|unk|undefined|unspecified|unavailable|untitled|unnamed|missing"
    "|empty|blank|tbd|tba|tbc|todo|dummy|placeholder|anonymous|redacted|withheld|xxx+"
    "|not? (?:known|available|applicable|given|provided|specified|stated|set|name|data|value|e?-?mail|phone)"
    "|unknown \\w+|no fixed ab\\w+"
)
_DATES = "(?:0000-?00-?00|0001-?01-?01|1753-01-01|1899-12-3[01]|1900-?01-?01|9999-?12-?31)(?:[t ][0:.z+]*)?"
_DATES += "|0?1[/.-]0?1[/.-]1900|1970-01-01[t ][0:.z+]*"
_DIGITS = r"[\W_]*(?:(?:0[\W_]*){4,}|(?:9[\W_]*){6,}|(?:1[\W_]*){7,}|0?123[ -]?45[ -]?6[ -]?78?9?0?)"
_MAIL = "(?:none|no|na|null|unknown|no-?e?mail|no-?reply|nobody|test|dummy)@.*"
_PLACEHOLDER = rf"^[\[(<\s]*(?:{_WORDS}|{_DATES}|{_DIGITS}|{_MAIL})[\])>.\s]*$"

_MIN_HOLDERS = 4


def is_written_as_placeholder(plain: pa.Array) -> Flags:
    """For each lower-case text, whether it is a usual way to write that a value is not known."""
    return np.asarray(pc.match_substring_regex(plain, _PLACEHOLDER).to_numpy(zero_copy_only=False))


def is_used_as_placeholder(codes: Ids, names: Ids) -> Flags:
    """For each value of a field, whether many unlike records share it although most values are unique.

    `codes` has each record's value or -1, and `names` its value of the field that best tells records apart.
    """
    held = codes >= 0
    counts = np.bincount(codes[held])
    if np.mean(counts[codes[held]] < _MIN_HOLDERS) < 0.6:
        return np.zeros(len(counts), np.bool_)
    named = held & (names >= 0)
    name_counts = np.bincount(distinct_rows(codes[named], names[named])[0], minlength=len(counts))
    usual = np.quantile(counts[counts > 0], 0.9, method="lower")
    return np.asarray((name_counts >= max(_MIN_HOLDERS, 2 * usual + 1)) & (name_counts > 0.7 * counts))
