"""Groups the lines of a text table into rows, since a quoted cell may span several lines."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from kbgraph.formats.file_options import File
from kbgraph.formats.tables.dialect import Dialect, OpenQuoteError
from kbgraph.formats.tables.table_layout import trim_cells

Line = tuple[int, bytes]


class RawRow(NamedTuple):
    """A row as it was split, with its line number. `fault` says why it cannot be used, if so."""

    number: int
    text: bytes
    cells: list[str]
    fault: str = ""


class RowSplitter:
    """Turns numbered lines into rows.

    A quote that is never closed spoils only its own line: the lines after it are read again.
    """

    def __init__(self, dialect: Dialect, options: File, width: int = 3) -> None:
        self._dialect = dialect
        self._options = options
        self._width = width
        self._waiting: list[Line] = []  # a line with an open quote, and those after it
        self._waiting_bytes = 0

    @property
    def is_waiting(self) -> bool:
        return bool(self._waiting)

    def rows(self, lines: Iterable[Line]) -> Iterator[RawRow]:
        for line in lines:
            if not self._waiting and b'"' not in line[1]:
                yield self._row(*line)
            else:
                yield from self._take(deque([line]))

    def finish(self) -> Iterator[RawRow]:
        while self._waiting:
            again: deque[Line] = deque()
            yield self._give_up(again)
            yield from self._take(again)

    def _take(self, lines: deque[Line]) -> Iterator[RawRow]:
        while lines:
            line = lines.popleft()
            if self._waiting:
                if row := self._continued(line, lines):
                    yield row
                continue
            try:
                yield self._row(*line)
            except OpenQuoteError:
                if line[1].lstrip().startswith(b"#"):
                    yield self._row(line[0], line[1].replace(b'"', b"'"))
                else:
                    self._waiting = [line]
                    self._waiting_bytes = len(line[1])

    def _continued(self, line: Line, again: deque[Line]) -> RawRow | None:
        self._waiting.append(line)
        self._waiting_bytes += len(line[1])
        if self._waiting_bytes > self._options.max_line:
            return self._give_up(again)
        if b'"' not in line[1].replace(b'""', b""):
            return None
        texts = [text.rstrip(b"\r\n") for _, text in self._waiting]
        try:
            row = self._row(self._waiting[0][0], b"\n".join(texts))
        except OpenQuoteError:
            # Another cell of the row spans lines too. More of them than cells means a stray quote.
            closings = sum(b'"' in text.replace(b'""', b"") for text in texts)
            return None if closings <= self._width else self._give_up(again)
        delimiter = self._dialect.delimiter.encode()
        widths = [text.count(delimiter) + 1 for text in texts if text.strip()]
        swallows_rows = sum(width >= self._width for width in widths) * 10 >= len(widths) * 9
        if not self._dialect.breaks_only_in_quotes(row.text.decode(errors="replace")):
            return self._give_up(again)
        if swallows_rows and not self._options.strict:
            return self._give_up(
                again,
                f"a quote is closed only in line {line[0]}, and the lines up to there look like rows. "
                "If they are one cell, add --strict, which reads quotes by the standard",
            )
        self._waiting = []
        return row

    def _give_up(self, again: deque[Line], cause: str = "a quote is never closed") -> RawRow:
        (number, text), *rest = self._waiting
        again.extendleft(reversed(rest))
        self._waiting = []
        if self._dialect.always_unquotes:
            return RawRow(number, text, [], cause)
        row = self._row(number, text.replace(b'"', b"'"))
        return row if row.fault else RawRow(number, text, trim_cells(text.decode().split("\t")))

    def _row(self, number: int, text: bytes) -> RawRow:
        try:
            line = text.decode()
        except UnicodeDecodeError as error:
            cause = (
                f"the byte 0x{text[error.start]:02X} is not UTF-8. Name the file's encoding with --encoding"
            )
            return RawRow(number, text, [], cause)
        if "\0" in line:
            return RawRow(number, text, [], "it has a zero byte, so it is not text")
        return RawRow(number, text, self._dialect.cells(line))
