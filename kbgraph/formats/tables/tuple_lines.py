"""Reads one tuple a line, as Python prints them and as people type them: `('ann', 'knows', 'bob'),`."""

import re
from collections.abc import Iterator

import pyarrow as pa

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.rejected_lines import RejectedLines
from kbgraph.formats.tables.table_layout import Record, trim_cells
from kbgraph.formats.tables.text_lines import text_lines
from kbgraph.formats.tables.typed_cells import statements_of_table, text_of
from kbgraph.formats.terms import parse_literal

_QUOTED = r"""'(?:[^'\\]++|\\.|'')*+'|"(?:[^"\\]++|\\.)*+\""""
# A name without quotes may have brackets of its own, as `Up (film)` does.
_BARE = r"(?:[^,()\[\]]++|\([^()]*+\)|\[[^\[\]]*+\])*+"
_CELL = re.compile(rf"\s*+(?:({_QUOTED})\s*+|({_BARE}))(,|[)\]]|$)")
_START = re.compile(r"[\s,]*+(?:\[\s*+(?=[(\[]))?[(\[]")
_END = re.compile(r"[\s,;.\]]*+$")


def read_tuple_lines(file: InputFile, rejects: RejectedLines) -> Iterator[pa.Table]:
    file.found.append("tuples")
    yield from statements_of_table(file, _records(file, rejects), rejects)


def _records(file: InputFile, rejects: RejectedLines) -> Iterator[Record]:
    for number, line in text_lines(file):
        if line.strip() in ("", "[", "]") or line.lstrip().startswith("#"):
            continue
        tuples = _tuples_in(line)
        if tuples is None:
            rejects.add(number, line.encode(), "this is not a tuple like those around it")
        yield from (Record(number, cells) for cells in tuples or () if cells)


def _tuples_in(line: str) -> list[list[str]] | None:
    """A printed list has all of its tuples in one line."""
    tuples = []
    position = 0
    while not _END.match(line, position):
        start = _START.match(line, position)
        if not start and (position or not line.lstrip().startswith(("'", '"'))):
            return None
        position = start.end() if start else 0
        cells = []
        while found := _CELL.match(line, position):
            cells.append(_unquoted(found[1]) if found[1] else "" if found[2] == "None" else text_of(found[2]))
            position = found.end()
            if found[3] != ",":
                break
        if not found or bool(start) != bool(found[3]):
            return None
        tuples.append(trim_cells(cells))
    return tuples


def _unquoted(cell: str) -> str:
    text = cell[1:-1].replace("''", "'") if cell[0] == "'" else cell[1:-1]
    # Python writes a no-break space as \xa0.
    text = re.sub(r"\\(?:x([0-9a-f]{2})|.)", lambda found: f"\\u00{found[1]}" if found[1] else found[0], text)
    literal = parse_literal(f'"{text}"')
    return text_of(literal.text if literal else text)
