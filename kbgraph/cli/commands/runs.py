"""`kbgraph runs`: lists, follows and cancels runs."""

import logging
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from kbgraph.cli.open_graph import open_database, open_session
from kbgraph.cli.output import print_json
from kbgraph.cli.run_output import detail, print_run, print_runs
from kbgraph.cli.shared_flags import format_option
from kbgraph.cli.terminal import one_line
from kbgraph.errors import InputError, KbgraphError

if TYPE_CHECKING:
    from kbgraph.api.database import Database
    from kbgraph.api.session import Session
    from kbgraph.runs.background import Run

_log = logging.getLogger("kbgraph")

_id_argument = click.argument("run_id", metavar="[ID]", required=False)


@click.group("runs", invoke_without_command=True)
@click.pass_context
def command(context: click.Context) -> None:
    """List, follow and cancel the runs on the database. The start of an ID will do.

    \b
    Examples:
      kbgraph mine --background
      kbgraph runs list
      kbgraph runs watch
      kbgraph runs cancel run-3fa9
    """
    if context.invoked_subcommand is None:
        context.invoke(list_runs)


@command.command("list")
@click.option("--top", type=click.IntRange(min=1), default=20, show_default=True, help="How many to print.")
@click.option("--status", type=click.Choice(["queued", "running", "done", "failed", "cancelled"]))
@format_option()
def list_runs(top: int, status: str | None, format_name: str) -> None:
    """The latest runs, newest first, with progress and time left."""
    with open_session() as session:
        database = open_database(session)
        runs = database.runs(top=top, status=status)
        print_runs(runs, format_name)
        if not runs:
            _log.info("There are no %sruns.", f"{status} " if status else "")
        _warn_if_unserved(session, runs)


@command.command("show")
@_id_argument
@format_option()
def show(run_id: str | None, format_name: str) -> None:
    """One run in full; by default the latest."""
    with open_session() as session:
        database = open_database(session)
        run = _chosen(database, run_id)
        print_run(run, format_name)
        _warn_if_unserved(session, [run])


@command.command("watch")
@_id_argument
@format_option()
def watch(run_id: str | None, format_name: str) -> None:
    """Follow a run to its end; by default the latest. Exits with 1 unless it is done.

    Ctrl-C leaves the run going. With --format json, it prints a record at each change.
    """
    with open_session() as session:
        database = open_database(session)
        run = _chosen(database, run_id)
        for run in _changes(session.watch_run(run.id)):  # noqa: B020
            if format_name == "json":
                print_json([run.to_record()])
                sys.stdout.flush()
            else:
                _show_progress(run)
    if format_name != "json":
        print_run(run, format_name)
    if run.status != "done":
        raise KbgraphError(f"The run failed. {run.error}" if run.error else f"The run was {run.status}.")


@command.command("cancel")
@click.argument("run_ids", metavar="ID...", nargs=-1, required=True)
def cancel(run_ids: tuple[str, ...]) -> None:
    """Stop runs, in the background or in another terminal. They store nothing."""
    with open_session() as session:
        database = open_database(session)
        for before in [database.find_run(run_id) for run_id in run_ids]:
            run = database.cancel(before.id)
            if run.has_ended and (before.has_ended or run.status != "cancelled"):
                _log.warning("%s has already ended: it is %s.", run.id, run.status)
            else:
                print(one_line(f"{'Cancelled' if run.has_ended else 'Cancelling'} {run.id}"))


def _chosen(database: "Database", run_id: str | None) -> "Run":
    if run_id is not None:
        return database.find_run(run_id)
    if latest := database.runs(top=1):
        return latest[0]
    raise InputError("There are no runs. Start one with `kbgraph mine --background`.")


def _warn_if_unserved(session: "Session", runs: list["Run"]) -> None:
    if any(run.status == "queued" for run in runs) and not session.has_sync_service():
        _log.warning("No sync service acts on the database now. `kbgraph up` or `kbgraph sync` starts one.")


def _changes(runs: Iterator["Run"]) -> Iterator["Run"]:
    """A terminal is redrawn at every change; a log gets a line for each stage and tenth of the way."""
    is_live = sys.stderr.isatty()
    last = None
    for run in runs:
        state = (run.status, run.stage, detail(run) if is_live else int(run.progress * 10))
        if state != last:
            last = state
            yield run


def _show_progress(run: "Run") -> None:
    line = "" if run.has_ended else one_line(f"{run.status}  {detail(run)}").strip()
    if sys.stderr.isatty():
        print(f"\r\x1b[K{line[:79]}", end="", file=sys.stderr, flush=True)
    elif line:
        print(line, file=sys.stderr, flush=True)
