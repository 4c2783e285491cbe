"""Helpers that build and edit the Arrow tables in which every reader returns its statements."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.statements import STATEMENTS

TEXT = pa.large_string()
Row = tuple[str, str, str, str | None, str | None]

_BATCH_ROWS = 100_000


def link_table(subjects: pa.ChunkedArray, predicates: pa.ChunkedArray, objects: pa.ChunkedArray) -> pa.Table:
    nulls = pa.nulls(len(subjects), TEXT)
    return pa.Table.from_arrays([subjects, predicates, objects, nulls, nulls], schema=STATEMENTS)


def tables_of(rows: Iterable[Row]) -> Iterator[pa.Table]:
    rows = iter(rows)
    while batch := list(islice(rows, _BATCH_ROWS)):
        columns = pa.array(batch, pa.struct(list(STATEMENTS))).flatten()
        yield pa.Table.from_arrays(columns, schema=STATEMENTS)


def map_strings(column: pa.ChunkedArray, rewrite: Callable[[str], str]) -> pa.ChunkedArray:
    """`column` with `rewrite` applied, which is called once for each distinct text."""
    distinct = pc.unique(column).drop_null()
    results = pa.array([rewrite(text) for text in distinct.to_pylist()], TEXT)
    return pc.take(results, pc.index_in(column, value_set=distinct))


def map_strings_where(
    column: pa.ChunkedArray, chosen: pa.ChunkedArray, rewrite: Callable[[str], str]
) -> pa.ChunkedArray:
    if not pc.any(chosen).as_py():
        return column
    return pc.if_else(chosen, map_strings(pc.if_else(chosen, column, None), rewrite), column)
