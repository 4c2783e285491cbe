"""Reads CSV and TSV. Clean blocks go straight through Arrow; only odd ones are read line by line."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from kbgraph.formats.batches import TEXT, link_table
from kbgraph.formats.encodings import is_utf8
from kbgraph.formats.input_file import InputFile
from kbgraph.formats.rejected_lines import RejectedLines
from kbgraph.formats.tables.dialect import DELIMITER_NAMES, find_delimiter, find_dialect
from kbgraph.formats.tables.find_layout import find_layout
from kbgraph.formats.tables.row_splitter import Line, RawRow, RowSplitter
from kbgraph.formats.tables.table_layout import (
    LONG_SAMPLE_ROWS,
    SAMPLE_ROWS,
    SPACES,
    BadRowError,
    Record,
    is_comment,
)

_BLOCK_BYTES = 1 << 24
_BATCH_ROWS = 100_000

Columns = list[pa.ChunkedArray]


def read_delimited(file: InputFile, rejects: RejectedLines) -> Iterator[pa.Table]:
    return _Reader(file, rejects).read()


class _Reader:
    """Reads one delimited file, block by block."""

    def __init__(self, file: InputFile, rejects: RejectedLines) -> None:
        self._file = file
        self._rejects = rejects
        self._has_bad_bytes = False
        self._hash_rows = 0
        self._count = 0

    def read(self) -> Iterator[pa.Table]:
        blocks = (
            (number, *self._decoded(block)) for number, block in self._file.numbered_blocks(_BLOCK_BYTES)
        )
        first_blocks = []
        top = list[Line]()
        for number, block, is_ascii in blocks:
            first_blocks.append((number, block, is_ascii))
            wanted = SAMPLE_ROWS + (self._file.options.header_line or 0)
            top += islice(_lines_of(number, block), wanted - len(top))
            if len(top) == wanted or len(first_blocks) * _BLOCK_BYTES > 1 << 24:
                break
        start = self._survey(top, first_blocks)

        for number, block, is_ascii in chain(first_blocks, blocks):
            if number < start:
                skipped = list(islice(re.finditer(rb"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", block), start - number))
                number = number + len(skipped)
                block = block[skipped[-1].end() :]
            clean = None if self._splitter.is_waiting else self._split_clean(block, is_ascii)
            parts = [clean] if clean else self._split_lines(self._splitter.rows(_lines_of(number, block)))
            for columns in parts:
                yield self._statements(columns, has_terms=not clean or b"<" in block or b'"' in block)
        for columns in self._split_lines(self._splitter.finish()):
            yield self._statements(columns, has_terms=True)
        declared = self._layout.row_count
        if declared and int(declared.cells[0]) != self._count + self._rejects.count:
            self._file.warn(
                f"its first line announces {declared.cells[0]} triples, but it has {self._count:,}"
            )
        if self._hash_rows:
            self._file.warn(
                f"{self._hash_rows:,} row(s) start with # and are read as triples. A comment starts with '# '"
            )

    def _survey(self, top: list[Line], blocks: list[tuple[int, bytes, bool]]) -> int:
        """Settles the dialect and the layout. Returns the number of the first line of data."""
        file = self._file
        start = 1
        lines = [(number, text.decode(errors="replace")) for number, text in top if text.strip()]
        # Excel's way to declare a delimiter.
        if lines and (declared := re.fullmatch(r'"?sep=([,;|\t])"?[,;\t]*\s*', lines[0][1])):
            delimiter = declared[1]
            start = lines[0][0] + 1
            lines = lines[1:]
        else:
            below = [line for line in lines if line[0] >= (file.options.header_line or 0)]
            delimiter = find_delimiter(file, below)
        self._dialect = find_dialect(file, delimiter, [line for _, line in lines])
        file.found.append(f"{DELIMITER_NAMES.get(delimiter, repr(delimiter))}-separated text")

        def records(some: Iterable[Line]) -> list[Record]:
            splitter = RowSplitter(self._dialect, file.options)
            rows = chain(splitter.rows(line for line in some if line[0] >= start), splitter.finish())
            return [Record(row.number, row.cells) for row in rows if row.cells]

        def more() -> list[Record]:
            every = chain.from_iterable(_lines_of(number, block) for number, block, _ in blocks)
            return records(islice(every, LONG_SAMPLE_ROWS + len(top)))

        self._layout = find_layout(file, records(top), more=more, has_tabs=delimiter == "\t")
        start = max(start, self._layout.first_number)
        self._splitter = RowSplitter(self._dialect, file.options, self._layout.width)
        if self._layout.header:
            header_lines = sum(cell.count("\n") for cell in self._layout.header.cells) + 1
            start = self._layout.header.number + header_lines
        for number, line in lines:
            if number >= start and not line.startswith("# "):
                break
            start = max(start, number + 1)
        return start

    def _decoded(self, block: bytes) -> tuple[bytes, bool]:
        """Composes accents, so that the Unicode spellings of one name are one entity."""
        if block.isascii():
            return block, True
        try:
            text = block.decode()
        except UnicodeDecodeError:
            if self._file.is_western:
                return block.decode("cp1252").encode(), False
            # The lines at fault are refused one by one.
            self._has_bad_bytes = True
            text = block.decode(errors="surrogateescape")
        if unicodedata.is_normalized("NFC", text):
            return block, False
        return unicodedata.normalize("NFC", text).encode(errors="surrogateescape"), False

    def _split_clean(self, block: bytes, is_ascii: bool) -> Columns | None:
        """None unless every row has just the expected cells, and nothing that needs a closer look."""
        layout = self._layout
        delimiter = self._dialect.delimiter
        if b"\0" in block or b"\x1a" in block or (self._has_bad_bytes and not is_utf8(block)):
            return None
        if (
            delimiter != "\t"
            and b"<" in block
            and re.search(rb"<[^<>\n]*" + re.escape(delimiter.encode()), block)
        ):
            return None
        if self._dialect.escape == "backslash" and b"\\" in block:
            return None
        has_quotes = b'"' in block and self._dialect.escape != "none"
        unquotes = self._dialect.always_unquotes
        if (delimiter == " " and b"\t" in block) or (
            has_quotes and unquotes and not _is_csv(block, delimiter)
        ):
            return None
        titles = [str(at) for at in range(layout.width)]
        try:
            table = csv.read_csv(
                pa.BufferReader(_buffer_of(block)),
                csv.ReadOptions(column_names=titles, block_size=1 << 22),
                csv.ParseOptions(delimiter=delimiter, quote_char='"' if unquotes else False),
                csv.ConvertOptions(column_types=dict.fromkeys(titles, TEXT), check_utf8=False),
            )
        except pa.ArrowInvalid:
            return None
        cells = table.columns
        if not is_ascii or b" " in block or (delimiter != "\t" and b"\t" in block):
            cells = [pc.utf8_trim(column, SPACES) for column in cells]
        if has_quotes and not unquotes and not _keeps_quotes(cells):
            return None
        columns = [cells[at] for at in layout.order]
        if not all(pc.min(pc.binary_length(column)).as_py() for column in columns):
            return None
        if b"#" in block and pc.any(pc.starts_with(cells[0], "#")).as_py():
            return None
        titled = layout.header.cells[layout.order[1] :][:1] if layout.header else []
        if titled and pc.any(pc.equal(columns[1], titled[0])).as_py():
            return None
        if layout.width > 3 and pc.any(pc.equal(cells[-1], ".")).as_py():
            return None
        return columns

    def _split_lines(self, rows: Iterator[RawRow]) -> Iterator[Columns]:
        triples = chain.from_iterable(map(self._triples, rows))
        while batch := list(islice(triples, _BATCH_ROWS)):
            yield [pa.chunked_array([column], TEXT) for column in zip(*batch, strict=True)]

    def _triples(self, row: RawRow) -> list[list[str]]:
        starts_with_hash = row.text.lstrip().startswith(b"#")
        if starts_with_hash and (
            row.fault or is_comment(row.cells) or len(row.cells) > self._layout.width + 1
        ):
            return []
        try:
            if row.fault:
                raise BadRowError(row.fault)
            triples = self._layout.triples(row.cells) if row.cells else []
        except BadRowError as error:
            if not (starts_with_hash and self._dialect.delimiter != "\t"):
                self._rejects.add(row.number, row.text, str(error))
            return []
        self._hash_rows += bool(triples) and starts_with_hash and not self._layout.has_ids
        return triples

    def _statements(self, columns: Columns, *, has_terms: bool) -> pa.Table:
        self._count += len(columns[0])
        if not (has_terms or self._layout.final_dot or self._layout.notation != "plain"):
            return link_table(*columns)
        from kbgraph.formats.tables.cells import statements_of_columns

        return statements_of_columns(columns, self._layout)


def _buffer_of(block: bytes) -> pa.Buffer:
    """Arrow's threads let go of a buffer late. If it is Python's, that aborts a process that is exiting.

    So a small block is copied. A large one is followed by enough work.
    """
    if len(block) > 1 << 22:
        return pa.py_buffer(block)
    buffer = pa.allocate_buffer(len(block))
    memoryview(buffer).cast("B")[:] = block
    return buffer


def _is_csv(block: bytes, delimiter: str) -> bool:
    """Whether every quote is in its place, and closed in its line. Arrow would forgive a stray one."""
    sign = f"\\x{ord(delimiter):02x}"
    cell = rf'(?:[^"\r\n{sign}]*|"(?:[^"\r\n]|"")*")'
    whole = pa.array([block], pa.large_binary())
    return bool(pc.match_substring_regex(whole, rf"\A(?:{cell}[\r\n{sign}])*{cell}\z")[0].as_py())


def _keeps_quotes(cells: Columns) -> bool:
    """Whether the quotes in these cells of TSV all belong to names, as in `"Up"_(film)`, or to literals."""
    for column in cells:
        is_quoted = pc.starts_with(column, '"')
        if pc.any(is_quoted).as_py():
            kept = r'^"[^"]*"[^"]' + r'|^"[^",]*"$' * (column is cells[-1])
            if not pc.all(pc.match_substring_regex(column.filter(is_quoted), kept)).as_py():
                return False
    return True


def _lines_of(first_number: int, block: bytes) -> Iterator[Line]:
    """Lazy, since often only the first are wanted."""
    start = 0
    while start < len(block):
        end = block.find(b"\n", start + (1 << 16)) + 1 or len(block)
        lines = block[start:end].splitlines(keepends=True)
        yield from enumerate(lines, first_number)
        start = end
        first_number = first_number + len(lines)
