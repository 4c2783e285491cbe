"""What an import does when the database runs out of memory or disk."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from neo4j.exceptions import Neo4jError

from kbgraph.errors import InputError, KbgraphError
from kbgraph.store.connection import Connection, Transaction

T = TypeVar("T")

_NO_MEMORY = re.compile(r"OutOfMemory|MemoryLimit|Java heap space")
_NO_DISK = re.compile(
    r"No space left|not enough space|quota exceeded|File too large|OutOfDiskSpace", re.IGNORECASE
)
# After a failed write to its log or store, Neo4j says only this.
_PERHAPS_NO_DISK = re.compile(
    r"TransactionLogError|TransactionCommitFailed|critical error|DatabaseUnavailable"
)


def write_unless_too_large(connection: Connection, work: Callable[[Transaction], T]) -> T:
    """As `in_write`, whose retries would try a transaction that does not fit for half a minute."""

    def attempt(transaction: Transaction) -> T:
        try:
            return work(transaction)
        except Neo4jError as error:
            if _NO_MEMORY.search(f"{error.code} {error.message}"):
                raise KbgraphError(f"Neo4j reported: {error.message} ({error.code})") from error
            raise

    return connection.in_write(attempt)


def in_parts_that_fit(rows: range, write: Callable[[range], T]) -> list[T]:
    """Writes all `rows` at once, or in smaller and smaller parts while the database lacks memory."""
    try:
        return [write(rows)]
    except KbgraphError as error:
        if len(rows) == 1 or not _NO_MEMORY.search(str(error)):
            raise
    halves = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    return [result for half in halves for result in in_parts_that_fit(half, write)]


@contextmanager
def resumable() -> Iterator[None]:
    """Adds to a failure what the user can do about it."""
    try:
        yield
    except InputError:
        raise
    except KbgraphError as error:
        detail = str(error).rstrip(".")
        remedy = ""
        if _NO_MEMORY.search(detail):
            remedy = (
                "The database is out of memory. Give it more: KBGRAPH_NEO4J_HEAP for the embedded one, "
                "after `kbgraph down`, or server.memory.heap.max_size for your own. "
            )
        elif _NO_DISK.search(detail):
            remedy = "The database's disk is full. Free some space, and restart Neo4j. "
        elif _PERHAPS_NO_DISK.search(detail):
            remedy = "The database cannot write. Check whether its disk is full, and restart it. "
        raise KbgraphError(
            f"The import stopped. {remedy}What is written stays, and running the same import again "
            f"adds the rest. {detail}."
        ) from error
