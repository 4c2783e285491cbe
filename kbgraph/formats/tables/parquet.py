"""Reads triples from Parquet files."""

import os
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet

from kbgraph.errors import is_out_of_memory
from kbgraph.formats.batches import TEXT, map_strings_where
from kbgraph.formats.input_file import InputFile
from kbgraph.formats.rejected_lines import RejectedLines
from kbgraph.formats.tables.cells import statements_of_cells
from kbgraph.formats.tables.find_layout import titled_layout
from kbgraph.formats.tables.table_layout import SAMPLE_ROWS, SPACES, Record, TableLayout, trim_cells
from kbgraph.formats.tables.typed_cells import statements_of_records, text_of

_BATCH_ROWS = 1 << 16


def read_parquet(file: InputFile, rejects: RejectedLines) -> Iterator[pa.Table]:
    rejects.unit = "row"
    file.found.append("Parquet")
    with file.on_disk() as path, pa.OSFile(os.fsencode(path)) as stream:
        try:
            yield from _read(file, stream, rejects)
        except (pa.ArrowException, OSError, UnicodeDecodeError, OverflowError) as error:
            if is_out_of_memory(error):
                raise
            raise file.error(f"the Parquet data is cut short or damaged ({error})") from error


def _read(file: InputFile, stream: pa.NativeFile, rejects: RejectedLines) -> Iterator[pa.Table]:
    whole = parquet.ParquetFile(stream)
    # pandas stores its row numbers as a column.
    titles = [title for title in whole.schema_arrow.names if not title.startswith("__index_level_")]
    groups = (whole.metadata.row_group(at) for at in range(whole.num_row_groups))
    file.check_ratio(sum(group.total_byte_size for group in groups), file.packed_size)
    sample = [] if file.options.columns else _first_rows(stream, whole, titles)
    order = titled_layout(file, Record(0, titles), sample, "row", is_declared=True).order
    if max(order) >= len(titles) or len(set(titles)) < len(titles):
        raise file.error(f"its columns are {', '.join(titles)}, which does not fit the three that are needed")
    wanted = [titles[at] for at in order]
    for title in wanted:
        if pa.types.is_nested(kind := whole.schema_arrow.field(title).type):
            raise file.error(f"the column {title} holds {kind}, not names. Choose others with --columns")

    # As dictionaries, repeated names can be measured before they take up memory.
    source = parquet.ParquetFile(stream, metadata=whole.metadata, read_dictionary=wanted)
    first_row = 1
    unpacked = 0
    for batch in source.iter_batches(_BATCH_ROWS, columns=wanted):
        names = [_names(batch[title]) for title in wanted]
        for distinct, positions in names:
            lengths = pc.binary_length(distinct)
            if (pc.max(lengths).as_py() or 0) > file.options.max_line:
                raise file.beyond("line", f"a cell is longer than {file.options.max_line:,} bytes")
            unpacked += pc.sum(lengths.take(positions)).as_py() or 0
        file.check_ratio(unpacked, file.packed_size)
        columns = [pc.fill_null(distinct.take(positions), "") for distinct, positions in names]
        if all(pc.min(pc.binary_length(column)).as_py() for column in columns):
            yield statements_of_cells(*(pa.chunked_array([column]) for column in columns))
        else:
            rows = enumerate(zip(*(column.to_pylist() for column in columns), strict=True), first_row)
            records = (Record(number, list(cells)) for number, cells in rows if trim_cells(cells))
            yield from statements_of_records(records, TableLayout(), rejects)
        first_row += len(batch)


def _first_rows(stream: pa.NativeFile, whole: parquet.ParquetFile, titles: list[str]) -> list[Record]:
    """The start of each cell in the first rows, which shows what the columns hold."""
    if len(set(titles)) < len(titles):
        return []
    kinds = {title: whole.schema_arrow.field(title).type for title in titles}
    flat = [
        title
        for title in titles
        if not pa.types.is_nested(kinds[title]) and "binary" not in str(kinds[title])
    ]
    source = parquet.ParquetFile(stream, metadata=whole.metadata, read_dictionary=flat)
    batch = next(source.iter_batches(SAMPLE_ROWS, columns=flat), None)
    if batch is None:
        return []
    columns = {title: [""] * len(batch) for title in titles}
    for title in flat:
        distinct, positions = _names(batch[title])
        columns[title] = pc.fill_null(
            pc.utf8_slice_codeunits(distinct, 0, 200).take(positions), ""
        ).to_pylist()
    rows = enumerate(map(trim_cells, zip(*columns.values(), strict=True)), 1)
    return [Record(number, cells) for number, cells in rows if cells]


def _names(column: pa.Array) -> tuple[pa.Array, pa.Array]:
    """The distinct values as clean names, and the position of each row's value among them."""
    if not pa.types.is_dictionary(column.type):
        column = column.dictionary_encode()
    values = column.dictionary
    if values.type in (pa.string(), TEXT, pa.binary(), pa.large_binary()) or pa.types.is_integer(values.type):
        texts = values.cast(TEXT)
        texts.validate(full=True)
        texts = map_strings_where(texts, pc.invert(pc.string_is_ascii(texts)), text_of)
    else:
        texts = pa.array([text_of(value) for value in values.to_pylist()], TEXT)
    return pc.utf8_trim(texts, SPACES), column.indices
