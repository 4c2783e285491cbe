"""Puts the sync service together from the servers that the environment names."""

from __future__ import annotations

import logging
from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from functools import partial
from typing import TYPE_CHECKING

from kbgraph.api.session import Session
from kbgraph.errors import KbgraphError
from kbgraph.graph.read_options import ReadOptions
from kbgraph.local.stack import Stack
from kbgraph.local.sync_process import Sync
from kbgraph.store.connection import can_write
from kbgraph.store.schema import check_format
from kbgraph.store.sync.lease import LeasePriority
from kbgraph.sync.service.main_loop import ServiceLoop

if TYPE_CHECKING:
    from kbgraph.formats.file_options import File
    from kbgraph.local.redis import Heartbeat
    from kbgraph.shards import Arrays, Executor, ShardFunction

_log = logging.getLogger("kbgraph")


class SyncService:
    """Keeps one database up to date, and acts on what is queued in it."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def serve(
        self,
        sources: Sequence[File],
        *,
        confirm_deletions: bool,
        read_options: ReadOptions,
        is_embedded: bool,
        metrics_address: tuple[str, int] | None,
    ) -> None:
        priority = (
            LeasePriority.EMBEDDED
            if is_embedded
            else LeasePriority.WITH_FILES
            if sources
            else LeasePriority.STARTED_BY_HAND
        )
        loop = self._loop(priority, sources, confirm_deletions, read_options)
        with ExitStack() as stack:
            stack.enter_context(self._session.stack.supervised())
            if metrics_address:
                from kbgraph.sync.service.health_server import serve_health_and_metrics
                from kbgraph.sync.service.prometheus_metrics import ServiceCollector

                heartbeats = partial(_heartbeats, self._session.stack)
                collector = ServiceCollector(loop.state, self._session.connection, heartbeats)
                stack.enter_context(serve_health_and_metrics(*metrics_address, loop.state, collector.as_text))
            _log.info("%s.", Sync.ready_text)
            loop.serve()

    def serve_once(
        self, sources: Sequence[File], *, confirm_deletions: bool, read_options: ReadOptions
    ) -> tuple[str, int]:
        """A line that says what was synced, and how many queued runs did not end well."""
        loop = self._loop(LeasePriority.ONCE, sources, confirm_deletions, read_options)
        with self._session.stack.supervised():
            report = loop.serve_once()
        return str(report), loop.state.runs["failed"] + loop.state.runs["interrupted"]

    def _loop(
        self,
        priority: LeasePriority,
        sources: Sequence[File],
        confirm_deletions: bool,
        read_options: ReadOptions,
    ) -> ServiceLoop:
        check_format(self._session.connection)
        if priority is not LeasePriority.EMBEDDED and not can_write(self._session.connection):
            raise KbgraphError("This login cannot write to the database, which the sync service has to.")
        workers = _WorkersOnDemand(self._session)
        return ServiceLoop(
            self._session.connection,
            workers,
            priority,
            sources=sources,
            confirm_deletions=confirm_deletions,
            read_options=read_options,
        )


class _WorkersOnDemand:
    """An idle service imports no Celery, and keeps no graph in the broker."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._opened = ExitStack()
        self._executor: Executor | None = None

    @property
    def parallelism(self) -> int:
        return self._open().parallelism

    def map(
        self, function: ShardFunction, shared: Arrays, shards: Sequence[Arrays]
    ) -> Generator[Arrays, None, None]:
        return self._open().map(function, shared, shards)

    def release(self) -> None:
        self._executor = None
        self._opened.close()

    def _open(self) -> Executor:
        if self._executor is None:
            self._executor = self._opened.enter_context(self._session.workers())
        return self._executor


def _heartbeats(stack: Stack) -> list[Heartbeat]:
    """Starts no broker."""
    from redis import RedisError

    from kbgraph.local import redis

    url = stack.settings.broker_url or stack.status().broker_url
    if url is None:
        raise KbgraphError("The broker is stopped.")
    try:
        with closing(redis.connect(url)) as client:
            return redis.heartbeats(client)
    except RedisError as error:
        raise redis.broker_error(error, url) from error
