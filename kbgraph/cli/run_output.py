"""Queues a command as a background run, and prints runs for people and for programs."""

import json
import logging
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

import click

from kbgraph.cli.open_graph import open_database
from kbgraph.cli.output import print_json, print_table, print_tsv
from kbgraph.cli.terminal import one_line
from kbgraph.errors import InputError

if TYPE_CHECKING:
    from kbgraph.runs.background import Run

background_option = click.option(
    "--background", is_flag=True, help="Queue the run for the sync service, print its id and return."
)

_COLUMNS = ("id", "name", "status", "progress", "seconds_left", "stage", "started_at", "finished_at", "error")


def queue_job(
    name: str,
    options: Mapping[str, Any],
    format_name: str,
    *,
    has_files: bool,
    foreground_flags: Mapping[str, object] | None = None,
) -> None:
    """Does --background. `foreground_flags` has the values of the flags that only a printed result needs."""
    if has_files:
        raise InputError("--background needs the database: import the files, then leave them out here.")
    for flag, value in (foreground_flags or {}).items():
        if value:
            raise InputError(f"{flag} does not go with --background, which prints only the run's id.")
    with open_database() as database:
        print_queued(database.submit(name, **options), format_name)


def print_queued(run: "Run", format_name: str) -> None:
    if format_name == "json":
        print_json([run.to_record()])
    else:
        print(run.id)
    logging.getLogger("kbgraph").info("Queued. Follow it with `kbgraph runs watch %s`.", run.id)


def print_runs(runs: Sequence["Run"], format_name: str) -> None:
    records = [run.to_record() for run in runs]
    if format_name == "json":
        print_json(records)
    elif format_name == "tsv":
        print_tsv(_COLUMNS, ([record[column] for column in _COLUMNS] for record in records))
    else:
        rows = (
            [run.id, run.name, _status(run), _time(run.started_at), _took(run), detail(run)] for run in runs
        )
        print_table(["id", "name", "status", "started", "took", "detail"], rows)


def print_run(run: "Run", format_name: str) -> None:
    if format_name != "table":
        print_runs([run], format_name)
        return
    requested = _time(run.requested_at) + (f" by {run.requested_by}" if run.requested_by else "")
    lines = {
        "Run": f"{run.id} ({run.name})",
        "Status": f"{_status(run)}  {detail(run)}".strip(),
        "Requested": requested.strip(),
        "Started": _time(run.started_at) + (f", attempt {run.attempts}" if run.attempts > 1 else ""),
        "Took": _took(run),
        "Seconds": ", ".join(f"{stage} {seconds}" for stage, seconds in run.seconds.items()),
        "Options": ", ".join(f"{name} = {value!r}" for name, value in sorted(run.options.items())),
        "Settings": json.dumps(run.settings, ensure_ascii=False) if run.settings else "",
    }
    for title, text in lines.items():
        if text:
            print(one_line(f"{title + ':':<11}{text}"))


def detail(run: "Run") -> str:
    if run.status == "running":
        left = "" if run.seconds_left is None else f", about {_duration(max(run.seconds_left, 1))} left"
        return f"{run.progress:.0%}{left}  {run.stage or ''}".strip()
    return run.error or ", ".join(f"{name}: {count}" for name, count in run.found.items())


def _status(run: "Run") -> str:
    return "cancelling" if run.cancel_requested and not run.has_ended else run.status


def _time(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%d %H:%M:%S}" if moment else ""


def _took(run: "Run") -> str:
    if run.started_at is None or run.status == "queued":
        return ""
    return _duration(((run.finished_at or datetime.now().astimezone()) - run.started_at).total_seconds())


def _duration(seconds: float) -> str:
    minutes, rest = divmod(round(max(seconds, 0)), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
