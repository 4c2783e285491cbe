"""Turns rows whose cells have types, as in a workbook or a Parquet file, into statements."""

import unicodedata
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from itertools import chain, islice

import pyarrow as pa

from kbgraph.formats.batches import TEXT
from kbgraph.formats.input_file import InputFile
from kbgraph.formats.rejected_lines import RejectedLines
from kbgraph.formats.tables.cells import statements_of_columns
from kbgraph.formats.tables.find_layout import find_layout
from kbgraph.formats.tables.table_layout import (
    LONG_SAMPLE_ROWS,
    SAMPLE_ROWS,
    BadRowError,
    Record,
    TableLayout,
)
from kbgraph.formats.write_triples import escape_formula

_BATCH_ROWS = 100_000


def text_of(value: object) -> str:
    """A value as a person would have typed it."""
    if value is None or value != value:
        return ""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, datetime) and value.time() == time() and value.tzinfo is None:
        return value.date().isoformat()
    return value.isoformat() if isinstance(value, date | time) else str(value)


def statements_of_records(
    records: Iterable[Record], layout: TableLayout, rejects: RejectedLines
) -> Iterator[pa.Table]:
    def triple_of(record: Record) -> list[str] | None:
        try:
            return layout.triple(record.cells)
        except BadRowError as error:
            # What was text in a typed cell would be a formula in the TSV of bad rows.
            rejects.add(record.number, "\t".join(map(escape_formula, record.cells)).encode(), str(error))
            return None

    triples = filter(None, map(triple_of, records))
    while batch := list(islice(triples, _BATCH_ROWS)):
        columns = [pa.chunked_array([column], TEXT) for column in zip(*batch, strict=True)]
        yield statements_of_columns(columns, layout)


def statements_of_table(
    file: InputFile, records: Iterator[Record], rejects: RejectedLines, header: Record | None = None
) -> Iterator[pa.Table]:
    """Finds the layout of a table that is already split into cells, and reads it."""
    sample = list(islice(records, LONG_SAMPLE_ROWS))
    size = SAMPLE_ROWS + (file.options.header_line or 0)
    layout = find_layout(file, sample[:size], rejects.unit, header=header, more=lambda: sample)
    rows = (row for row in chain(sample, records) if row.number >= layout.first_number)
    yield from statements_of_records(rows, layout, rejects)
