"""Reads triples from Excel workbooks, which openpyxl streams."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import datetime, time
from itertools import chain, islice
from typing import Any

import openpyxl  # type: ignore[import-untyped, unused-ignore]
import pyarrow as pa

from kbgraph.errors import KbgraphError
from kbgraph.formats.input_file import InputFile
from kbgraph.formats.rejected_lines import RejectedLines
from kbgraph.formats.tables.find_layout import find_layout
from kbgraph.formats.tables.headers import header_order
from kbgraph.formats.tables.table_layout import (
    LONG_SAMPLE_ROWS,
    SAMPLE_ROWS,
    TITLE_ROWS,
    Record,
    is_comment,
    trim_cells,
)
from kbgraph.formats.tables.typed_cells import statements_of_records, text_of

_LAST_ROW = 1 << 20


def read_workbook(file: InputFile, rejects: RejectedLines) -> Iterator[pa.Table]:
    rejects.unit = "row"
    with file.on_disk() as path, path.open("rb") as stream:
        with _explained(file):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            if (sheet := _chosen_sheet(file, book)) is None:
                return
            file.found.append(f"xlsx, sheet {sheet.title!r}")
            converted: list[str] = []
            records = _records(file, sheet, converted)
            size = SAMPLE_ROWS + (file.options.header_line or 0)
            sample = list(islice(records, max(size, LONG_SAMPLE_ROWS)))
            layout = find_layout(file, sample[:size], "row", more=lambda: sample)
            start = layout.first_number
            rows = (row for row in chain(sample, records) if row.number >= start and not _is_comment(row))
            yield from statements_of_records(rows, layout, rejects)
    used = [place for place in converted if _column_of(place) in layout.order]
    if used:
        file.warn(
            f"{len(used):,} cell(s), such as {used[0]}, are dates and are read as YYYY-MM-DD. "
            "If Excel made them out of names, enter those again as text"
        )


def sheet_values(file: InputFile) -> Iterator[tuple[int, list[Any]]]:
    """Each row's number and its values with their types, for a table of nodes or edges."""
    with file.on_disk() as path, path.open("rb") as stream:
        with _explained(file):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            if (sheet := _chosen_sheet(file, book)) is not None:
                yield from _rows(file, sheet, _typed)


def _chosen_sheet(file: InputFile, book: Any) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if (wanted := file.options.sheet) is not None:
        if wanted not in sheets:
            raise file.error(f"there is no sheet {wanted!r}. The sheets are: {', '.join(sheets)}")
        return sheets[wanted]
    visible = [sheet for sheet in sheets.values() if sheet.sheet_state == "visible"] or list(sheets.values())
    tops = {sheet.title: list(islice(_records(file, sheet, []), TITLE_ROWS)) for sheet in visible}
    filled = [title for title, rows in tops.items() if rows]
    tables = [
        title for title in filled if any(len(list(filter(None, row.cells))) >= 3 for row in tops[title])
    ]
    titled = [title for title in tables if any(header_order(row.cells) for row in tops[title])]
    # Beside a sheet with a header, one without could be more triples just as well as notes.
    if len(tables) > 1:
        example = f", such as --sheet {(titled or tables)[0]!r}"
        raise file.error(
            f"{len(tables)} sheets hold tables: {', '.join(tables)}. Choose with --sheet{example}"
        )
    chosen = next(iter(tables or filled), None)
    if others := [title for title in sheets if title != chosen and (title in filled or title not in tops)]:
        file.warn(f"only the sheet {chosen!r} is read, and not: {', '.join(others)}. --sheet chooses another")
    return sheets[chosen] if chosen else None


def _records(file: InputFile, sheet: Any, dates: list[str]) -> Iterator[Record]:
    rows = _rows(file, sheet, lambda cell: _text(cell, dates))
    return (Record(number, cells) for number, texts in rows if (cells := trim_cells(texts)))


def _rows(file: InputFile, sheet: Any, value_of: Callable[[Any], Any]) -> Iterator[tuple[int, list[Any]]]:
    # Some programs declare a wrong size, which would cut the table short.
    sheet.reset_dimensions()
    rows = enumerate(sheet.iter_rows(), 1)
    while True:
        with _explained(file):
            some = [(number, list(map(value_of, row))) for number, row in islice(rows, 50)]
        if not some:
            return
        if some[-1][0] > _LAST_ROW:
            raise file.error(f"the workbook is damaged: a sheet has more than {_LAST_ROW:,} rows")
        yield from some


def _typed(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, datetime) and value.time() == time():
        return value.date()
    is_text = isinstance(value, str) or re.fullmatch("00+", cell.number_format or "")
    return _text(cell, []) if is_text else value


def _text(cell: Any, dates: list[str]) -> str:
    value = cell.value
    if value is None or cell.data_type == "e":  # a formula's error, such as #N/A
        return ""
    if isinstance(value, str):
        return text_of(
            re.sub(r"_x000([9AD])_", lambda found: chr(int(found[1], 16)), value).replace("\r\n", "\n")
        )
    if isinstance(value, bool):
        return str(value).upper()
    if cell.is_date:
        dates.append(cell.coordinate)
    # 7 in the format 000 is shown, and meant, as 007.
    is_padded = re.fullmatch("00+", cell.number_format or "") and text_of(value).isdigit()
    return text_of(value).zfill(len(cell.number_format)) if is_padded else text_of(value)


def _is_comment(row: Record) -> bool:
    return is_comment(row.cells) and len(list(filter(None, row.cells))) < 3


def _column_of(place: str) -> int:
    return int(openpyxl.utils.cell.coordinate_to_tuple(place)[1]) - 1


@contextmanager
def _explained(file: InputFile) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that are not read
            yield
    except (KbgraphError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error class of its own
        raise file.error(f"this is not a valid xlsx workbook ({error.__cause__ or error})") from error
