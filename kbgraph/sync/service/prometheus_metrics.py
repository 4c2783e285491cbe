"""The service's numbers, in Prometheus's text format."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import get_args

import psutil

from kbgraph.errors import KbgraphError
from kbgraph.local.redis import Heartbeat
from kbgraph.proposals.proposal import Status
from kbgraph.store.connection import Connection
from kbgraph.store.runs.run_records import STATUSES, list_runs
from kbgraph.store.sync.pending_work import stored_counts
from kbgraph.sync.service.service_state import ServiceState

_STATUSES = {
    "runs": STATUSES,
    "requests": ("queued", "done", "failed"),
    "proposals": get_args(Status),
}
_OUTCOMES = ("done", "failed", "cancelled", "interrupted")
_LABEL_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n"})
_MOST_RUNS = 20


def metrics(state: ServiceState, connection: Connection, workers: Callable[[], list[Heartbeat]]) -> str:
    """What a server that is down would have told is left out."""
    lines = list(_of_the_service(state))
    if state.is_healthy:
        with suppress(KbgraphError):
            lines += list(_of_the_database(connection))
    try:
        beats = workers()
    except KbgraphError:
        beats = None
    lines += _family("broker_up", "1 if the broker answers.", beats is not None)
    if beats is not None:
        lines += _family("workers", "Workers that listen.", len(beats))
        lines += _family("worker_processes", "Their processes.", sum(beat.concurrency for beat in beats))
        lines += _family("worker_shards", "Shards that they hold.", sum(len(beat.tasks) for beat in beats))
    return "\n".join(lines) + "\n"


def _of_the_service(state: ServiceState) -> Iterator[str]:
    yield from _family("neo4j_up", "1 if Neo4j has answered lately.", state.is_healthy)
    yield from _family("service_active", "1 if this service holds the lease.", state.is_active)
    runs = {outcome: state.runs[outcome] for outcome in _OUTCOMES}
    yield from _family("service_runs_total", "Queued runs that it has worked on.", runs, "outcome")
    yield from _family("service_run_seconds_total", "Time spent on them.", state.run_seconds)
    requests = {outcome: state.requests[outcome] for outcome in _OUTCOMES[:2]}
    yield from _family(
        "service_requests_total", "Decision requests that it has answered.", requests, "outcome"
    )
    yield from _family("service_syncs_total", "Changes that it has synced.", state.syncs)
    yield from _family("service_errors_total", "Errors outside runs and requests.", state.errors)
    yield from _family("service_memory_bytes", "Its resident memory.", psutil.Process().memory_info().rss)
    if state.last_synced is not None:
        yield from _family("service_last_poll_seconds", "When it last looked for changes.", state.last_synced)


def _of_the_database(connection: Connection) -> Iterator[str]:
    counts = stored_counts(connection)
    for kind, statuses in _STATUSES.items():
        by_status = {status: counts.get((kind, status), 0) for status in statuses}
        yield from _family(kind, f"Stored {kind}.", by_status, "status")
    yield from _family("rules", "Stored rules.", counts.get(("rules", None), 0))
    running = list_runs(connection, _MOST_RUNS, ["running"])
    yield from _family("run_progress", "From 0 to 1.", {run.id: run.progress for run in running}, "run")
    left = {run.id: run.seconds_left for run in running if run.seconds_left is not None}
    yield from _family("run_seconds_left", "An estimate.", left, "run")


def _family(name: str, meaning: str, values: float | Mapping[str, float], label: str = "") -> Iterator[str]:
    yield f"# HELP kbgraph_{name} {meaning}"
    yield f"# TYPE kbgraph_{name} {'counter' if name.endswith('_total') else 'gauge'}"
    if not isinstance(values, Mapping):
        yield f"kbgraph_{name} {float(values)}"
        return
    for key, value in values.items():
        yield f'kbgraph_{name}{{{label}="{key.translate(_LABEL_ESCAPES)}"}} {float(value)}'
