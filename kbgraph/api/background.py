"""Runs that the sync service performs, and the record of all runs."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any

from kbgraph.api.session import Backend
from kbgraph.errors import InputError, KbgraphError
from kbgraph.runs.request_options import checked_options
from kbgraph.store.connection import can_write
from kbgraph.store.runs.run_records import (
    STATUSES,
    Run,
    cancel_run,
    find_run,
    list_runs,
    recover_runs,
    request_run,
)
from kbgraph.store.schema import check_format
from kbgraph.store.sync.lease import lease_holder

_SECONDS_BETWEEN_LOOKS = 0.25
_SECONDS_BETWEEN_RECOVERIES = 2.0


class Background(Backend):
    def submit(self, name: str, /, **options: Any) -> Run:
        """Queue "mine", "propose", "check", "link" or "run", with the keywords of that method.

        It returns at once, and the run outlives this process. The embedded sync service is started unless
        another acts on the database.
        """
        from kbgraph.review.decide import user_name

        checked = self._checked_request(name, options)
        if not self._can_write():
            raise KbgraphError("This login cannot write to the database, so it cannot queue a run.")
        run = request_run(self._connection, name, checked, user_name())
        self._ensure_service()
        return run

    def runs(self, *, top: int = 20, status: str | None = None) -> list[Run]:
        """The latest runs, in the background or not, newest first."""
        if top < 1:
            raise InputError("--top must be above 0.")
        if status not in (None, *STATUSES):
            raise InputError(f"A run's status is one of {', '.join(STATUSES)}, not {status!r}.")
        self._recover()
        return list_runs(self._connection, top, [status] if status else None)

    def find_run(self, id: str) -> Run:
        """The run as it is now. The start of an id will do."""
        self._recover()
        return find_run(self._connection, id)

    def _watch(self, id: str) -> Iterator[Run]:
        """The run, several times a second, up to and including its end."""
        next_recovery = 0.0
        with self._stack.supervised():
            while True:
                is_due = time.monotonic() >= next_recovery
                run = self.find_run(id) if is_due else find_run(self._connection, id)
                yield run
                if run.has_ended:
                    return
                if is_due:
                    next_recovery = time.monotonic() + _SECONDS_BETWEEN_RECOVERIES
                    if run.status == "queued" and self._can_write():
                        self._ensure_service()
                id = run.id
                time.sleep(_SECONDS_BETWEEN_LOOKS)

    def wait(self, id: str) -> Run:
        """The run once it has ended, whatever its `status`."""
        return next(run for run in self._watch(id) if run.has_ended)

    def cancel(self, id: str) -> Run:
        """Ask a run to stop, and store nothing. One that has ended stays as it is."""
        run = find_run(self._connection, id)
        cancel_run(self._connection, run.id)
        return self.find_run(run.id)

    @staticmethod
    def _checked_request(name: str, options: dict[str, Any]) -> dict[str, Any]:
        from kbgraph.runs.requests import check_request

        checked = checked_options(name, options)
        check_request(name, checked)
        return checked

    def _can_write(self) -> bool:
        return can_write(self._connection)

    def _has_service(self) -> bool:
        return lease_holder(self._connection) is not None

    def _ensure_service(self) -> None:
        if not self._has_service():
            self._stack.ensure_sync()

    def _recover(self) -> None:
        """With no service at work, nobody else would notice that a run's process has died."""
        check_format(self._connection)
        try:
            recover_runs(self._connection)
        except KbgraphError:
            if self._can_write():
                raise
