"""Tells the values that stand for "no value" from real values that are spelled like them."""

import numpy as np
import pyarrow.compute as pc

from kbgraph.constraints.column import Column
from kbgraph.constraints.literal_values import NULL_MARKER, TEXT, matches

_MIN_SHARE = 0.9  # of the other values, that have a form which the word lacks
_FORMS = ("[0-9]", "^[^a-z]*$")  # with a digit; without a small letter


def placeholders_in(column: Column) -> list[str]:
    """The column's values that mean "no value".

    "NULL" always does. A word such as "none" or "NA" does only where the other values look different, or
    where they never repeat: NA among continent codes is North America.
    """
    if not column.null_like:
        return []
    graph = column.graph
    others = column.without(column.null_like)
    _, positions, counts = others.distinct
    is_typed = len(others) > 0 and np.mean(others.kinds != TEXT) >= _MIN_SHARE
    forms = [
        form
        for form in _FORMS
        if len(others) and matches(others.distinct_texts, form)[positions].mean() >= _MIN_SHARE
    ]
    never_repeat = len(counts) >= max(_MIN_SHARE * len(others), 10)
    lengths = pc.utf8_length(others.distinct_texts).to_numpy()
    found = []
    for text in column.null_like:
        value = graph.texts.id_of(text)
        as_array = graph.texts.array.slice(value, 1)
        repeats = np.count_nonzero(column.values == value) >= max(3, 2 * counts.max(initial=0))
        is_code = text.isupper() and len(others) > 0 and np.median(lengths) == len(text)
        if graph.null_likeness[value] == NULL_MARKER:
            # One Mr Null among many surnames is a name.
            is_placeholder = text != "Null" or repeats or is_typed or bool(forms)
        else:
            looks_different = is_typed or any(not matches(as_array, form)[0] for form in forms)
            is_placeholder = (looks_different and not is_code) or (never_repeat and repeats)
        if is_placeholder:
            found.append(text)
    return found
