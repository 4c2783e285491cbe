"""Queues runs for the sync service, and follows or cancels any run."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from kbgraph.errors import InputError, KbgraphError
from kbgraph.runs.request_options import checked_options
from kbgraph.store.connection import Connection, can_write
from kbgraph.store.graph.filters import announce_remembered_filters, remembered_scope
from kbgraph.store.results.listings import count_runs
from kbgraph.store.runs.run_records import (
    STATUSES,
    cancel_run,
    find_run,
    list_runs,
    recover_runs,
    request_run,
)
from kbgraph.store.runs.run_records import Run as Run
from kbgraph.store.schema import check_format

_POLL_SECONDS = 0.25
_RECOVERY_SECONDS = 2.0


def checked_request(name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options as a run's node can hold them. Raises if one is unknown or wrong."""
    from kbgraph.runs.requests import check_request

    checked = checked_options(name, options)
    check_request(name, checked)
    return checked


def queue_run(connection: Connection, name: str, checked: dict[str, Any], by: str) -> Run:
    if not can_write(connection):
        raise KbgraphError("This login cannot write to the database, so it cannot queue a run.")
    announce_remembered_filters(connection, connection.scope, remembered_scope(connection))
    return request_run(connection, name, checked, by)


def latest_runs(connection: Connection, top: int, status: str | None = None) -> list[Run]:
    if top < 1:
        raise InputError("--top must be above 0.")
    if status not in (None, *STATUSES):
        raise InputError(f"A run's status is one of {', '.join(STATUSES)}, not {status!r}.")
    _recover(connection)
    return list_runs(connection, top, [status] if status else None)


def run_page(connection: Connection, *, offset: int, limit: int) -> tuple[list[Run], int]:
    """One page of the runs, newest first, and how many there are."""
    with suppress(KbgraphError):  # a login that may only read can still look
        recover_runs(connection)
    return list_runs(connection, offset + limit)[offset:], count_runs(connection)


def current_run(connection: Connection, id: str) -> Run:
    _recover(connection)
    return find_run(connection, id)


def cancel(connection: Connection, id: str) -> Run:
    run = find_run(connection, id)
    cancel_run(connection, run.id)
    return current_run(connection, run.id)


def watch(connection: Connection, id: str, ensure_service: Callable[[], None]) -> Iterator[Run]:
    """The run, several times a second, up to and including its end."""
    next_recovery = 0.0
    while True:
        is_due = time.monotonic() >= next_recovery
        run = current_run(connection, id) if is_due else find_run(connection, id)
        yield run
        if run.has_ended:
            return
        if is_due:
            next_recovery = time.monotonic() + _RECOVERY_SECONDS
            if run.status == "queued" and can_write(connection):
                ensure_service()
        id = run.id
        time.sleep(_POLL_SECONDS)


def _recover(connection: Connection) -> None:
    """With no service at work, nobody else would notice that a run's process has died."""
    check_format(connection)
    try:
        recover_runs(connection)
    except KbgraphError:
        if can_write(connection):
            raise
