"""Tells from the values of three columns that the middle one does not hold the predicates."""

import re
from collections.abc import Sequence
from typing import Literal

from kbgraph.formats.tables.cell_shapes import are_numbers, id_pattern, likeness, shape_of

# Where the predicates seem to be instead. "scores" means nowhere: the rows are pairs with a number.
Doubt = Literal["first", "last", "scores"]

_RELATION_NAME = re.compile(r"[A-Z]{2,}(_[A-Z]+)+|[A-Z]{4,}(S|ED)|[a-z]+([A-Z][a-z]+)+")
_STANDARD_PREDICATE = re.compile(r"(#|^rdfs?:|^owl:|^skos:)(type|label|subClassOf|sameAs|\w+Match)>?$")
# Facts about predicates make entities of them.
_ABOUT_PREDICATES = re.compile(
    r"(?i)^a$|(^<?|[:/#_])(type|label|domain|range|subPropertyOf|inverseOf|comment)>?$"
)


def needs_closer_look(triples: Sequence[Sequence[str]]) -> bool:
    """Whether the first rows of a table give reason to check more of them."""
    middle, last = ({row[at] for row in triples} for at in (1, 2))
    return (len(triples) >= 100 and len(middle) > len(last)) or doubt_about(triples) is not None


def doubt_about(triples: Sequence[Sequence[str]]) -> Doubt | None:
    """None if the rows pass for subject, predicate and object."""
    predicates = {row[1] for row in triples}
    triples = [row for row in triples if not (row[0] in predicates and _ABOUT_PREDICATES.search(row[1]))]
    if len(triples) < 2:
        return None
    first, middle, last = ({row[at] for row in triples} for at in range(3))
    # A row with a `?` is a query.
    if len(middle) < 2 or sum("?" in row for row in triples) * 2 > len(triples):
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
    if are_numbers(last):
        return "scores" if _are_scored_pairs(first, middle, last, count) else None
    if _could_be_predicates(last, middle, first) and (
        _middle_has_entities(last, middle, first, count) or _has_few(last, middle, first, count)
    ):
        return "last"
    # One subject with many predicates is common, so for the first column only shared entities count.
    is_first = len(first) <= len(middle) - (count == 2) and _share_entities(middle, last)
    return "first" if is_first and _could_be_predicates(first, middle, last) else None


def _are_scored_pairs(first: set[str], middle: set[str], scores: set[str], count: int) -> bool:
    if _share_entities(middle, first) and not (scores & first and not are_numbers(middle)):
        return True
    are_fractions = all(
        re.fullmatch(r"-?(0?[.,]\d+|[01]([.,]0*)?|\d[.,]?\d*[eE]-\d+)", each) for each in scores
    )
    are_fractions = are_fractions and not all(map(str.isdecimal, scores))
    # `ann height 0.9` and `bob share 0.2` are facts: their predicates are plain words.
    are_words = set(map(shape_of, middle)) == {"lower"}
    if len(first) == len(middle) == count > 2 and (are_fractions or not are_words):
        return True
    if are_fractions and len(first) > 1 and len(middle) * 2 > count:
        return count >= 8 or not are_words
    return count >= 8 and len(middle) * 10 >= count * 8 and len(first) * 4 >= count


def _share_entities(middle: set[str], other: set[str]) -> bool:
    pattern = id_pattern(middle)
    return len(middle & other) * 10 >= len(middle) * 3 or (
        pattern is not None and pattern == id_pattern(other)
    )


def _could_be_predicates(column: set[str], middle: set[str], other: set[str]) -> bool:
    """Not if they are literals, or entities like those of the other columns."""
    if len(column & (middle | other)) * 10 > len(column) or "literal" in map(shape_of, column):
        return False
    return id_pattern(column) is None or id_pattern(column) != id_pattern(other)


def _middle_has_entities(column: set[str], middle: set[str], other: set[str], count: int) -> bool:
    """Whether the middle column is the one that belongs with `other`, and `column` is the odd one."""
    is_fewer = len(column) < len(middle) or (len(column) == len(middle) and count > 2)
    if is_fewer and _share_entities(middle, other):
        return True
    if not is_fewer or len(column) >= len(other):
        return False
    # `p1 f1 ACTED_IN`: spelled as relationship types or camel-case properties are, unlike the middle.
    if all(map(_RELATION_NAME.fullmatch, column)) and not any(map(_RELATION_NAME.fullmatch, middle)):
        return "lower" not in map(shape_of, middle)
    if all(map(_STANDARD_PREDICATE.search, column)):
        return True
    # `u1 i1 likes`, but not `Q1 P31 human`.
    pattern = id_pattern(middle)
    if pattern and id_pattern(other) and _are_words(column) and not re.match(r"(?i)p|r|.*:p", pattern):
        return True
    is_odd = likeness(middle, other) - max(likeness(column, middle), likeness(column, other)) >= 0.5
    # `ann likes Paris` has an odd column too, but there it is the one with the capitals.
    are_names = all(shape_of(cell) == "capital" for cell in column)
    return is_odd and count >= 5 and len(middle) * 2 > count and not are_names


def _has_few(column: set[str], middle: set[str], other: set[str], count: int) -> bool:
    if len(column) * 3 > len(middle) or len(column) >= len(other):
        return False
    if count >= 6 and len(middle) * 10 >= count * 6:
        return True
    if len(column) * 10 <= min(len(middle), len(other)) and len(middle) >= 50:
        return True
    # Entities repeat too, as films do beside their actors. Then the few must be words, as predicates are.
    shapes = set(map(shape_of, middle))
    return _are_words(column) and (shapes <= {"capital", "number"} or len(middle) >= max(len(column) * 5, 10))


def _are_words(column: set[str]) -> bool:
    are_answers = any(cell.lower() in ("true", "false", "yes", "no") for cell in column)
    return not are_answers and set(map(shape_of, column)) <= {"lower", "upper"}
