"""`kbgraph sync`: runs the service that keeps results up to date as the graph changes."""

import logging
import re
import signal
from contextlib import nullcontext, suppress

import click

from kbgraph.cli.file_arguments import files_argument
from kbgraph.cli.logs import log_format_option, service_logs
from kbgraph.cli.open_graph import open_session
from kbgraph.cli.shared_flags import type_predicate_option
from kbgraph.cli.terminal import one_line
from kbgraph.errors import InputError, KbgraphError
from kbgraph.formats.file_options import File
from kbgraph.graph.read_options import ReadOptions


def _address(context: click.Context, parameter: click.Parameter, text: str | None) -> tuple[str, int] | None:
    if text is None:
        return None
    found = re.fullmatch(r"(?:\[([^\]]+)\]:|([^:]+):)?([0-9]{1,5})", text)
    if not found or int(found[3]) > 65535:
        raise click.BadParameter(f"{text!r} is not like 9464 or 0.0.0.0:9464.")
    return found[1] or found[2] or "127.0.0.1", int(found[3])


@click.command("sync")
@files_argument
@click.option("--once", is_flag=True, help="Do what is waiting, print what changed, and end.")
@click.option("--confirm-deletions", is_flag=True, help="Follow FILES even if they have lost many triples.")
@type_predicate_option
@click.option(
    "--metrics",
    metavar="[HOST:]PORT",
    callback=_address,
    help="Serve /healthz and Prometheus's /metrics, on 127.0.0.1 unless you name a host.",
)
@log_format_option
@click.option("--embedded", is_flag=True, hidden=True)
def command(
    files: tuple[File, ...],
    once: bool,
    confirm_deletions: bool,
    type_predicates: tuple[str, ...],
    metrics: tuple[str, int] | None,
    log_format: str,
    embedded: bool,
) -> None:
    """Keep rules and proposals up to date, and act on queued runs and decisions, until Ctrl-C.

    With FILES or folders, it also keeps the graph equal to them. Only one service acts on a database at a
    time, and the others stand by. `up` and `run` start one in the background, which gives way to this one.

    \b
    Examples:
      kbgraph sync
      kbgraph sync exports/ --once
      kbgraph sync --metrics 9464 --log-format json
    """
    if once and metrics:
        raise InputError("--metrics needs a service that keeps running, so it does not go with --once.")
    if (confirm_deletions or type_predicates) and not files:
        raise InputError(
            f"--{'confirm-deletions' if confirm_deletions else 'type-predicate'} applies only with files."
        )
    from kbgraph.api.sync_service import SyncService

    # So that a run under way is queued again, and the lease is free at once.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with open_session() as session:
        service = SyncService(session)
        if not once:
            with service_logs(log_format), suppress(KeyboardInterrupt):
                service.serve(
                    files,
                    confirm_deletions=confirm_deletions,
                    read_options=ReadOptions(type_predicates),
                    is_embedded=embedded,
                    metrics_address=metrics,
                )
            logging.getLogger("kbgraph").info("The sync service has stopped.")
            return
        with service_logs(log_format) if log_format == "json" else nullcontext():
            report, failed = service.serve_once(
                files, confirm_deletions=confirm_deletions, read_options=ReadOptions(type_predicates)
            )
            print(one_line(report))
            if failed:
                raise KbgraphError(f"Queued runs that failed: {failed}. `kbgraph runs list` shows why.")
