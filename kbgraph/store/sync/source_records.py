"""The record of what each synced file or folder states. docs/sync.md describes the format."""

import io
import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from kbgraph.cypher import statement
from kbgraph.graph.arrays import Flags
from kbgraph.graph.hashes import Hashes, is_in, row_hashes
from kbgraph.graph.statements import STATEMENTS
from kbgraph.store.connection import Connection, Transaction, run

# `shared` marks a statement that an import or a user also states, and that is therefore never deleted.
RECORD = STATEMENTS.append(pa.field("shared", pa.bool_()))

_STATED_PER_PART = 250_000
_DELETIONS_PER_PART = 10_000  # deleted in one transaction


class SourceRecord(NamedTuple):
    """The statements that one source had at its last sync."""

    table: pa.Table
    hashes: Hashes
    shared: Flags

    @classmethod
    def read(cls, transaction: Transaction, path: str) -> "SourceRecord":
        table = stated_by(transaction, path)
        return cls(table, row_hashes(table.select(STATEMENTS.names)), np.asarray(table["shared"], np.bool_))


def source_path(source: str | os.PathLike[str]) -> Path:
    """What a source is known by. Links are not followed, so that one may be pointed at a new release."""
    return Path(os.path.abspath(Path(source).expanduser()))  # noqa: PTH100


def source_stamps(connection: Connection) -> dict[str, str | None]:
    """By path; None for a sync that was interrupted."""
    return {row["path"]: row["stamp"] for row in connection.read(statement("sources/list"))}


def imported_files(connection: Connection) -> set[str]:
    return {row["file"] for row in connection.read(statement("sources/imported_files"))}


def lock(transaction: Transaction) -> None:
    """Whoever writes a record takes this first."""
    run(transaction, statement("schema/lock_meta"), {})


def stated_by(transaction: Transaction, path: str) -> pa.Table:
    parts = (_part(transaction, path, False, number) for number in _numbers(transaction, path, False))
    return pa.concat_tables([RECORD.empty_table(), *parts])


def replace_stated(transaction: Transaction, path: str, record: pa.Table) -> None:
    run(transaction, statement("sources/delete_parts"), {"path": path, "leaving": False, "number": None})
    _create_parts(transaction, path, False, record)


def begin_sync(connection: Connection, path: str, record: pa.Table, leaving: pa.Table) -> None:
    """The plan is stored before the graph is touched, so that an interrupted sync can be finished."""

    def write(transaction: Transaction) -> None:
        lock(transaction)
        run(transaction, statement("sources/set_stamp"), {"path": path, "stamp": None})
        replace_stated(transaction, path, record)
        _create_parts(transaction, path, True, leaving)

    connection.in_write(write)


def apply_deletions(
    connection: Connection, path: str, retract: Callable[[Transaction, pa.Table], int]
) -> int:
    """Each part is forgotten in the transaction that retracts it, so nothing is deleted twice."""

    def next_part(transaction: Transaction) -> int | None:
        lock(transaction)
        if not (numbers := _numbers(transaction, path, True)):
            return None
        count = retract(transaction, _part(transaction, path, True, numbers[0]))
        run(
            transaction,
            statement("sources/delete_parts"),
            {"path": path, "leaving": True, "number": numbers[0]},
        )
        return count

    return sum(count or 0 for count in iter(lambda: connection.in_write(next_part), None))


def finish_sync(connection: Connection, path: str, stamp: str) -> None:
    connection.write(statement("sources/set_stamp"), path=path, stamp=stamp)


def keep_imported(
    connection: Connection, chunks: Callable[[], Iterable[pa.Table]], imported: Iterable[object] = ()
) -> None:
    """An import calls this, so that no source takes away what it states. It spares the `imported` sources."""
    same = {storable_path(str(source_path(each))) for each in imported if isinstance(each, str | os.PathLike)}
    paths = [path for path in source_stamps(connection) if path not in same]
    hashes = np.concatenate([np.empty(0, np.uint64), *map(row_hashes, chunks() if paths else ())])

    def share(transaction: Transaction, path: str) -> None:
        lock(transaction)
        record = SourceRecord.read(transaction, path)
        shared = record.shared | is_in(record.hashes, hashes)
        if (shared != record.shared).any():
            table = record.table.select(STATEMENTS.names).append_column("shared", pa.array(shared))
            replace_stated(transaction, path, table)

    for path in paths:
        connection.in_write(partial(share, path=path))


def storable_path(path: str) -> str:
    """A file's name can hold bytes that are no text."""
    return path.encode(errors="backslashreplace").decode()


def _numbers(transaction: Transaction, path: str, leaving: bool) -> list[int]:
    rows = run(transaction, statement("sources/parts"), {"path": path, "leaving": leaving})
    return [row["number"] for row in rows]


def _part(transaction: Transaction, path: str, leaving: bool, number: int) -> pa.Table:
    [row] = run(
        transaction, statement("sources/read_part"), {"path": path, "leaving": leaving, "number": number}
    )
    return pq.ParquetFile(pa.BufferReader(bytes(row["data"]))).read().cast(RECORD)


def _create_parts(transaction: Transaction, path: str, leaving: bool, record: pa.Table) -> None:
    size = _DELETIONS_PER_PART if leaving else _STATED_PER_PART
    for number, start in enumerate(range(0, len(record), size)):
        stream = io.BytesIO()
        pq.write_table(record.slice(start, size), stream, compression="zstd", write_statistics=False)
        part = {"path": path, "leaving": leaving, "number": number, "data": stream.getvalue()}
        run(transaction, statement("sources/create_part"), part)
