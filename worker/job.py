"""Coordinates one job: sends its shards, collects their reports, and sends again what gets lost."""

import logging
import time
import uuid
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from kombu.exceptions import OperationalError
from redis import exceptions

from kbgraph.errors import InputError, KbgraphError
from kbgraph.local import redis
from kbgraph.local.urls import without_password
from kbgraph.shards import Arrays
from kbgraph.store.runs.attempts import checkpoint
from kbgraph.worker.celery_app import QUEUE, SHARD_TASK
from kbgraph.worker.shard_store import ShardReport, ShardStore, unpack
from kbgraph.worker.shared_arrays import SharedArrays

_log = logging.getLogger(__name__)

_SECONDS_BETWEEN_CHECKS = 1.0
# A task that a worker has just taken shows up only in its next heartbeat.
_SECONDS_UNTIL_LOST = 3.0
_MAX_FAILURES = 3
# Losses are seldom the shard's fault, but one that brings down whole workers must not go on for ever.
_MAX_ATTEMPTS = 6
_IN_FLIGHT_PER_PROCESS = 3
# Results wait here for their turn, so one slow shard must not let them pile up without end.
_AHEAD_PER_PROCESS = 64


@dataclass(frozen=True)
class JobContext:
    """The broker connection and the settings that all jobs of one executor share."""

    name: str
    broker_url: str
    client: redis.Client
    app: Any
    revive: Callable[[], object] | None
    timeout: float


@dataclass
class _PendingShard:
    """A shard whose result has not come yet."""

    attempt: int = 1
    failures: int = 0
    sent: bool = False
    unseen_since: float | None = None


class Job:
    """One call of `CeleryExecutor.map`: keeps the workers supplied, and retries failed or lost shards."""

    def __init__(
        self, context: JobContext, function: str, shared: SharedArrays, shards: Sequence[Arrays]
    ) -> None:
        self._context = context
        self._function = function
        self._shared = shared
        self._shards = shards
        self._id = uuid.uuid4().hex
        self._store = ShardStore(context.client, self._id)
        self._pending: dict[int, _PendingShard] = {}
        self._finished: dict[int, bytes] = {}
        self._started = 0
        self._processes = 1
        self._next_check = 0.0
        self._stalled_since: float | None = None

    def results(self) -> Generator[Arrays, None, None]:
        try:
            for index in range(len(self._shards)):
                while index not in self._finished:
                    checkpoint()
                    self._step(index)
                yield unpack(self._finished.pop(index))
        finally:
            with suppress(exceptions.RedisError):
                self._clean_up()

    def _step(self, wanted: int) -> None:
        try:
            if time.monotonic() >= self._next_check:
                self._check()
                self._next_check = time.monotonic() + _SECONDS_BETWEEN_CHECKS
            self._send(wanted)
            if wanted not in self._finished:
                self._handle_report(self._store.receive())
                # Again, so that the workers stay busy while the caller uses a result.
                self._send(wanted)
        except exceptions.AuthenticationError as error:
            raise redis.broker_error(error, self._context.broker_url) from error
        except (exceptions.ConnectionError, exceptions.TimeoutError, OperationalError) as error:
            self._next_check = 0.0
            self._wait_for_workers(redis.broker_error(error, self._context.broker_url))
            time.sleep(0.2)
        except exceptions.RedisError as error:
            raise redis.broker_error(error, self._context.broker_url) from error

    def _send(self, wanted: int) -> None:
        limit = min(len(self._shards), wanted + _AHEAD_PER_PROCESS * self._processes)
        while self._started < limit and len(self._pending) < _IN_FLIGHT_PER_PROCESS * self._processes:
            self._pending[self._started] = _PendingShard()
            self._started += 1
        for index, pending in self._pending.items():
            if not pending.sent:
                self._store.put(index, self._shards[index])
                arguments = {"job": self._id, "index": index, "attempt": pending.attempt}
                self._context.app.send_task(
                    SHARD_TASK,
                    kwargs={**arguments, "function": self._function, "shared_key": self._shared.key},
                    task_id=self._task_id(index),
                    ignore_result=True,
                    add_to_parent=False,  # the caller may be a task of another app
                )
                pending.sent = True

    def _handle_report(self, report: ShardReport | None) -> None:
        if report is None or (pending := self._pending.get(report.index)) is None:
            return
        if report.outcome == "done":
            # Shards are pure, so the result of any attempt will do.
            self._finished[report.index] = report.content
            del self._pending[report.index]
            self._store.remove(report.index)
        elif report.attempt == pending.attempt:
            message = report.content.decode()
            if report.outcome in ("bad_input", "refused"):
                raise InputError(message) if report.outcome == "bad_input" else KbgraphError(message)
            if report.outcome == "missing_arrays":
                self._retry(report.index, "the broker dropped its data. Does it have enough memory?")
                self._claim()
            else:
                pending.failures += 1
                self._retry(report.index, message)

    def _retry(self, index: int, cause: str) -> None:
        pending = self._pending[index]
        shard = f"Shard {index + 1} of {len(self._shards)}"
        if pending.failures >= _MAX_FAILURES or pending.attempt >= _MAX_ATTEMPTS:
            raise KbgraphError(f"{shard} of {self._function} failed {pending.attempt} times: {cause}")
        _log.debug("%s is sent again: %s", shard, cause)
        self._pending[index] = _PendingShard(pending.attempt + 1, pending.failures)

    def _check(self) -> None:
        """Restore what the broker has lost, and retry shards that are neither queued nor with a worker."""
        client = self._context.client
        self._claim()
        for index in self._pending.keys() - self._store.renew():
            self._store.put(index, self._shards[index])
        # Look in the order in which a shard travels, so that it cannot slip past.
        queued = b"".join(client.lrange(QUEUE, 0, -1))
        workers = redis.heartbeats(client)
        for _ in range(self._store.waiting()):
            self._handle_report(self._store.receive())
        if not workers:
            # Nothing is judged lost meanwhile: a worker that is reconnecting may still be running it.
            where = without_password(self._context.broker_url)
            advice = "Start one with `kbgraph worker`, or look at `kbgraph status`."
            self._wait_for_workers(KbgraphError(f"No worker listens on {where}. {advice}"))
            return
        self._stalled_since = None
        self._processes = sum(worker.concurrency for worker in workers)
        held = {task for worker in workers for task in worker.tasks}
        now = time.monotonic()
        for index, pending in list(self._pending.items()):
            task = self._task_id(index)
            if not pending.sent or task in held or task.encode() in queued:
                pending.unseen_since = None
            elif pending.unseen_since is None:
                pending.unseen_since = now
            elif now - pending.unseen_since >= _SECONDS_UNTIL_LOST:
                self._retry(index, "it was lost. Do the workers keep running, and at this version?")

    def _wait_for_workers(self, error: KbgraphError) -> None:
        """Wait for the broker or a worker to come back, and give up with `error` if that takes too long."""
        if self._stalled_since is None:
            self._stalled_since = time.monotonic()
            _log.info("Waiting for the broker and a worker to answer.")
        elif time.monotonic() - self._stalled_since > self._context.timeout:
            raise error
        if self._context.revive:
            try:
                self._context.revive()
            except KbgraphError as failure:
                # A broker that is down gets the same timeout here; any other failure is final.
                if not isinstance(failure.__cause__, exceptions.RedisError):
                    raise

    def _claim(self) -> None:
        self._shared.claim(self._context.client, self._id, self._context.name)

    def _task_id(self, index: int) -> str:
        return f"{self._id}-{index}-{self._pending[index].attempt}"

    def _clean_up(self) -> None:
        client = self._context.client
        self._store.close()
        if self._pending:
            for message in client.lrange(QUEUE, 0, -1):
                if self._id.encode() in message:
                    client.lrem(QUEUE, 1, message)
        self._shared.release(client, self._id)
