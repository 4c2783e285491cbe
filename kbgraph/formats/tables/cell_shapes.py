"""Says what a cell looks like, so that a title can be told from data and a score from a name."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d+)?%?")
_SHAPES = {
    "number": _NUMBER,
    "iri": re.compile(r"<[^<>]+>\.?|\w+://\S+|/\S+"),
    "literal": re.compile(r'".*'),
    "prefixed": re.compile(r"[\w .-]+::?\S.*"),
    "id": re.compile(r"\S*\d\S*"),
}
WORD_SHAPES = ("upper", "capital", "lower")


def shape_of(cell: str) -> str:
    for shape, pattern in _SHAPES.items():
        if pattern.fullmatch(cell):
            return shape
    return "upper" if cell.isupper() else "capital" if cell[:1].isupper() else "lower"


def are_numbers(cells: Iterable[str]) -> bool:
    return all(map(_NUMBER.fullmatch, cells))


def id_pattern(cells: Iterable[str]) -> str | None:
    """`Q0` for Q42 and Q7: what the cells share, if they differ only in their digits."""
    patterns = {re.sub(r"\d+", "0", cell) for cell in cells}
    return patterns.pop() if len(patterns) == 1 and "0" in min(patterns) else None


def likeness(some: Collection[str], others: Collection[str]) -> float:
    """From 0 to 1: the share of two columns' cells that can be paired with one that is spelled alike."""
    left = Counter(map(_spelling, some))
    right = Counter(map(_spelling, others))
    return sum(min(count / len(some), right[spelling] / len(others)) for spelling, count in left.items())


def _spelling(cell: str) -> str:
    """The namespace of an IRI, and otherwise how the cell starts."""
    if shape_of(cell) == "iri":
        return re.sub(r"[^/#]*$", "", cell) or _spelling(cell.strip("<>.") or "_")
    return "digit" if cell[0].isdigit() else "capital" if cell[0].isupper() else "other"
