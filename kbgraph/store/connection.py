"""A connection to one Neo4j database: managed transactions, and errors that a user can act on."""

import sys
from asyncio import CancelledError
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import AuthError, DriverError, Neo4jError, ServiceUnavailable

from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.store.scope import Scope

T = TypeVar("T")
Row = dict[str, Any]
Transaction = neo4j.ManagedTransaction

# Marks kbgraph's own transactions, so that they can be told from the user's.
_METADATA = {"app": "kbgraph"}
_BATCH_ROWS = 5_000
_WRITE_REFUSED = (
    "Neo.ClientError.Security.Forbidden",
    "Neo.ClientError.General.WriteOnReadOnlyAccessDatabase",
    "Neo.ClientError.General.ForbiddenOnReadOnlyDatabase",
    "Neo.ClientError.Cluster.NotALeader",
)


def connect(
    uri: str, user: str, password: str, database: str | None, scope: Scope | None = None
) -> "Connection":
    with _explained():
        driver = neo4j.GraphDatabase.driver(
            uri,
            auth=(user, password) if password else None,
            telemetry_disabled=True,
            notifications_min_severity="OFF",
        )
        try:
            driver.verify_connectivity()
        except BaseException:
            driver.close()
            raise
    return Connection(driver, database, scope)


class Connection:
    """Safe to share between threads. Transactions are retried, so their work must be repeatable."""

    def __init__(
        self,
        driver: neo4j.Driver,
        database: str | None,
        scope: Scope | None = None,
        *,
        borrowed: bool = False,
    ) -> None:
        self.driver = driver
        self.database = database
        self.scope = scope or Scope()  # overrides what the database remembers
        self._borrowed = borrowed

    def read(self, query: str, **parameters: Any) -> list[Row]:
        return self.in_read(lambda transaction: run(transaction, query, parameters))

    def write(self, query: str, **parameters: Any) -> list[Row]:
        return self.in_write(lambda transaction: run(transaction, query, parameters))

    def in_read(self, work: Callable[[Transaction], T]) -> T:
        with _session(self) as session:
            return session.execute_read(neo4j.unit_of_work(metadata=_METADATA)(work))

    def in_write(self, work: Callable[[Transaction], T]) -> T:
        with _session(self) as session:
            return session.execute_write(neo4j.unit_of_work(metadata=_METADATA)(work))

    def close(self) -> None:
        if not self._borrowed:
            self.driver.close()


def can_write(connection: Connection) -> bool:
    """False for a read-only login or database. It tries a write, and rolls that back."""
    with _session(connection) as session:
        try:
            with session.begin_transaction(metadata=_METADATA) as transaction:
                transaction.run(statement("schema/try_write")).consume()
                transaction.rollback()
        except Neo4jError as error:
            if error.code in _WRITE_REFUSED:
                return False
            raise
    return True


def run(transaction: Transaction, query: str, parameters: Mapping[str, Any]) -> list[Row]:
    result = transaction.run(query, dict(parameters))
    keys = result.keys()
    return [dict(zip(keys, record, strict=True)) for record in result]


def run_in_batches(
    transaction: Transaction, query: str, name: str, rows: Sequence[Any], **others: Any
) -> None:
    """Pass `rows` as the parameter `name`, a part at a time, so that no message is huge."""
    for start in range(0, len(rows), _BATCH_ROWS):
        run(transaction, query, {name: rows[start : start + _BATCH_ROWS], **others})


@contextmanager
def _session(connection: Connection) -> Iterator[neo4j.Session]:
    earlier = sys.exception()
    with _explained(), connection.driver.session(database=connection.database) as session:
        try:
            yield session
        except BaseException as error:
            if not (interrupt := _interrupt_behind(error, earlier)):
                raise
            # A rollback would wait for the query, and read on from the middle of a reply. Leaving as if
            # cancelled is the one way to have a blocking session drop its connection instead.
            session.__exit__(CancelledError, None, None)  # type: ignore[no-untyped-call]
            raise interrupt from None


def _interrupt_behind(error: BaseException | None, earlier: BaseException | None) -> KeyboardInterrupt | None:
    """The driver's clean-up can fail after an interrupt, and a service would try again after that error."""
    while error is not None and error is not earlier:
        if isinstance(error, KeyboardInterrupt):
            return error
        error = error.__context__
    return None


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except AuthError as error:
        raise KbgraphError("Neo4j refused the login. Check NEO4J_USERNAME and NEO4J_PASSWORD.") from error
    except ServiceUnavailable as error:
        reason = str(error).partition("\n")[0]
        raise KbgraphError(f"Cannot reach Neo4j: {reason} Check NEO4J_URI or `kbgraph status`.") from error
    except Neo4jError as error:
        if error.code in _WRITE_REFUSED:
            raise KbgraphError(
                f"Neo4j refused: {error.message} With read access alone, `kbgraph mine` and `export` work."
            ) from error
        raise KbgraphError(f"Neo4j reported: {error.message} ({error.code})") from error
    except DriverError as error:
        raise KbgraphError(f"The connection to Neo4j failed: {error}") from error
