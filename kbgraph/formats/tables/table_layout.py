"""Finds the triples in a table: which row is its header, and which columns hold the three parts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.tables.headers import PARTS, header_order, role_of, title_of

SPACES = " \t\r\n\x1a\u00a0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"
SAMPLE_ROWS = 200
TITLE_ROWS = 20

_NAMED_ID = r"(?i)|<?#?(id|fact)[\d_:-].*|<?#\d+>?"
_NUMBERED_ID = r"<?[A-Za-z]?(\d{1,18})>?"
_NOT_A_HEADER = "--header-line 0 if it is a triple"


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

    def triple(self, cells: list[str]) -> list[str] | None:
        """None for a repeat of the header, as in files that were joined."""
        if self.header and cells == self.header.cells:
            return None
        if len(cells) > 3 and cells[-1] == "." and (len(cells) > self.width or cells[-3].startswith("<")):
            cells = cells[:-1]
        order = self.order
        width = self.width
        if self.has_ids and len(cells) == 3 and cells[1].startswith("<") and not _is_id(cells[0]):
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


def find_layout(file: InputFile, sample: Sequence[Record], unit: str = "line") -> TableLayout:
    """`sample` has the first rows, comments included."""
    header = _find_header(file, sample, unit)
    rows = [
        row for row in sample if row.number > (header.number if header else 0) and not is_comment(row.cells)
    ]
    if header:
        return titled_layout(file, header, unit)
    if not rows:
        return TableLayout()
    widths = [len(row.cells) - (len(row.cells) > 3 and row.cells[-1] == ".") for row in rows]
    width = max(widths, key=lambda each: (widths.count(each), each == 3))
    if file.options.columns:
        order = _chosen(file, [])
        return TableLayout(order, max(*widths, max(order) + 1))
    if width <= 3:
        return TableLayout()
    wide = [row for row, each in zip(rows, widths, strict=True) if each == width]
    # A table need not start in the first column.
    indent = min(next(at for at, cell in enumerate(row.cells) if cell) for row in wide)
    if width - indent == 3 and not wide[0].cells[2].startswith("<"):
        return TableLayout((indent, indent + 1, indent + 2), width)
    if width == 4 and _has_ids(file, [row.cells for row in wide]):
        return TableLayout((1, 2, 3), 4, has_ids=True)
    raise file.error(
        f"found {width} columns and no header that names subject, predicate and object. Say which they "
        "are with --columns, such as --columns 1,2,3",
        wide[0].number,
        unit,
    )


def titled_layout(file: InputFile, header: Record, unit: str = "line") -> TableLayout:
    filled = [at for at, cell in enumerate(header.cells) if cell]
    order = _chosen(file, header.cells) if file.options.columns else header_order(header.cells)
    if order is None and (
        len(filled) != 3
        or any(role_of(header.cells[at]) not in (None, role) for role, at in enumerate(filled))
    ):
        cause = f"the columns are {_listed(header.cells)}. Name subject, predicate and object with --columns"
        raise file.error(cause, header.number, unit)
    order = order or filled
    titles = [header.cells[at] if at < len(header.cells) else "" for at in order]
    place = f"header in {unit} {header.number}" if header.number else "columns"
    file.found.append(f"{place}: {', '.join(titles)}")
    if others := [header.cells[at] for at in filled if at not in order and not file.options.columns]:
        file.warn(f"{len(others)} column(s) are left out: {_listed(others)}")
    return TableLayout(order, max(len(header.cells), max(order) + 1), header)


def _find_header(file: InputFile, sample: Sequence[Record], unit: str) -> Record | None:
    options = file.options
    if options.header_line is not None:
        header = next((row for row in sample if row.number == options.header_line), None)
        if options.header_line and not header:
            raise file.error(
                f"--header-line names this {unit}, but it is blank or too far down", options.header_line, unit
            )
        return header
    wanted = {title_of(column) for column in map(str, options.columns or ()) if not column.isdecimal()}
    above: list[Record] = []
    for at, row in enumerate(sample):
        is_named = bool(wanted) and wanted <= set(map(title_of, row.cells))
        if is_named or _is_header(row, sample[at + 1 :]):
            following = next((each for each in sample[at + 1 :] if not is_comment(each.cells)), None)
            if is_comment(row.cells) and following and header_order(following.cells):
                continue  # it only describes the columns
            # A title has fewer cells than the header, or a blank line below it.
            alike = [each for each in above if len(each.cells) == len(row.cells) and all(each.cells)]
            if is_named or not alike or (len(alike) < 3 and alike[-1].number + 1 < row.number):
                if alike:
                    file.warn(f"'{_listed(alike[0].cells)}' is above the header, and is left out as a title")
                return row
            raise file.error(
                f"'{_listed(row.cells)}' looks like a header, but has triples above it. "
                f"Add --header-line {row.number} to leave those out, or {_NOT_A_HEADER}",
                row.number,
                unit,
            )
        if not is_comment(row.cells):
            above.append(row)
            if len(above) >= TITLE_ROWS:
                break
    if above and _may_be_header(above[0].cells, [row for row in sample if row is not above[0]]):
        row = above[0]
        raise file.error(
            f"'{_listed(row.cells)}' may be a header. If it is, add --header-line {row.number}, with "
            f"--columns unless they are subject, predicate and object in that order. Add {_NOT_A_HEADER}",
            row.number,
            unit,
        )
    return None


def _is_header(row: Record, below: Sequence[Record]) -> bool:
    order = header_order(row.cells)
    if order is None:
        return False
    if any(len(row.cells[at]) > 2 or row.cells[at].startswith("?") for at in order):
        return True
    # `s p o` is a header above real names, and a triple among other small examples.
    return bool(below) and all(
        len(each.cells) > max(order)
        and each.cells[order[1]] != row.cells[order[1]]
        and any(len(each.cells[at]) > 2 for at in order)
        for each in below[:5]
    )


def _may_be_header(cells: list[str], others: Sequence[Record]) -> bool:
    titles = [cell for cell in cells if len(cell) > 2 and role_of(cell) is not None]
    is_telling = len(titles) > 1 or any(
        title_of(cell).startswith(("predicate", "relation")) for cell in titles
    )
    return len(cells) >= 3 and is_telling and not any(cells[1] in row.cells[1:2] for row in others)


def _chosen(file: InputFile, header: list[str]) -> list[int]:
    """--columns picks three columns, or else lists the role of each: `subject,object,predicate`."""
    columns = [str(column) for column in file.options.columns or ()]
    titles = [title_of(cell) for cell in header]
    described = header_order(columns)
    is_choice = len(columns) == 3 and (described is None or described[1] == 1)
    if is_choice and all(titles.count(title_of(column)) == 1 or column.isdecimal() for column in columns):
        order = [
            titles.index(title_of(column)) if titles.count(title_of(column)) == 1 else int(column) - 1
            for column in columns
        ]
        if len(set(order)) == 3 and min(order) >= 0:
            return order
    elif described:
        return (header_order(header) if set(map(title_of, columns)) <= set(titles) else None) or described
    known = f"The columns are {_listed(header)}" if header else "No row has all these titles"
    raise file.error(f"--columns {','.join(columns)} does not name three different columns. {known}")


def _is_id(cell: str) -> bool:
    return bool(cell and re.fullmatch(_NAMED_ID, cell))


def _has_ids(file: InputFile, rows: list[list[str]]) -> bool:
    """A score or a date after the triple must not pass for an id before it."""
    ids = [cells[0] for cells in rows if cells[0]]
    if len(set(ids)) < len(ids):
        return False
    if all(map(_is_id, ids)):
        file.found.append("fact ids in column 1")
        return True
    numbers = [int(found[1]) for cell in ids if (found := re.fullmatch(_NUMBERED_ID, cell))]
    second, third, last = ({cells[at] for cells in rows} for at in (1, 2, 3))
    if (
        len(numbers) == len(rows)
        and all(later == earlier + 1 for earlier, later in pairwise(numbers))
        and (len(third) < len(second) or (len(third) == len(second) and len(rows) > 1))
        and (len(third) < len(second) or not all(re.fullmatch(r"[\d.,:/TZe +-]+", cell) for cell in last))
    ):
        file.warn("the first of 4 columns counts up, so it is left out as an id. --columns chooses others")
        return True
    return False


def _listed(cells: Sequence[str]) -> str:
    return ", ".join(cells)[:300]
