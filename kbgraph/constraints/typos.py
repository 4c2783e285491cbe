"""Tells a misspelling of a value from a different value that happens to look like it."""

import re
from functools import lru_cache
from os.path import commonprefix

_MAX_EDITED = 12  # characters between the first and the last difference, where the lengths differ


def plain(text: str) -> str:
    """Without differences of case and spacing."""
    return " ".join(text.casefold().split())


def edits(first: str, second: str) -> int | None:
    """How many characters must change to turn one into the other, or None if that is many."""
    if abs(len(first) - len(second)) > 2:
        return None
    first, second = _differing_parts(first, second)
    if len(first) == len(second):
        swapped = len(first) == 2 and first == second[::-1]
        return 1 if swapped else sum(map(str.__ne__, first, second))
    if max(len(first), len(second)) > _MAX_EDITED:
        return None
    row = list(range(len(second) + 1))
    for position, letter in enumerate(first, 1):
        above = row
        row = [position]
        for column, other in enumerate(second):
            row.append(min(above[column] + (letter != other), above[column + 1] + 1, row[-1] + 1))
    return row[-1]


def is_near(text: str, right: str) -> bool:
    """Whether at most half of the characters differ: enough where other evidence names the right value."""
    distance = edits(text, right)
    return plain(text) == plain(right) or (distance is not None and 2 * distance <= len(right))


def typo_distance(text: str, right: str) -> int | None:
    """The edits from a misspelling to its word, or None if the two may well mean different things.

    "Room 12" and "Room 13", "Type A" and "Type B", and "active" and "inactive" are different things.
    """
    digits, letters = _parts(text)
    right_digits, right_letters = _parts(right)
    if digits != right_digits and (len(digits) >= len(right_digits) or len(text) < len(right)):
        return None
    distance = edits(text, right) if 2 * len(letters ^ right_letters) <= len(right) else None
    if distance is None or 4 * distance > len(right):
        return None
    if abs(len(text) - len(right)) > 1 and (text in right or right in text):
        return None
    differing = set(re.split(r"[\W_]+", text)) ^ set(re.split(r"[\W_]+", right))
    return None if differing and max(map(len, differing)) <= 3 else distance


@lru_cache(maxsize=4096)
def _parts(text: str) -> tuple[str, frozenset[str]]:
    """Its digits and its characters, which rule out most pairs cheaply."""
    return re.sub("[^0-9]", "", text), frozenset(text)


def _differing_parts(first: str, second: str) -> tuple[str, str]:
    start = len(commonprefix([first, second]))  # noqa: RUF071
    end = len(commonprefix([first[start:][::-1], second[start:][::-1]]))  # noqa: RUF071
    return first[start : len(first) - end], second[start : len(second) - end]
