"""Says where the triples are in a table: which row is its header, and which columns hold the three parts."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from kbgraph.formats.tables.headers import PARTS
from kbgraph.formats.tables.notations import Notation

SPACES = " \t\r\n\x1a\u00a0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"
SAMPLE_ROWS = 200
LONG_SAMPLE_ROWS = 20_000
TITLE_ROWS = 20

_NAMED_ID = r"(?i)|<?#?(id|fact)[\d_:-].*|<?#\d+>?"


class Record(NamedTuple):
    """A row that is not blank. Its cells are trimmed, and it has no empty ones at the end."""

    number: int
    cells: list[str]


class BadRowError(Exception):
    """A row holds no triple. The message is the cause."""


@dataclass(frozen=True)
class TableLayout:
    """Picks the triple out of each row. `order` has the columns of subject, predicate and object."""

    order: Sequence[int] = (0, 1, 2)
    width: int = 3
    header: Record | None = None
    has_ids: bool = False  # before the subject, as AMIE allows
    has_many_objects: bool = False  # as SIF allows
    row_count: Record | None = None  # the first line of OpenKE's files
    notation: Notation = "plain"
    blank_scope: str = ""  # if set, `_:b0` is a blank node of this table alone
    final_dot: str = ""  # a pattern for what ends each row, and is no part of the object

    @property
    def first_number(self) -> int:
        """That of the first row that may hold data."""
        above = self.header or self.row_count
        return above.number + 1 if above else 0

    def triples(self, cells: list[str]) -> list[list[str]]:
        if self.has_many_objects and len(cells) != 2:
            rows = [[*cells[:2], cell] for cell in cells[2:] if cell and cell != "."]
            return list(filter(None, map(self.triple, rows)))
        triple = self.triple(cells)
        return [triple] if triple else []

    def sound_triples(self, rows: Iterable[Record]) -> list[list[str]]:
        """Passes over bad rows."""
        found = []
        for row in rows:
            with suppress(BadRowError):
                found += self.triples(row.cells)
        return found

    def triple(self, cells: list[str]) -> list[str] | None:
        """None for a repeat of the header, as in files that were joined."""
        if self.header and cells == self.header.cells:
            return None
        if len(cells) > 3 and cells[-1] == "." and (len(cells) > self.width or cells[-3].startswith("<")):
            cells = cells[:-1]
        order = self.order
        width = self.width
        if self.has_ids and len(cells) == 3 and cells[1].startswith("<") and not is_id(cells[0]):
            order = (0, 1, 2)
        elif (
            width == 3 and len(cells) == 4 and cells[2].startswith("<") and re.fullmatch(_NAMED_ID, cells[0])
        ):
            order = (1, 2, 3)
            width = 4
        if not max(order) < len(cells) <= width:
            titles = self.header.cells if self.header else ("id",) * self.has_ids + PARTS
            named = f" ({', '.join(titles)[:200]})" if len(titles) == width else ""
            missing = [part for part, at in zip(PARTS, order, strict=True) if at >= len(cells)]
            lack = f", with no {' or '.join(missing)}" if missing else ""
            raise BadRowError(f"expected {width} columns{named}, but found {len(cells)}{lack}")
        row = [cells[at] for at in order]
        if "" in row:
            raise BadRowError(f"the {PARTS[row.index('')]} is empty")
        return row


def trim_cells(cells: Sequence[str]) -> list[str]:
    row = [cell.strip(SPACES) for cell in cells]
    while row and not row[-1]:
        row.pop()
    return row


def is_comment(cells: Sequence[str]) -> bool:
    return cells[0].startswith("#") and (len(cells) < 3 or cells[0][1:2] in (" ", "#"))


def is_id(cell: str) -> bool:
    return bool(cell and re.fullmatch(_NAMED_ID, cell))


def listed(cells: Sequence[str]) -> str:
    return ", ".join(cells)[:300]
