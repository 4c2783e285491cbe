"""What every part of `Database` stands on: the connection and the workers, each opened when first needed."""

from __future__ import annotations

import logging
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import neo4j

from kbgraph.api.own_graph import OwnGraph
from kbgraph.graph.read_options import Scope
from kbgraph.local.stack import Stack
from kbgraph.settings import Settings
from kbgraph.store.connection import Connection, connect
from kbgraph.store.schema import check_format

if TYPE_CHECKING:
    from kbgraph.mining.context import Context
    from kbgraph.shards import Executor


class _StackWithoutLogin(Stack):
    """The caller's driver keeps its login to itself, so no other process can be given it."""

    def ensure_sync(self) -> None:
        logging.getLogger("kbgraph").warning("No sync service acts on this database. Start `kbgraph sync`.")


class Backend(OwnGraph):
    def __init__(self, settings: Settings, scope: Scope | None = None, client: Any = None) -> None:
        """`client` is the caller's own driver or py2neo Graph, which `settings` describe."""
        self._stack = (_StackWithoutLogin if isinstance(client, neo4j.Driver) else Stack)(settings)
        self._scope, self._client = scope, client

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        vars(self).pop("_queue", None)
        if opened := vars(self).pop("_connection", None):
            opened.close()

    @cached_property
    def _connection(self) -> Connection:
        address = self._stack.neo4j()
        if isinstance(self._client, neo4j.Driver):
            connection = Connection(self._client, address.database, self._scope, borrowed=True)
        else:
            connection = connect(address.uri, address.user, address.password, address.database, self._scope)
        try:
            check_format(connection)
        except BaseException:
            connection.close()
            raise
        return connection

    @contextmanager
    def _workers(self) -> Iterator[Executor]:
        from kbgraph.worker.executor import CeleryExecutor

        # The user's own workers need a moment to reconnect to a restarted broker, and no embedded stand-in.
        revive = self._stack.ensure_worker if self._stack.ensure_worker() else None
        with closing(CeleryExecutor(self._stack.broker_url(), revive=revive)) as executor:
            yield executor

    @contextmanager
    def _context(
        self, *, type_predicates: Collection[str] = (), include_accepted: bool = False, literals: bool = False
    ) -> Iterator[Context]:
        """The graph as it is now, with the workers to count on it."""
        from kbgraph.analysis.load_database import read_snapshot
        from kbgraph.mining.context import Context

        snapshot = read_snapshot(
            self._connection,
            include_accepted=include_accepted,
            type_predicates=as_names(type_predicates),
            literals=literals,
        )
        with self._workers() as executor:
            yield Context(snapshot, executor)


def as_names(names: Collection[str]) -> tuple[str, ...]:
    """One name may be given as a string."""
    return (names,) if isinstance(names, str) else tuple(names)
