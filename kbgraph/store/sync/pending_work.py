"""Reads what waits for the sync service in the database, and the numbers for its metrics."""

from typing import NamedTuple

from kbgraph.cypher import statement
from kbgraph.store.connection import Connection, Row

_REQUESTS_AT_ONCE = 100


class PendingWork(NamedTuple):
    """Whether the sync service has runs to start, requests to answer or scores to update."""

    is_set_up: bool
    decision_batches: int | None  # rises with every decision
    pool_version: object  # changes whenever the queue is refilled
    has_queued_runs: bool
    has_running_runs: bool
    has_requests: bool


def read_pending_work(connection: Connection) -> PendingWork:
    return PendingWork(**connection.read(statement("sync/pending_work"))[0])


def waiting_requests(connection: Connection) -> dict[str, Row]:
    """The properties of the oldest decision requests, by element id."""
    rows = connection.read(statement("requests/waiting"), top=_REQUESTS_AT_ONCE)
    return {row["element"]: row["request"] for row in rows}


def answer_request(
    connection: Connection, element: str, *, decision: str | None = None, error: str | None = None
) -> None:
    status = "done" if error is None else "failed"
    connection.write(
        statement("requests/answer"), element=element, status=status, error=error, decision=decision
    )


def stored_counts(connection: Connection) -> dict[tuple[str, str | None], int]:
    """How many runs, requests, proposals and rules there are, by status."""
    return {(row["kind"], row["status"]): row["count"] for row in connection.read(statement("sync/counts"))}
