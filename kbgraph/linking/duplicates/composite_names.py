"""Moves values that were written into a name to the fields where they belong.

"Nina Simone - Sinnerman" becomes the title "Sinnerman" and the artist "Nina Simone", if other records have
that artist. Otherwise all of one artist's songs would have similar titles.
"""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from rapidfuzz.distance import OSA

_SEPARATOR = r"\s[-–—|/]\s|\s*[()\[\]]\s*|:\s"
_LEADING_NUMBER = r"^(\d{1,3})[-.]\s?(\D.*)"
_MIN_SHARE = 0.03  # of the names; fewer are no habit of the source


def with_parts_moved(names: pa.Array, others: list[pa.Array]) -> tuple[pa.Array, list[pa.Array]] | None:
    """The names and the other columns afterwards, or None if next to nothing moves."""
    is_composite = pc.match_substring_regex(names, f"{_SEPARATOR}|{_LEADING_NUMBER}").fill_null(False)
    records = np.flatnonzero(is_composite.to_numpy(zero_copy_only=False)).tolist()
    if not others or len(records) < _MIN_SHARE * len(names):
        return None
    titles = names.to_pylist()
    columns = [each.to_pylist() for each in others]
    keys = [[text and _key(text) for text in column] for column in columns]
    counts = [Counter(column) for column in keys]
    as_a_name = Counter(text and _key(text) for text in titles)
    moved = 0
    for record in records:
        title = titles[record]
        own = [column[record] for column in keys]
        if (numbered := re.match(_LEADING_NUMBER, title)) and _key(numbered[1]) in own:
            title = numbered[2]
        parts = [part for part in re.split(_SEPARATOR, title) if _key(part)]
        fits = [
            (fit, at, field)
            for at, key in enumerate(map(_key, parts))
            for field, held in enumerate(own)
            if len(parts) > 1 and (fit := _fit(key, held, counts[field][key] / (as_a_name[key] + 1)))
        ]
        if fits:
            _, at, field = max(fits)
            part = parts.pop(at)
            columns[field][record] = columns[field][record] or part
            title = " ".join(parts)
        moved += title != titles[record]
        titles[record] = title
    if moved < _MIN_SHARE * len(names):
        return None
    return pa.array(titles, names.type), [pa.array(column, names.type) for column in columns]


def _fit(part: str, held: str | None, commonness: float) -> float:
    """Above 0 if a part of a name belongs in a field: the record has it there, or else others do."""
    if part.isdigit():  # "Annual Report (2019)" needs its year
        return 0
    if held:
        return np.inf if OSA.normalized_similarity(part, held) > 0.8 else 0
    return commonness


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.lower()).lstrip("0")
