"""Keeps a run's node up to date while a process works on it, and tells that process when to stop."""

import json
import secrets
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from neo4j.exceptions import DriverError, NotALeader, TransientError

from kbgraph import progress
from kbgraph.background_timer import repeat_in_background
from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.store.connection import Connection, Row, Transaction, run
from kbgraph.store.runs.time_estimate import TimeEstimator

_SECONDS_BETWEEN_BEATS = 0.5

_current: ContextVar["Attempt | None"] = ContextVar("attempt", default=None)


class CancelledError(KbgraphError):
    """Someone cancelled the run."""


class OwnershipLostError(KbgraphError):
    """The work now belongs to another process, so this one must store nothing."""


def new_run_id() -> str:
    return "run-" + secrets.token_hex(5)


def is_outage(error: BaseException) -> bool:
    """Whether Neo4j was out of reach or had no leader, so that the same work may succeed later."""
    cause: BaseException | None = error
    while cause is not None and not isinstance(cause, DriverError | TransientError):
        cause = cause.__cause__
    return isinstance(cause, DriverError | NotALeader) or "Unavailable" in str(getattr(cause, "code", ""))


def error_message(error: BaseException) -> str:
    return str(error) if isinstance(error, KbgraphError) else f"{type(error).__name__}: {error}"


def current_attempt() -> "Attempt | None":
    return _current.get()


def checkpoint() -> None:
    """Raises if the caller works for a run that has to stop. Reporting progress does this too."""
    if attempt := _current.get():
        attempt.check()


def begin_stage(stage: str) -> None:
    if attempt := _current.get():
        attempt.check()
        attempt.estimator.begin(stage)


class Attempt:
    """One process's try at a run, with its heartbeat and progress.

    The run's node names its `owner`, and every write checks that, so a run never ends twice.
    """

    def __init__(self, connection: Connection, run_id: str) -> None:
        self.run_id = run_id
        self.owner = secrets.token_hex(8)
        self.estimator = TimeEstimator()
        self._connection = connection
        self._reason_to_stop: KbgraphError | None = None

    @contextmanager
    def with_heartbeat(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            with repeat_in_background(_SECONDS_BETWEEN_BEATS, self._beat), progress.listen(self._follow):
                yield
        finally:
            _current.reset(token)

    def check(self) -> None:
        if self._reason_to_stop:
            raise self._reason_to_stop

    def describe(self, settings: Mapping[str, Any], stages: Sequence[str]) -> None:
        rows = self._write("runs/describe", settings=json.dumps(settings))
        self.estimator.plan(stages, json.loads(rows[0]["seconds"] or "{}") if rows else None)

    def succeed(self, transaction: Transaction, found: Mapping[str, int]) -> None:
        """The last step of the transaction that stores the results. Raising takes them all back."""
        parameters = {"id": self.run_id, "owner": self.owner, **self._ending("done", None, found)}
        if reason := self._reason_in(run(transaction, statement("runs/finish"), parameters)):
            raise reason

    def fail(self, error: BaseException) -> None:
        """Without Neo4j this cannot be recorded, and the run is ended later, for its silence."""
        if is_outage(error):
            return
        is_cancelled = isinstance(error, KeyboardInterrupt | CancelledError)
        status, message = ("cancelled", None) if is_cancelled else ("failed", error_message(error))
        with suppress(KbgraphError):
            self._write("runs/finish", **self._ending(status, message, {}))

    def requeue(self, *, spent: bool) -> None:
        with suppress(KbgraphError):
            self._write("runs/requeue", spent=int(spent))

    def _ending(self, status: str, error: str | None, found: Mapping[str, int]) -> Row:
        seconds = {stage: round(spent, 3) for stage, spent in self.estimator.seconds().items()}
        return {"status": status, "error": error, "seconds": json.dumps(seconds), "found": json.dumps(found)}

    def _beat(self) -> None:
        try:
            rows = self._write("runs/heartbeat", **self.estimator.estimate()._asdict())
        except OwnershipLostError as error:
            self._reason_to_stop = error
        else:
            self._reason_to_stop = self._reason_in(rows)

    def _reason_in(self, rows: Sequence[Row]) -> KbgraphError | None:
        if not rows:
            return OwnershipLostError(f"The run {self.run_id} was deleted, or given to another service.")
        if rows[0]["cancel_requested"]:
            return CancelledError(f"The run {self.run_id} was cancelled. Nothing was stored.")
        return None

    def _write(self, name: str, **parameters: Any) -> list[Row]:
        return self._connection.write(statement(name), id=self.run_id, owner=self.owner, **parameters)

    @contextmanager
    def _follow(self, title: str, total: float | None) -> Iterator[progress.Advance]:
        self.check()
        with self.estimator.follow(title, total) as note:

            def advance(amount: float) -> None:
                note(amount)
                self.check()

            yield advance
