"""Tells from the values of three columns that the middle one does not hold the predicates."""

import re
from collections.abc import Sequence
from typing import Literal

from kbgraph.formats.tables.cell_shapes import WORD_SHAPES, are_numbers, id_pattern, shape_of

# Where the predicates seem to be instead. "scores" means nowhere: the rows are pairs with a number.
Doubt = Literal["first", "last", "scores"]

# Facts about predicates make entities of them.
_ABOUT_PREDICATES = re.compile(r"(?i)(\b|_)(a|type|label|domain|range|subPropertyOf|inverseOf|comment)>?$")


def doubt_about(triples: Sequence[Sequence[str]]) -> Doubt | None:
    """None if the rows pass for subject, predicate and object."""
    if len(triples) < 2:
        return None
    first, middle, last = ({row[at] for row in triples} for at in range(3))
    if len(middle) < 2 or "?" in first | last:
        return None
    count = len(triples)
    if all(cell.isdecimal() and len(cell) < 19 for cell in first | middle | last):
        # Entities and relations are numbered apart, so equal numbers mean nothing.
        for doubt, few, other in (("last", last, first), ("first", first, last)):
            is_low = max(map(int, few)) < min(max(map(int, middle)), max(map(int, other)))
            is_fewest = len(few) * 2 <= min(len(middle), len(other))
            if is_low and is_fewest and count >= 5 and (doubt == "last" or len(middle) * 2 > count):
                return "last" if doubt == "last" else "first"
        return None
    if any(map(_ABOUT_PREDICATES.search, middle - first - last)):
        return None
    if are_numbers(last):
        return "scores" if _are_scored_pairs(first, middle, last, count) else None
    if _holds_predicates(last, middle, first, count) or _has_few(last, middle, first, count):
        return "last"
    # One subject with many predicates is common, so for the first column a count is not enough.
    return "first" if _holds_predicates(first, middle, last, count) else None


def _are_scored_pairs(first: set[str], middle: set[str], scores: set[str], count: int) -> bool:
    if _share_entities(middle, first) and not (scores & first and not are_numbers(middle)):
        return True
    are_fractions = all(
        re.fullmatch(r"-?(0?[.,]\d+|[01]([.,]0*)?|\d[.,]?\d*[eE]-\d+)", each) for each in scores
    )
    are_fractions = are_fractions and not all(map(str.isdecimal, scores))
    if are_fractions and len(first) > 1 and len(middle) * 2 > count:
        # `ann height 0.9` and `bob share 0.2` are facts: their predicates are plain words.
        return count >= 8 or set(map(shape_of, middle)) != {"lower"}
    return count >= 8 and len(middle) * 10 >= count * 8 and len(first) * 4 >= count


def _share_entities(middle: set[str], other: set[str]) -> bool:
    pattern = id_pattern(middle)
    return len(middle & other) * 10 >= len(middle) * 3 or (
        pattern is not None and pattern == id_pattern(other)
    )


def _holds_predicates(column: set[str], middle: set[str], other: set[str], count: int) -> bool:
    """Whether the middle column has entities like those of `other`, and `column` has none."""
    if column & (middle | other) or "literal" in map(shape_of, column):
        return False
    if (pattern := id_pattern(column)) and pattern == id_pattern(other):
        return False
    is_fewer = len(column) < len(middle) or (len(column) == len(middle) and count > 2)
    if is_fewer and _share_entities(middle, other):
        return True
    # `p1 f1 ACTED_IN`: two columns of ids or names, and one that is spelled as relationship types are.
    are_types = all(re.fullmatch(r"[A-Z]{2,}(_[A-Z]+)*", cell) for cell in column)
    is_compound = any("_" in cell for cell in column)
    shapes = set(map(shape_of, middle))
    is_like_names = shapes <= {"id", "number", "capital"} and set(map(shape_of, other)) <= shapes | {
        "capital"
    }
    return is_fewer and are_types and is_compound and is_like_names and len(column) < len(other)


def _has_few(column: set[str], middle: set[str], other: set[str], count: int) -> bool:
    if column & (middle | other) or "literal" in map(shape_of, column):
        return False
    if (pattern := id_pattern(column)) and pattern == id_pattern(other):
        return False
    if len(column) * 3 > len(middle) or len(column) >= len(other):
        return False
    if count >= 6 and len(middle) * 10 >= count * 6:
        return True
    # Entities repeat too, as films do beside their actors. Then their spelling must give them away.
    are_words = set(map(shape_of, column)) <= {"lower", "upper"}
    are_names = "capital" in (shapes := set(map(shape_of, middle))) or shapes.isdisjoint(WORD_SHAPES)
    return (
        are_words and are_names and "lower" not in shapes and shapes == set(map(shape_of, other)) != {"iri"}
    )
