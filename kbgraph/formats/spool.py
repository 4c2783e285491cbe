"""Buffers parsed statements in a temporary file, so that all input is checked before any of it is used."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

import pyarrow as pa

from kbgraph.errors import KbgraphError
from kbgraph.graph.statements import STATEMENTS

_CHUNK_BYTES = 1 << 28
_BATCH_ROWS = 100_000


class Spool:
    """Reads back the statements that `spooled` wrote to a temporary file."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def chunks(self) -> Iterator[pa.Table]:
        """All statements, from the start, in tables that fit in memory."""
        self._file.seek(0)
        batches = []
        size = 0
        for batch in pa.ipc.open_stream(self._file):
            batches.append(batch)
            size += batch.nbytes
            if size >= _CHUNK_BYTES:
                yield pa.Table.from_batches(batches)
                batches = []
                size = 0
        if batches:
            yield pa.Table.from_batches(batches)


@contextmanager
def scratch_file() -> Iterator[IO[bytes]]:
    """It has no name, so even a killed process leaves nothing behind."""
    file = tempfile.TemporaryFile(prefix="kbgraph-")  # noqa: SIM115
    try:
        yield file
    finally:
        # On a full disk, closing fails too, and would hide the error that explains it.
        with suppress(OSError):
            file.close()


@contextmanager
def spooled(tables: Iterable[pa.Table]) -> Iterator[Spool]:
    with scratch_file() as file:
        try:
            options = pa.ipc.IpcWriteOptions(compression="lz4")
            with pa.ipc.new_stream(file, STATEMENTS, options=options) as writer:
                for table in tables:
                    writer.write_table(table, max_chunksize=_BATCH_ROWS)
            file.flush()
        except OSError as error:
            raise KbgraphError(
                f"Cannot keep the parsed triples in {tempfile.gettempdir()}: {error.strerror or error}. "
                "Nothing was imported. Free some space, or set TMPDIR to another folder."
            ) from error
        yield Spool(file)
