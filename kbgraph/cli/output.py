"""Results on stdout, as a table for people or as TSV or JSON lines for programs."""

import json
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from kbgraph.cli.terminal import CONTROL_CHARACTERS, one_line
from kbgraph.formats.spreadsheets import is_formula

Cell = str | int | float | None

_TSV_ESCAPES = str.maketrans({"\t": "\\t", "\n": "\\n", "\r": "\\r", "\\": "\\\\"})


def print_lines(lines: Iterable[str]) -> None:
    """Writes many at a time, since stdout may be unbuffered."""
    remaining = iter(lines)
    if sys.stdout.isatty():  # a file or a pipe gets a data format as it is
        remaining = ("\t".join(map(one_line, line.split("\t"))) for line in remaining)
    while some := list(islice(remaining, 2000)):
        sys.stdout.write("\n".join(some) + "\n")


def print_json(records: Iterable[Mapping[str, object]]) -> None:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    print_lines(map(_without_control_characters, map(encode, records)))


def _without_control_characters(line: str) -> str:
    """The JSON encoder escapes only the ASCII ones. Most lines have no other, which is quick to tell."""
    return line if line.isprintable() else CONTROL_CHARACTERS.sub(_json_escape, line)


def print_tsv(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    print_lines(["\t".join(map(_tsv_cell, header))])
    print_lines("\t".join(map(_tsv_cell, row)) for row in rows)


def print_table(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Numbers are right-aligned. The last column is not padded, so put long text there."""
    rows = list(rows)
    if not rows:
        return
    lines = [list(map(one_line, header)), *([_table_cell(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    signs = [">" if isinstance(cell, int | float) else "<" for cell in rows[0]]
    layout = "  ".join(f"{{:{sign}{width}}}" for sign, width in zip(signs, widths, strict=True))
    print_lines(layout.format(*line).rstrip() for line in lines)


def _json_escape(match: re.Match[str]) -> str:
    return f"\\u{ord(match[0]):04x}"


def _tsv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return ("\\" if is_formula(cell) else "") + cell.translate(_TSV_ESCAPES)
    return "" if cell is None else str(cell)


def _table_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return one_line(cell)
    if isinstance(cell, float):
        return f"{cell:.3f}"
    return "" if cell is None else f"{cell:,}"
