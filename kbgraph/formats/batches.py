"""Building tables of statements."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.statements import STATEMENTS

TEXT = pa.large_string()
Row = tuple[str, str, str, str | None, str | None]

_BATCH_ROWS = 100_000
_HEADERS = (
    ("subject", "subj", "s", "head", "h", "source", "from"),
    ("predicate", "pred", "p", "relation", "rel", "r", "relationship", "property", "type"),
    ("object", "obj", "o", "tail", "t", "target", "to"),
)


def link_table(subjects: pa.ChunkedArray, predicates: pa.ChunkedArray, objects: pa.ChunkedArray) -> pa.Table:
    nulls = pa.nulls(len(subjects), TEXT)
    return pa.Table.from_arrays([subjects, predicates, objects, nulls, nulls], schema=STATEMENTS)


def tables_of(rows: Iterable[Row]) -> Iterator[pa.Table]:
    rows = iter(rows)
    while batch := list(islice(rows, _BATCH_ROWS)):
        columns = pa.array(batch, pa.struct(list(STATEMENTS))).flatten()
        yield pa.Table.from_arrays(columns, schema=STATEMENTS)


def rewritten(column: pa.ChunkedArray, rewrite: Callable[[str], str]) -> pa.ChunkedArray:
    """`column` with `rewrite` applied, which is called once for each distinct text."""
    distinct = pc.unique(column).drop_null()
    results = pa.array([rewrite(text) for text in distinct.to_pylist()], TEXT)
    return pc.take(results, pc.index_in(column, value_set=distinct))


def rewritten_where(
    column: pa.ChunkedArray, chosen: pa.ChunkedArray, rewrite: Callable[[str], str]
) -> pa.ChunkedArray:
    if not pc.any(chosen).as_py():
        return column
    return pc.if_else(chosen, rewritten(pc.if_else(chosen, column, None), rewrite), column)


def header_order(cells: Sequence[str]) -> list[int] | None:
    """The positions of subject, predicate and object, or None if `cells` do not name all three."""
    titles = [cell.strip(' "#?:').lower() for cell in cells]
    found = [[at for at, title in enumerate(titles) if title in names] for names in _HEADERS]
    return [positions[0] for positions in found] if all(len(positions) == 1 for positions in found) else None
