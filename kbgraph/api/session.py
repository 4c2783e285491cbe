"""The connection and the workers behind a `Database`, a command or the review page."""

from __future__ import annotations

import logging
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Any, Self

import neo4j

from kbgraph.graph.read_options import ReadOptions, Scope
from kbgraph.local.stack import Stack
from kbgraph.review.missing_properties import MissingProperties
from kbgraph.review.review_queue import ReviewQueue
from kbgraph.runs import background
from kbgraph.settings import Settings
from kbgraph.store.connection import Connection, can_write, connect
from kbgraph.store.schema import check_format
from kbgraph.store.sync.lease import lease_holder

if TYPE_CHECKING:
    from kbgraph.mining.context import Context
    from kbgraph.shards import Executor


class _StackWithoutLogin(Stack):
    """The caller's driver keeps its login to itself, so no other process can be given it."""

    def ensure_sync(self) -> None:
        logging.getLogger("kbgraph").warning("No sync service acts on this database. Start `kbgraph sync`.")


class Session:
    """The servers of one user of kbgraph. Each is started and connected to when it is first needed."""

    def __init__(self, settings: Settings, scope: Scope | None = None, client: Any = None) -> None:
        """`client` is the caller's own driver or py2neo Graph, which `settings` describe."""
        self.stack = (_StackWithoutLogin if isinstance(client, neo4j.Driver) else Stack)(settings)
        self.scope = scope
        self.client = client
        self._opening = threading.RLock()
        self._connection: Connection | None = None
        self._queue: ReviewQueue | None = None
        self._missing_properties: MissingProperties | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
        self._connection = None
        self._queue = None
        self._missing_properties = None

    @property
    def connection(self) -> Connection:
        with self._opening:
            if self._connection is None:
                self._connection = self._connect()
            return self._connection

    @property
    def queue(self) -> ReviewQueue:
        with self._opening:
            if self._queue is None:
                self._queue = ReviewQueue(self.connection)
            return self._queue

    @property
    def missing_properties(self) -> MissingProperties:
        with self._opening:
            if self._missing_properties is None:
                self._missing_properties = MissingProperties(self.connection)
            return self._missing_properties

    def can_write(self) -> bool:
        return can_write(self.connection)

    def has_sync_service(self) -> bool:
        return lease_holder(self.connection) is not None

    def ensure_sync_service(self) -> None:
        if not self.has_sync_service():
            self.stack.ensure_sync()

    def watch_run(self, id: str) -> Iterator[background.Run]:
        """The run, several times a second, up to and including its end."""
        with self.stack.supervised():
            yield from background.watch(self.connection, id, self.ensure_sync_service)

    def read_options(self, **keywords: Any) -> ReadOptions:
        """The keywords of a command, with this session's keys and filters."""
        return ReadOptions.of(keywords, self.scope)

    @contextmanager
    def workers(self) -> Iterator[Executor]:
        from kbgraph.worker.executor import CeleryExecutor

        # The user's own workers need a moment to reconnect to a restarted broker, and no embedded stand-in.
        revive = self.stack.ensure_worker if self.stack.ensure_worker() else None
        with closing(CeleryExecutor(self.stack.broker_url(), revive=revive)) as executor:
            yield executor

    @contextmanager
    def context(self, options: ReadOptions, *, literals: bool = False) -> Iterator[Context]:
        """The graph as it is now, with the workers to count on it."""
        from kbgraph.analysis.load_database import read_snapshot
        from kbgraph.mining.context import Context

        snapshot = read_snapshot(self.connection, options, literals=literals)
        with self.workers() as executor:
            yield Context(snapshot, executor)

    def _connect(self) -> Connection:
        address = self.stack.neo4j()
        if isinstance(self.client, neo4j.Driver):
            connection = Connection(self.client, address.database, self.scope, borrowed=True)
        else:
            connection = connect(address.uri, address.user, address.password, address.database, self.scope)
        try:
            check_format(connection)
        except BaseException:
            connection.close()
            raise
        return connection


def check_login(stack: Stack) -> None:
    """Raises unless the stack's Neo4j answers and accepts the login."""
    address = stack.neo4j()
    connect(address.uri, address.user, address.password, address.database).close()
