"""The sync service's loop. Runs and syncs share the main thread; the lease and decisions have their own."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

from kbgraph.background_timer import repeat_in_background
from kbgraph.errors import InputError, KbgraphError
from kbgraph.graph.read_options import DEFAULT_READING, ReadOptions
from kbgraph.shards import Executor
from kbgraph.store.connection import Connection
from kbgraph.store.runs.attempts import OwnershipLostError
from kbgraph.store.schema import ensure_schema
from kbgraph.store.sync.lease import Lease, LeasePriority
from kbgraph.store.sync.pending_work import PendingWork, read_pending_work
from kbgraph.sync.service.decision_requests import DecisionRequests
from kbgraph.sync.service.queued_runs import perform_next_run, recover
from kbgraph.sync.service.service_state import ServiceState

if TYPE_CHECKING:
    from kbgraph.formats.file_options import File
    from kbgraph.sync.sync_report import SyncReport
    from kbgraph.sync.synchronizer import Synchronizer

_log = logging.getLogger("kbgraph")

_POLL_SECONDS = 0.5
_SECONDS_BETWEEN_RENEWALS = 2.0
_MAX_BACKOFF_SECONDS = 60.0


class ReleasableExecutor(Executor, Protocol):
    """Workers that the service can let go of while it is idle."""

    def release(self) -> None:
        """Let go of what the last piece of work needed."""


class ServiceLoop:
    """Performs queued runs, applies requested decisions and syncs changes, while it holds the lease."""

    def __init__(
        self,
        connection: Connection,
        workers: ReleasableExecutor,
        priority: LeasePriority,
        *,
        sources: Sequence[File] = (),
        confirm_deletions: bool = False,
        read_options: ReadOptions = DEFAULT_READING,
    ) -> None:
        self.state = ServiceState()
        self._connection = connection
        self._workers = workers
        self._sources = sources
        self._confirm_deletions = confirm_deletions
        self._read_options = read_options
        self._lease = Lease(connection, priority)
        self._decisions = DecisionRequests(self._lease.fenced, self.state)
        self._known_holder: str | None = None
        self._next_poll = 0.0
        self._backoff_seconds = 0.0

    def serve(self) -> None:
        """Until it is interrupted. No error ends it."""
        with self._background_threads():
            while True:
                if not self._logging_errors("The service's work", self._work_once):
                    time.sleep(_POLL_SECONDS)

    def serve_once(self) -> SyncReport:
        """Does all that is waiting. Another service gives way for that long, once it is idle."""
        ensure_schema(self._connection)
        with self._background_threads():
            while not self._take_lease():
                time.sleep(_POLL_SECONDS)
            self._decisions.apply_requests()
            # Files come first, since a queued run may be meant for their triples.
            try:
                report = self._synchronizer.sync_now()
            except InputError:
                self._finish_pending_work()
                raise
            self._finish_pending_work()
            return report

    def _finish_pending_work(self) -> None:
        recover(self._lease.fenced, self.state)
        while perform_next_run(self._lease.fenced, self._workers, self.state):
            self._workers.release()
        self._decisions.apply_requests()
        self._decisions.refresh_scores(read_pending_work(self._connection), at_once=True)

    @contextmanager
    def _background_threads(self) -> Iterator[None]:
        def handle_urgent_work() -> None:
            self._logging_errors("Applying decisions", self._handle_urgent_work)

        try:
            with (
                repeat_in_background(_SECONDS_BETWEEN_RENEWALS, self._lease.renew),
                repeat_in_background(_POLL_SECONDS, handle_urgent_work),
            ):
                yield
        finally:
            self._workers.release()
            if self.state.is_healthy:
                with suppress(KbgraphError):
                    self._lease.release()

    def _logging_errors(self, activity: str, work: Callable[[], bool | None]) -> bool | None:
        try:
            return work()
        except OwnershipLostError as error:
            _log.warning("%s", error)
        except Exception as error:
            self.state.report(activity, error)
        return False

    def _read_pending_work(self) -> PendingWork:
        pending = read_pending_work(self._connection)
        self.state.last_contact = time.monotonic()
        self.state.is_active = self._lease.is_held
        return pending

    def _handle_urgent_work(self) -> None:
        """What cannot wait for a long run to end."""
        if not self._lease.is_held:
            return
        pending = self._read_pending_work()
        if pending.has_requests:
            self._decisions.apply_requests()
        if pending.has_queued_runs or pending.has_running_runs:
            recover(self._lease.fenced, self.state)
        self._decisions.refresh_scores(pending)

    def _work_once(self) -> bool:
        """True if there may be more to do at once."""
        pending = self._read_pending_work()
        if not pending.is_set_up:
            # A database that kbgraph has never used, or was removed from, stays as it is.
            if not (pending.has_queued_runs or pending.has_requests or self._sources):
                return False
            ensure_schema(self._connection)
        if self._lease.is_held and self._lease.is_preempted:
            self._lease.release()
        if not self._take_lease():
            return False
        try:
            if pending.has_queued_runs:
                return perform_next_run(self._lease.fenced, self._workers, self.state)
            if not pending.has_running_runs and time.monotonic() >= self._next_poll:
                self._poll()
        finally:
            self._workers.release()
        return False

    def _take_lease(self) -> bool:
        is_held = self._lease.is_held or self._lease.take()
        holder = self._lease.holder
        if holder and holder != self._known_holder:
            self._known_holder = holder
            if is_held:
                # Another service may have changed whatever the last one remembered.
                vars(self).pop("_synchronizer", None)
                _log.info("This service now acts on the database.", extra={"service": holder})
            else:
                _log.info("Standing by: the service %s acts on the database.", holder)
        return is_held

    def _poll(self) -> None:
        try:
            report = self._synchronizer.poll()
        except OwnershipLostError:
            raise
        except Exception as error:
            self.state.report("Syncing", error)
            self._backoff_seconds = min(2 * self._backoff_seconds + 1, _MAX_BACKOFF_SECONDS)
        else:
            self._backoff_seconds = 0.0
            self.state.last_synced = time.time()
            if report is not None:
                self.state.syncs += report.changed
                _log.log(logging.WARNING if report.refusals else logging.INFO, "%s", report)
        self._next_poll = time.monotonic() + self._backoff_seconds

    @cached_property
    def _synchronizer(self) -> Synchronizer:
        from kbgraph.sync.synchronizer import Synchronizer

        return Synchronizer(
            self._lease.fenced,
            self._workers,
            sources=self._sources,
            confirm_deletions=self._confirm_deletions,
            read_options=self._read_options,
        )
