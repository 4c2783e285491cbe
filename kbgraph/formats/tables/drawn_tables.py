"""Reads tables that are drawn in text: Markdown's, and those that cypher-shell, psql and the like print."""

import re
from collections.abc import Iterator
from itertools import chain, islice, pairwise

import pyarrow as pa

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.rejected_lines import RejectedLines
from kbgraph.formats.tables.table_layout import Record, listed, trim_cells
from kbgraph.formats.tables.table_syntax import BARS, RULER
from kbgraph.formats.tables.text_lines import text_lines
from kbgraph.formats.tables.typed_cells import statements_of_table, text_of

_BAR = re.compile(rf"(?<!\\)[{BARS}]")
_QUOTED_CELL = re.compile(rf'\s*"(?:[^"\\]++|\\.)*+"\S*?\s*(?=[{BARS}]|$)')
_MARKUP = re.compile(r"`([^`]+)`|\*\*([^*]+)\*\*|\*([^*]+)\*|\[([^\[\]]+)\]\(\S+\)")
# What stands around a table and says nothing: headings, and the counts that a shell prints.
_REMARK = re.compile(r"#|```|\(?\d+ rows?\b|ready to start consuming")


def read_drawn_table(file: InputFile, rejects: RejectedLines) -> Iterator[pa.Table]:
    file.found.append("a table drawn in text")
    rows = _rows(file)
    top = list(islice(rows, 3))
    # A ruler below the first row makes it the header. Where every row has one, only its titles can tell.
    is_marked = bool(top) and top[0][1] and not (len(top) > 2 and top[1][1])
    header = top[0][0] if is_marked and file.options.header_line is None else None
    yield from statements_of_table(file, _of_one_table(file, chain(top, rows), header), rejects, header)


def _of_one_table(
    file: InputFile, rows: Iterator[tuple[Record, bool]], header: Record | None
) -> Iterator[Record]:
    previous = None
    for row, is_underlined in rows:
        is_after_gap = previous is not None and previous is not header and row.number > previous.number + 1
        if header and is_underlined and is_after_gap and row.cells != header.cells:
            cause = (
                f"a second table starts here, with other titles: {listed(row.cells)}. Give each its own file"
            )
            raise file.error(cause, row.number)
        previous = row
        yield row


def _rows(file: InputFile) -> Iterator[tuple[Record, bool]]:
    """Each row, and whether a ruler follows it."""
    starts = _column_starts(file)
    text_numbers = []
    for (number, line), (_, following) in pairwise(chain(text_lines(file), [(0, "")])):
        text = line.strip()
        if not text or _is_ruler(text):
            continue
        if starts and not _REMARK.match(text):
            cells = _aligned_cells(line, starts)
        elif _BAR.search(text) and not text.startswith("# "):
            cells = [_plain(cell) for cell in trim_cells(_cells_between_bars(text))]
        else:
            text_numbers += [] if _REMARK.match(text) else [number]
            continue
        if cells:
            yield Record(number, list(map(text_of, cells))), _is_ruler(following.strip())
    if text_numbers:
        file.warn(
            f"{len(text_numbers):,} line(s) outside the table are left out, such as line {text_numbers[0]}"
        )


def _is_ruler(text: str) -> bool:
    return RULER.fullmatch(text) is not None


def _column_starts(file: InputFile) -> list[int]:
    """For a table that has no bars, and a run of dashes for each column."""
    lines = [line for _, line in islice(text_lines(file), 40)]
    rulers = [line for line in lines if re.fullmatch(r" *-{2,}( +-{2,}){2,} *", line)]
    return [found.start() for found in re.finditer("-+", rulers[0])] if rulers else []


def _aligned_cells(line: str, starts: list[int]) -> list[str]:
    # Wide characters and long names push the cells out of line. Then the gaps say where they are.
    if not line.isascii() or any(line[at - 1 : at].strip() for at in starts[1:]):
        cells = re.split(r"  +", line.strip())
        return cells if len(cells) > 1 else line.split()
    return trim_cells(
        [line[start:end] for start, end in zip([0, *starts[1:]], [*starts[1:], None], strict=True)]
    )


def _cells_between_bars(text: str) -> list[str]:
    cells = []
    position = 1 if text[0] in BARS else 0
    while position < len(text):
        quoted = _QUOTED_CELL.match(text, position)
        bar = _BAR.search(text, quoted.end() if quoted else position)
        end = bar.start() if bar else len(text)
        cells.append(text[position:end])
        position = end + 1
    return cells


def _plain(cell: str) -> str:
    """Without Markdown's escapes, and without emphasis or a link around the whole cell."""
    while marked := _MARKUP.fullmatch(cell):
        cell = marked[marked.lastindex or 0].strip()
        if marked[1]:
            return cell.replace("\\|", "|")
    return re.sub(r"\\([|_*\[\]<>#`])", r"\1", cell)
