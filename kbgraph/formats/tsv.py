"""Tab-separated triples. Clean blocks go straight through Arrow; only odd ones are read line by line."""

import logging
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from kbgraph.formats.batches import TEXT, header_order, link_table
from kbgraph.formats.detect import separator_hint
from kbgraph.formats.files import InputFile

_BLOCK_BYTES = 1 << 24
_PARTS = ["subject", "predicate", "object"]
_SPACES = " \u00a0\ufeff"
_FACT_ID = re.compile(r"(?i)|<?#?(id|fact)[\d_:-].*|<?[#a-z]?\d+>?")

_log = logging.getLogger("kbgraph")


class _BadLineError(Exception):
    def __init__(self, offset: int, cause: str) -> None:
        self.offset, self.cause = offset, cause


def read_tsv(file: InputFile) -> Iterator[pa.Table]:
    header = None
    for number, block in enumerate(file.blocks(_BLOCK_BYTES)):
        try:
            if number == 0:
                block, header = _without_header(block, file)
            yield _read_block(block, header)
        except _BadLineError as bad:
            before = sum(len(earlier.splitlines()) for earlier in islice(file.blocks(_BLOCK_BYTES), number))
            raise file.error(bad.cause, before + bad.offset + 1) from None


def _without_header(block: bytes, file: InputFile) -> tuple[bytes, list[str] | None]:
    """Blanks the header, and any title above it, so that lines keep their numbers."""
    for count, line in enumerate(re.finditer(rb"[^\r\n]+", block[:4096])):
        cells = line[0].decode(errors="replace").rstrip("\t ").split("\t")
        if len(cells) < 3 and count < 10:
            continue
        # Single letters are likelier to be a small example than a header.
        if header_order(cells) is None or all(len(cell) == 1 for cell in cells):
            break
        ignored = f", and its other {len(cells) - 3} column(s) are left out" if len(cells) > 3 else ""
        _log.info("%s: the row '%s' is taken as a header%s.", file.name, ", ".join(cells), ignored)
        return re.sub(rb"[^\r\n]", b" ", block[: line.end()]).rstrip(b" ") + block[line.end() :], cells
    return block, None


def _read_block(block: bytes, header: list[str] | None) -> pa.Table:
    is_ascii = block.isascii()
    if not is_ascii:
        block = _normalised(block)
    columns = _split_clean(block, header, trim=not is_ascii or b" " in block) or _split_lines(block, header)
    if b"<" in block or b'"' in block:
        from kbgraph.formats.cells import statements_of_cells

        return statements_of_cells(*columns)
    return link_table(*columns)


def _normalised(block: bytes) -> bytes:
    """Composes accents, so that the Unicode spellings of one name are one entity."""
    try:
        text = block.decode()
    except UnicodeDecodeError as error:
        offset = len(block[: error.start + 1].splitlines()) - 1
        cause = f"the byte 0x{block[error.start]:02X} is not UTF-8. Save the file as UTF-8"
        raise _BadLineError(offset, cause) from None
    return block if unicodedata.is_normalized("NFC", text) else unicodedata.normalize("NFC", text).encode()


def _split_clean(block: bytes, header: list[str] | None, *, trim: bool) -> list[pa.ChunkedArray] | None:
    """None unless every row has just three cells, all filled."""
    if header and len(header) != 3:
        return None
    try:
        table = csv.read_csv(
            pa.BufferReader(block),
            csv.ReadOptions(column_names=_PARTS, block_size=1 << 22),
            csv.ParseOptions(delimiter="\t", quote_char=False),
            csv.ConvertOptions(column_types=dict.fromkeys(_PARTS, TEXT), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    columns = [table.column(at) for at in header_order(header or _PARTS) or ()]
    if trim:
        columns = [pc.utf8_trim(column, _SPACES) for column in columns]
    if not all(pc.min(pc.binary_length(column)).as_py() for column in columns):
        return None
    if b"#" in block and pc.any(pc.starts_with(table.column(0), "# ")).as_py():
        return None
    return columns


def _split_lines(block: bytes, header: list[str] | None) -> list[pa.ChunkedArray]:
    order = header_order(header or _PARTS) or []
    fact_ids: set[str] = set()
    rows: list[list[str]] = []
    for offset, line in enumerate(block.splitlines()):
        cells = [cell.strip(_SPACES) for cell in line.decode().split("\t")]
        while cells and not cells[-1]:
            cells.pop()
        if not cells or cells[0].startswith("# ") or (len(cells) == 1 and cells[0].startswith("#")):
            continue
        if len(cells) > 3 and cells[-1] == ".":
            cells.pop()
        # A stray tab must not turn a subject into an id: without brackets, all rows have one or none does.
        may_have_id = not header and len(cells) == 4 and (fact_ids or not rows or cells[2].startswith("<"))
        if fact_ids and len(cells) == 3 and not cells[1].startswith("<"):
            raise _BadLineError(offset, "found 3 columns, but the rows above have 4")
        if may_have_id:
            _check_fact_id(cells.pop(0), fact_ids, offset)
        expected = len(header or _PARTS)
        if not max(order) < len(cells) <= expected:
            raise _BadLineError(
                offset,
                f"expected {expected} tab-separated columns ({', '.join(header or _PARTS)}), "
                f"but found {len(cells)}{separator_hint(line)}",
            )
        row = [cells[at] for at in order]
        if "" in row:
            raise _BadLineError(offset, f"the {_PARTS[row.index('')]} is empty")
        rows.append(row)
    return [pa.chunked_array([[row[at] for row in rows]], TEXT) for at in range(3)]


def _check_fact_id(cell: str, seen: set[str], offset: int) -> None:
    """AMIE allows an id before the triple. A score or date after it must not pass for that."""
    if cell in seen or not _FACT_ID.fullmatch(cell):
        raise _BadLineError(
            offset,
            f"found 4 columns, and the first ({cell[:60]!r}) is not a unique fact id. Remove the extra "
            "column, or add a header row that names subject, predicate and object",
        )
    if cell:
        seen.add(cell)
