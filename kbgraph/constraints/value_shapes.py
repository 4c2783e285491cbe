"""Reduces text to its shape, such as "AA9 9AA" for a postcode, and turns shapes into regular expressions."""

import re
from collections import Counter

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Integers

# Anything but ASCII digits, punctuation and the space. Python's `re` has no \p{L}.
LETTER = r"[^ -@\[-`{-~]"

# In a shape these stand for a run of digits, a run of letters, one digit and one letter.
DIGITS = "9"
LETTERS = "\x01"
ONE_DIGIT = "0"
ONE_LETTER = "\x02"

_CLASSES = {DIGITS: "[0-9]+", LETTERS: LETTER + "+", ONE_DIGIT: "[0-9]", ONE_LETTER: LETTER}
_EXAMPLES = str.maketrans({LETTERS: "A", ONE_LETTER: "A", ONE_DIGIT: "9"})


def templates(texts: pa.Array) -> pa.Array:
    """Words stay, and numbers go: "12 patients" is like "7 patients"."""
    return pc.replace_substring_regex(texts, "[0-9]+", DIGITS)


def loose_shapes(texts: pa.Array) -> pa.Array:
    """Words and numbers go: "M1 1AA" is like "OL11 3HA"."""
    return pc.replace_substring_regex(templates(texts), LETTER + "+", LETTERS)


def exact_shapes(texts: pa.Array) -> pa.Array:
    """The length stays: "35233" is like "10018", but not like "3523"."""
    return pc.replace_substring_regex(
        pc.replace_substring_regex(texts, LETTER, ONE_LETTER), "[0-9]", ONE_DIGIT
    )


def shape_counts(shapes: pa.Array, weights: Integers) -> Counter[str]:
    summed = pa.table({"shape": shapes, "weight": weights}).group_by("shape", use_threads=False)
    table = summed.aggregate([("weight", "sum")])
    return Counter(dict(zip(table["shape"].to_pylist(), table["weight_sum"].to_pylist(), strict=True)))


def regex_of(shapes: list[str]) -> str:
    return f"^({'|'.join(map(_regex, shapes))})$"


def example_of(shape: str) -> str:
    return shape.translate(_EXAMPLES)


def _regex(shape: str) -> str:
    parts = []
    for run in re.finditer(r"(.)\1*", shape, re.DOTALL):
        symbol = run[1]
        if symbol in _CLASSES:
            parts.append(_CLASSES[symbol] + (f"{{{len(run[0])}}}" if len(run[0]) > 1 else ""))
        else:
            parts.append(re.sub(r"[\\.^$|?*+()\[\]{}]", r"\\\g<0>", run[0]))
    return "".join(parts)
