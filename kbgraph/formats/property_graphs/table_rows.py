"""Reads the rows of a table of nodes or relationships: delimited text, Parquet, xlsx or JSON records.

A cell keeps its text exactly, since it becomes a property. One that is empty and has no quotes is None.
"""

import os
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain, dropwhile, islice
from typing import Any, NamedTuple

import pyarrow as pa

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.rejected_lines import RejectedLines

_DELIMITERS = "\t,;|"
_DECLARED = re.compile(r'"?sep=([,;|\t])"?[,;\t]*\s*')  # as Excel does
_TOP_ROWS = 20
_BLOCK_BYTES = 1 << 20
_BATCH_ROWS = 1 << 12

Line = tuple[int, str]
Cells = list[str | None]


class Row(NamedTuple):
    """The cells of one row. `fault` says why it cannot be used, if so."""

    number: int
    cells: list[Any]
    text: str = ""
    fault: str = ""


class Separators(NamedTuple):
    """The signs that end a cell and that enclose one."""

    delimiter: str
    quote: str = '"'
    is_padded: bool = False  # a space follows each delimiter


def rows_of(file: InputFile, kind: str, separators: Separators | None = None) -> Iterator[Row]:
    """Every row that is not blank, the header included. `kind` is what `detect_format` gave."""
    if kind == "parquet":
        return _parquet_rows(file)
    if kind == "xlsx":
        return _sheet_rows(file)
    return _text_rows(file, separators or separators_of(file))


def separators_of(file: InputFile) -> Separators:
    """The delimiter is the sign that most of the first lines have. In a tie, the first line decides."""
    head = file.head().decode(errors="replace")
    lines = re.sub(r'"[^"]*"|\{[^{}\n]*\}', "x", head).splitlines()[
        max((file.options.header_line or 1) - 1, 0) :
    ]
    lines = [line for line in lines if line.strip() and not line.startswith("# ")][:_TOP_ROWS] or [""]
    delimiter = file.options.delimiter or ("\t" if file.options.format == "tsv" else None)
    if not delimiter and (declared := _DECLARED.fullmatch(head.partition("\n")[0])):
        delimiter = declared[1]
    if not delimiter:
        uses = {sign: sum(sign in line for line in lines) for sign in _DELIMITERS}
        likely = [sign for sign in uses if sign in lines[0] or 2 * uses[sign] > len(lines)]
        delimiter = max(likely, key=lambda sign: (uses[sign], lines[0].count(sign)), default="\t")
    return Separators(delimiter, is_padded=0 < lines[0].count(delimiter + " ") == lines[0].count(delimiter))


def split_header(file: InputFile, rows: Iterator[Row]) -> tuple[Row | None, Iterator[Row]]:
    """The header, whose cells are texts, and the rows below it. A title above the header is skipped."""
    wanted = file.options.header_line
    top = list(islice(dropwhile(lambda row: row.number < (wanted or 0) or _is_note(row), rows), _TOP_ROWS))
    filled = [sum(cell is not None for cell in row.cells) for row in top]
    is_wide = max(filled, default=0) >= (3 if top and len(top[0].cells) > 1 else 2)
    titles = 0
    while not wanted and is_wide and filled[titles] == 1:
        titles += 1
    if not top:
        return None, rows
    header = top[titles]
    if header.fault:
        raise file.error(header.fault, header.number)
    if titles:
        file.warn(f"the header is taken to be line {header.number}. --header-line chooses another")
    cells = ["" if cell is None else str(cell).strip() for cell in header.cells]
    return header._replace(cells=cells), chain(top[titles + 1 :], rows)


def _is_note(row: Row) -> bool:
    return row.text.startswith("# ") or bool(_DECLARED.fullmatch(row.text))


def add_rows(
    rows: Iterable[Row], width: int, rejects: RejectedLines, add: Callable[[int, list[Any]], None]
) -> Iterator[None]:
    """Calls `add` with the number and the `width` cells of each row. It refuses one with a ValueError.

    Yields now and then, so that progress can be shown.
    """
    for count, (number, cells, text, fault) in enumerate(rows):
        try:
            if fault:
                raise ValueError(fault)
            if len(cells) != width:
                if len(cells) < width or any(cells[width:]):
                    raise ValueError(f"the header has {width} columns, but this row has {len(cells)}")
                del cells[width:]
            add(number, cells)
        except ValueError as error:
            shown = text or "\t".join(map(repr, cells))
            rejects.add(number, shown.encode(errors="surrogateescape"), str(error))
        if not count % _BATCH_ROWS:
            yield


def _text_rows(file: InputFile, separators: Separators) -> Iterator[Row]:
    delimiter, quote, is_padded = separators
    lines = _lines(file)
    again: deque[Line] = deque()  # those that a quote took in, which turned out to be a stray one
    widths: set[int] = set()

    def next_line() -> Line | None:
        return again.popleft() if again else next(lines, None)

    while line := next_line():
        number, text = line
        bare = text.rstrip("\r\n")
        if not bare.strip(" \t\x1a" + delimiter):
            continue
        if quote not in bare:
            cells: Cells | None = [cell or None for cell in bare.split(delimiter)]
        else:
            cells, whole, taken = _by_the_standard(text, separators, next_line, file.options.max_line)
            if cells is not None and not (taken and len(cells) not in widths and max(widths, default=0) > 1):
                bare = whole
            else:
                again.extendleft(reversed(taken))
                cells = _by_other_rules(bare, separators)
        if cells is None:
            yield Row(number, [], text, "a quote is never closed, or its cell is longer than --limit line=N")
            continue
        widths.add(len(cells))
        if is_padded:
            cells = [cell and (cell.removeprefix(" ") or None) for cell in cells]
        yield Row(number, cells, bare, "" if bare.isascii() and "\0" not in bare else _fault_in(bare))


def _lines(file: InputFile) -> Iterator[Line]:
    for first, block in file.numbered_blocks(_BLOCK_BYTES):
        for number, line in enumerate(block.splitlines(keepends=True), first):
            try:
                yield number, line.decode()
            except UnicodeDecodeError:
                yield number, line.decode("cp1252" if file.is_western else "utf-8", "surrogateescape")


def _fault_in(text: str) -> str:
    if "\0" in text:
        return "it has a zero byte, so it is not text"
    return "it is not UTF-8. Name the file's encoding with --encoding" * bool(
        re.search("[\udc80-\udcff]", text)
    )


def _by_the_standard(
    text: str, separators: Separators, next_line: Callable[[], Line | None], longest: int
) -> tuple[Cells | None, str, list[Line]]:
    """The cells of the row that starts with the line `text`, its whole text, and the further lines taken."""
    delimiter, quote, _ = separators
    standard = _patterns(separators)[0]
    taken: list[Line] = []
    size = len(text)
    while True:
        whole = "".join([text, *(part for _, part in taken)]).removesuffix("\n").removesuffix("\r")
        found = standard.findall(whole + delimiter)
        if not (rest := found[-1][2].lstrip(" ")):
            return _unquoted(found, quote), whole, taken
        is_open = rest[0] == quote and quote not in rest[1:].replace(quote * 2, "")
        while is_open and size <= longest and (line := next_line()):
            taken.append(line)
            size += len(line[1])
            if quote in line[1].replace(quote * 2, ""):
                break
        else:
            return None, whole, taken


def _by_other_rules(line: str, separators: Separators) -> Cells | None:
    """A quote may follow a backslash, or be part of the text. Between tabs, it need not even be closed."""
    delimiter, quote, _ = separators
    _, escaped, lenient = _patterns(separators)
    if not (found := escaped.findall(line + delimiter))[-1][2]:
        escape = re.compile(rf"\\([\\{quote}])")
        return [escape.sub(r"\1", inner[1:-1]) if inner else plain or None for inner, plain, _ in found]
    if not (found := lenient.findall(line + delimiter))[-1][2]:
        return _unquoted(found, quote)
    return [cell or None for cell in line.split(delimiter)] if delimiter == "\t" else None


def _unquoted(found: list[tuple[str, str, str]], quote: str) -> Cells:
    return [inner[1:-1].replace(quote * 2, quote) if inner else plain or None for inner, plain, _ in found]


@cache
def _patterns(separators: Separators) -> tuple[re.Pattern[str], ...]:
    """Each finds a quoted cell, or a plain one, or else all the rest. The last allows `"Up" (film)`."""
    end, quote = map(re.escape, separators[:2])
    doubled = rf"{quote}(?:[^{quote}]++|{quote}{quote})*+{quote}"
    escaped = rf"{quote}(?:[^{quote}\\]++|\\.)*+{quote}"
    plain = rf"(?! *{quote})[^{end}\r\n]*+"
    closed = rf"(?: *{quote}[^{quote}{end}\r\n]*+{quote}|(?! *{quote}))[^{end}\r\n]*+"
    space = "" if separators.delimiter == " " else " *"
    return tuple(
        re.compile(rf"(?:{space}({quoted}){space}|({bare})){end}|(.+)", re.DOTALL)
        for quoted, bare in ((doubled, plain), (escaped, plain), (doubled, closed))
    )


def _parquet_rows(file: InputFile) -> Iterator[Row]:
    from pyarrow import parquet

    with file.on_disk() as path, pa.OSFile(os.fsencode(path)) as stream:
        try:
            whole = parquet.ParquetFile(stream)
            # pandas stores its row numbers as a column.
            titles = [title for title in whole.schema_arrow.names if not title.startswith("__index_level_")]
            yield Row(file.options.header_line or 0, list(titles))
            groups = (whole.metadata.row_group(at) for at in range(whole.num_row_groups))
            file.check_ratio(sum(group.total_byte_size for group in groups), file.packed_size)
            number = 1
            unpacked = 0
            # Batches start small, so that repeats of one long value are measured before they fill the memory.
            for batch in whole.iter_batches(64, columns=titles):
                unpacked += batch.nbytes
                file.check_ratio(unpacked, file.packed_size)
                if batch.nbytes > file.options.max_line and _has_long_cell(batch, file.options.max_line):
                    raise file.beyond("line", f"a cell is longer than {file.options.max_line:,} bytes")
                for cells in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                    yield Row(number, [None if cell != cell else cell for cell in cells])
                    number += 1
        except MemoryError:
            raise
        except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
            raise file.error(f"the Parquet data is cut short or damaged ({error})") from error


def _has_long_cell(batch: pa.RecordBatch, longest: int) -> bool:
    return any(column[at : at + 1].nbytes > longest for column in batch.columns for at in range(len(batch)))


def _sheet_rows(file: InputFile) -> Iterator[Row]:
    from kbgraph.formats.tables.workbook import sheet_values

    width = 0  # of the widest row so far, since a sheet does not store the empty cells at the end of a row
    for number, values in sheet_values(file):
        cells = [None if value == "" else value for value in values]
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            width = max(width, len(cells))
            yield Row(number, cells + [None] * (width - len(cells)))


def first_rows(file: InputFile, kind: str) -> list[Row]:
    """The header and the row after it, as far as there are any."""
    header, rows = split_header(file, rows_of(file, kind))
    return [header, *islice(rows, 1)] if header else []
