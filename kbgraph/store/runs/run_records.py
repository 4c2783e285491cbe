"""Requests, lists and cancels runs, and recovers those whose process has died. Each is a KbRun node."""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from neo4j.time import DateTime

from kbgraph.cypher import statement
from kbgraph.errors import InputError
from kbgraph.store.connection import Connection, Row
from kbgraph.store.runs.attempts import Attempt, new_run_id
from kbgraph.store.schema import ensure_schema

STATUSES = ("queued", "running", "done", "failed", "cancelled")
MAX_ATTEMPTS = 3
HEARTBEAT_TIMEOUT_SECONDS = 10

# Every other property of a request is an option.
_OWN_PROPERTIES = frozenset(
    [
        "id",
        "name",
        "status",
        "stage",
        "progress",
        "seconds_left",
        "error",
        "requested_by",
        "requested_at",
        "started_at",
        "finished_at",
        "attempts",
        "settings",
        "seconds",
        "found",
        "cancel_requested",
        "background",
        "owner",
        "heartbeat_at",
    ]
)
_FOREGROUND_ERROR = "The process that ran it died, or lost Neo4j. Nothing was stored."
_BACKGROUND_ERROR = (
    f"The sync service died or lost Neo4j during each of {MAX_ATTEMPTS} attempts, which can mean that "
    "memory ran out. Nothing was stored."
)


@dataclass(frozen=True)
class Run:
    """The state of one run: what was asked for, how far it is, and how it ended."""

    id: str
    name: str  # mine, propose, check, link or run; the sync service's own work has other names
    status: str  # queued, running, done, failed or cancelled
    stage: str | None  # what it does now, or did when it stopped
    progress: float  # from 0 to 1
    seconds_left: float | None  # an estimate
    error: str | None
    cancel_requested: bool
    attempts: int
    requested_by: str | None
    requested_at: datetime | None  # None for a run in the foreground
    started_at: datetime | None
    finished_at: datetime | None
    options: dict[str, Any]  # as requested
    settings: dict[str, Any]  # as performed, defaults included
    seconds: dict[str, float]  # by stage, once it has ended
    found: dict[str, int]  # how many rules and proposals it stored

    @property
    def has_ended(self) -> bool:
        return self.status not in ("queued", "running")

    def to_record(self) -> dict[str, Any]:
        times = {name: value.isoformat() for name, value in vars(self).items() if isinstance(value, datetime)}
        # Cypher can put dates and points into a request, which JSON cannot hold.
        record: dict[str, Any] = json.loads(json.dumps(asdict(self) | times, default=str))
        return record


def request_run(connection: Connection, name: str, options: Mapping[str, Any], by: str) -> Run:
    ensure_schema(connection)
    rows = connection.write(statement("runs/request"), id=new_run_id(), name=name, options=options, by=by)
    return _run(rows[0]["run"])


def claim_run(connection: Connection) -> tuple[Run, Attempt] | None:
    """The oldest queued run, which is now running."""
    connection.write(statement("runs/refuse_unknown_status"), statuses=list(STATUSES))
    attempt = Attempt(connection, new_run_id())
    rows = connection.write(statement("runs/claim"), owner=attempt.owner, spare_id=attempt.run_id)
    if not rows:
        return None
    attempt.run_id = rows[0]["run"]["id"]
    return _run(rows[0]["run"]), attempt


def list_runs(connection: Connection, top: int, statuses: Collection[str] | None = None) -> list[Run]:
    rows = connection.read(statement("runs/list"), top=top, statuses=statuses and list(statuses))
    return [_run(row["run"]) for row in rows]


def find_run(connection: Connection, start_of_id: str) -> Run:
    runs = [_run(row["run"]) for row in connection.read(statement("runs/find"), id=start_of_id)]
    if not runs or not start_of_id:
        raise InputError(f"There is no run {start_of_id!r}. `kbgraph runs list` shows them.")
    if len(runs) > 1 and runs[0].id != start_of_id:
        raise InputError(f"Several runs start with {start_of_id!r}, such as {runs[0].id} and {runs[1].id}.")
    return runs[0]


def cancel_run(connection: Connection, run_id: str) -> None:
    connection.write(statement("runs/cancel"), id=run_id)


def recover_runs(connection: Connection, *, sparing: str | None = None) -> list[Run]:
    """Ends or queues again the runs whose process has gone silent. Any process may do this at any time."""
    silent = connection.read(statement("runs/timed_out"), seconds=HEARTBEAT_TIMEOUT_SECONDS)
    found = [row for row in silent if sparing is None or row["id"] != sparing]
    if not found:
        return []
    rows = connection.write(
        statement("runs/recover"),
        elements=[row["element"] for row in found],
        seconds=HEARTBEAT_TIMEOUT_SECONDS,
        max_attempts=MAX_ATTEMPTS,
        foreground_error=_FOREGROUND_ERROR,
        background_error=_BACKGROUND_ERROR,
    )
    return [_run(row["run"]) for row in rows]


def _run(properties: Row) -> Run:
    """Anyone may have written the node, so a value of the wrong type counts as missing."""

    def typed(name: str, kind: Any) -> Any:
        return value if isinstance(value := properties.get(name), kind) else None

    def time(name: str) -> datetime | None:
        value = typed(name, DateTime)
        return None if value is None else value.to_native().astimezone()

    def mapping(name: str) -> dict[str, Any]:
        try:
            value = json.loads(typed(name, str) or "{}")
        except ValueError:
            return {}
        return value if isinstance(value, dict) else {}

    return Run(
        id=str(properties.get("id", "")),
        name=str(properties.get("name", "")),
        status=str(properties.get("status", "")),
        stage=typed("stage", str),
        progress=float(typed("progress", int | float) or 0),
        seconds_left=typed("seconds_left", int | float),
        error=typed("error", str),
        cancel_requested=properties.get("cancel_requested") is True,
        attempts=typed("attempts", int) or 0,
        requested_by=typed("requested_by", str),
        requested_at=time("requested_at"),
        started_at=time("started_at"),
        finished_at=time("finished_at"),
        options={name: value for name, value in properties.items() if name not in _OWN_PROPERTIES},
        settings=mapping("settings"),
        seconds=mapping("seconds"),
        found=mapping("found"),
    )
