"""Reports the sync service's counters and the database's totals to Prometheus."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import get_args

import psutil
from prometheus_client import CollectorRegistry, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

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
_MAX_RUNS = 20


class ServiceCollector(Collector):
    """Reads the metrics at each scrape. Those that need a server which is down are left out."""

    def __init__(
        self, state: ServiceState, connection: Connection, heartbeats: Callable[[], list[Heartbeat]]
    ) -> None:
        self._state = state
        self._connection = connection
        self._heartbeats = heartbeats

    def collect(self) -> list[Metric]:
        metrics = list(_service_metrics(self._state))
        if self._state.is_healthy:
            with suppress(KbgraphError):
                metrics += list(_database_metrics(self._connection))
        try:
            beats = self._heartbeats()
        except KbgraphError:
            beats = None
        return [*metrics, *_worker_metrics(beats)]

    def as_text(self) -> str:
        """In Prometheus's text format."""
        registry = CollectorRegistry()
        registry.register(self)
        return generate_latest(registry).decode()


def _worker_metrics(beats: list[Heartbeat] | None) -> Iterator[Metric]:
    yield _family("broker_up", "1 if the broker answers.", beats is not None)
    if beats is not None:
        yield _family("workers", "Workers that listen.", len(beats))
        yield _family("worker_processes", "Their processes.", sum(beat.concurrency for beat in beats))
        yield _family("worker_shards", "Shards that they hold.", sum(len(beat.tasks) for beat in beats))


def _service_metrics(state: ServiceState) -> Iterator[Metric]:
    yield _family("neo4j_up", "1 if Neo4j has answered lately.", state.is_healthy)
    yield _family("service_active", "1 if this service holds the lease.", state.is_active)
    runs = {outcome: state.runs[outcome] for outcome in _OUTCOMES}
    yield _family("service_runs_total", "Queued runs that it has worked on.", runs, "outcome")
    yield _family("service_run_seconds_total", "Time spent on them.", state.run_seconds)
    requests = {outcome: state.requests[outcome] for outcome in _OUTCOMES[:2]}
    yield _family("service_requests_total", "Decision requests that it has answered.", requests, "outcome")
    yield _family("service_syncs_total", "Changes that it has synced.", state.syncs)
    yield _family("service_errors_total", "Errors outside runs and requests.", state.errors)
    yield _family("service_memory_bytes", "Its resident memory.", psutil.Process().memory_info().rss)
    if state.last_synced is not None:
        yield _family("service_last_poll_seconds", "When it last looked for changes.", state.last_synced)


def _database_metrics(connection: Connection) -> Iterator[Metric]:
    counts = stored_counts(connection)
    for kind, statuses in _STATUSES.items():
        by_status = {status: counts.get((kind, status), 0) for status in statuses}
        yield _family(kind, f"Stored {kind}.", by_status, "status")
    yield _family("rules", "Stored rules.", counts.get(("rules", None), 0))
    running = list_runs(connection, _MAX_RUNS, ["running"])
    yield _family("run_progress", "From 0 to 1.", {run.id: run.progress for run in running}, "run")
    left = {run.id: run.seconds_left for run in running if run.seconds_left is not None}
    yield _family("run_seconds_left", "An estimate.", left, "run")


def _family(name: str, meaning: str, values: float | Mapping[str, float], label: str = "") -> Metric:
    """A counter if the name ends in `_total`, and else a gauge. A mapping has a value for each `label`."""
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    if not isinstance(values, Mapping):
        return kind(f"kbgraph_{name}", meaning, value=float(values))
    family = kind(f"kbgraph_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], float(value))
    return family
