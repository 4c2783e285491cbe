"""A connection to one Neo4j database: transactions that are retried, and see the writes before them."""

import copy
import sys
from asyncio import CancelledError
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import DriverError, IncompleteCommit, Neo4jError, TransientError

from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.graph.read_options import Scope
from kbgraph.store.bookmarks import SharedBookmarks
from kbgraph.store.neo4j_errors import explained, is_forbidden, is_read_only
from kbgraph.store.retries import Retries

T = TypeVar("T")
Row = dict[str, Any]
Transaction = neo4j.Transaction

# Marks kbgraph's own transactions, so that they can be told from the user's.
_METADATA = {"app": "kbgraph"}
_BATCH_ROWS = 5_000
# Work that brings the server down would otherwise be repeated for ever.
_MAX_RESUMPTIONS = 4


def connect(
    uri: str, user: str, password: str, database: str | None, scope: Scope | None = None
) -> "Connection":
    with explained(database):
        driver = neo4j.GraphDatabase.driver(
            uri,
            auth=(user, password) if password else None,
            telemetry_disabled=True,
            notifications_min_severity="OFF",
        )
        try:
            # `verify_connectivity` would ask for the home database, which this login may not even have.
            with suppress(TransientError), _session(driver, database, neo4j.READ_ACCESS) as session:
                session.begin_transaction(metadata=_METADATA)
            return Connection(driver, database, scope)
        except BaseException:
            driver.close()
            raise


class Connection:
    """Runs queries and transactions on one Neo4j database.

    Safe to share between threads. Transactions are retried, so their work must be repeatable.
    """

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
        self._is_resumed_whole = False
        # A bolt:// driver talks to one server, which has seen its own commits.
        self._bookmarks = SharedBookmarks(driver, database) if isinstance(driver, neo4j.Neo4jDriver) else None
        self._retries = Retries(is_routed=self._bookmarks is not None)
        self._catch_up(replacing=set())

    def read(self, query: str, **parameters: Any) -> list[Row]:
        return self.in_read(lambda transaction: run(transaction, query, parameters))

    def write(self, query: str, **parameters: Any) -> list[Row]:
        return self.in_write(lambda transaction: run(transaction, query, parameters))

    def in_read(self, work: Callable[[Transaction], T]) -> T:
        return self._retried(work, neo4j.WRITE_ACCESS if self._is_resumed_whole else neo4j.READ_ACCESS)

    def in_write(self, work: Callable[[Transaction], T]) -> T:
        return self._retried(work, neo4j.WRITE_ACCESS)

    def resuming(self, step: Callable[["Connection"], T]) -> T:
        """For a step that finds out what it has done already. After an outage it is called again, whole.

        That also covers a lock that was lost, and a commit whose outcome is unknown. The step's connection
        does not wait out an outage, and reads from a cluster's leader, which has every commit.
        """
        inner = copy.copy(self)
        inner._is_resumed_whole = True
        for _ in range(_MAX_RESUMPTIONS):
            try:
                return step(inner)
            except KbgraphError as error:
                if not self._retries.is_outage(error.__cause__):
                    raise
            self._retried(_ping, neo4j.WRITE_ACCESS, commit=False)
        return step(inner)

    def with_scope(self, scope: Scope) -> "Connection":
        """The same connection, under other keys and filters."""
        other = copy.copy(self)
        other.scope = scope
        return other

    def server_agent(self) -> str:
        """Such as `Neo4j/5.26.0`."""
        return self.in_read(_ping).server.agent

    def allows(self, query: str) -> bool:
        """Whether this login may make that write here. It is tried, and rolled back."""

        def is_allowed(transaction: Transaction) -> bool:
            try:
                run(transaction, query, {})
            except Neo4jError as error:
                if is_forbidden(error) or is_read_only(error):
                    return False
                raise
            return True

        return self._retried(is_allowed, neo4j.WRITE_ACCESS, commit=False)

    def close(self) -> None:
        if not self._borrowed:
            self.driver.close()

    def _retried(self, work: Callable[[Transaction], T], access: str, *, commit: bool = True) -> T:
        # The driver's own retries log each failure, and pause for up to half a minute with the server back.
        def once() -> T:
            with _session(self.driver, self.database, access, self._bookmarks) as session:
                transaction = session.begin_transaction(metadata=_METADATA)
                result = work(transaction)
                if commit:
                    # A read has its rows by now, and nothing that could be lost.
                    with suppress(IncompleteCommit) if access == neo4j.READ_ACCESS else nullcontext():
                        transaction.commit()
                return result

        def attempt() -> T:
            sent = self._bookmarks.get_bookmarks() if self._bookmarks else set()
            try:
                return once()
            except Neo4jError as error:
                # A database that was restored or made anew never reaches the old bookmarks.
                if not ("Bookmark" in (error.code or "") and self._catch_up(replacing=sent)):
                    raise
            return once()

        with explained(self.database):
            return self._retries.call(attempt, waits=not self._is_resumed_whole)

    def _catch_up(self, *, replacing: set[str]) -> bool:
        """Takes the leader's bookmark, which covers what other processes wrote. False without a leader."""
        if self._bookmarks:
            with (
                suppress(DriverError, Neo4jError),
                _session(self.driver, self.database, neo4j.WRITE_ACCESS) as session,
            ):
                transaction = session.begin_transaction(metadata=_METADATA)
                _ping(transaction)
                transaction.commit()
                self._bookmarks.update_bookmarks(replacing, session.last_bookmarks().raw_values)
                return True
        return False


def can_write(connection: Connection) -> bool:
    """False for a read-only login or database."""
    return any(connection.allows(statement(f"schema/{name}")) for name in ("try_write", "try_own_write"))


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


def _ping(transaction: Transaction) -> neo4j.ResultSummary:
    return transaction.run(statement("schema/ping")).consume()


@contextmanager
def _session(
    driver: neo4j.Driver, database: str | None, access: str, bookmarks: SharedBookmarks | None = None
) -> Iterator[neo4j.Session]:
    """Leaving it rolls back a transaction that is still open."""
    earlier = sys.exception()
    with driver.session(database=database, default_access_mode=access, bookmark_manager=bookmarks) as session:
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
