"""What every part of `Database` stands on: the connection and the workers, each opened when first needed."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Self

from kbgraph.local.stack import Stack
from kbgraph.settings import Settings
from kbgraph.store.connection import Connection, connect

if TYPE_CHECKING:
    from kbgraph.mining.method import Context
    from kbgraph.shards import Executor


class Backend:
    def __init__(self, settings: Settings) -> None:
        self._stack = Stack(settings)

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
        return connect(address.uri, address.user, address.password, address.database)

    @contextmanager
    def _workers(self) -> Iterator[Executor]:
        from kbgraph.worker.executor import CeleryExecutor

        self._stack.ensure_worker()
        with closing(CeleryExecutor(self._stack.broker_url(), revive=self._stack.ensure_worker)) as executor:
            yield executor

    @contextmanager
    def _context(
        self, *, type_predicates: Collection[str] = (), include_accepted: bool = False, literals: bool = False
    ) -> Iterator[Context]:
        """The graph as it is now, with the workers to count on it."""
        from kbgraph.mining.method import Context
        from kbgraph.service.snapshots import read_snapshot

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
