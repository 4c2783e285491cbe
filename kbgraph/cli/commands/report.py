"""`kbgraph report`: says what is wrong, missing and duplicated in a graph."""

import os
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import kbgraph
from kbgraph.cli import shared_flags as shared
from kbgraph.cli.command_hints import RepeatableCommand, same_command
from kbgraph.cli.file_arguments import files_argument
from kbgraph.cli.open_graph import open_database
from kbgraph.cli.option_flags import flags_of
from kbgraph.cli.output import print_json
from kbgraph.cli.report_output import print_document, print_report_lines
from kbgraph.errors import InputError
from kbgraph.formats.file_options import File

if TYPE_CHECKING:
    from kbgraph.reporting.graph_report import Report


@click.command("report", cls=RepeatableCommand)
@files_argument
@flags_of("report")
@click.option("--top", type=click.IntRange(min=1), metavar="N", help="Only the N worst causes.  [table: 10]")
@click.option("--fail-on-findings", is_flag=True, help="Exit with 1 if there is any finding.")
@shared.scope_options
@shared.threads_option
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["table", "json", "html"]),
    default="table",
    help="json is one finding a line, best first. html is one page that needs no other file.",
)
def command(
    files: tuple[File, ...], top: int | None, fail_on_findings: bool, format_name: str, **options: Any
) -> None:
    """Say what is wrong, missing and duplicated in a graph.

    It learns what holds in the graph, and lists what breaks that, grouped by cause and worst first. It
    writes nothing. With FILES it needs no server. Without, it reads the database, for which a read-only
    login will do, and leaves out what reviewers have decided.

    \b
    Examples:
      kbgraph report graph.jsonl
      kbgraph report --format html > report.html
      kbgraph report facts.ttl --kind value --format json
      kbgraph report today.ttl --constraints saved.json --fail-on-findings
    """
    if top and format_name == "html":
        raise InputError("--top does not go with --format html, which has every cause.")
    chosen = shared.given(options, in_memory=bool(files))
    if files:
        report = kbgraph.report(list(files), **chosen)
    else:
        with open_database() as database:
            report = database.report(**chosen)
    # A reader that stops early, such as `head`, must not turn a failed check into a passed one.
    with suppress(BrokenPipeError):
        if format_name == "html":
            print_document(report.to_html(_title(files)))
        elif format_name == "json":
            _print_findings(report, top)
        else:
            _print_causes(report, top, in_full="cause" in chosen)
    if fail_on_findings and report.causes:
        click.get_current_context().exit(1)


def _title(files: Sequence[File]) -> str:
    """Folders are left out, since the page is made to be sent to others."""
    from kbgraph.reporting.wording import listed

    names = [
        "standard input" if each.path == "-" else Path(os.path.normpath(each.path)).name for each in files
    ]
    return listed(names, 3) or "the database"


def _print_findings(report: "Report", top: int | None) -> None:
    from kbgraph.reporting.causes import cause_id

    wanted = {cause.id for cause in report.causes[:top]}
    print_json(each.to_record() for each in report.findings if cause_id(each) in wanted)


def _print_causes(report: "Report", top: int | None, *, in_full: bool) -> None:
    from kbgraph.reporting.report_text import cause_lines, report_lines

    if in_full:
        print_report_lines(cause_lines(report.causes[0], report.causes[0].count))
    else:
        hint = partial(same_command, without=("--top", "--format", "--fail-on-findings"))
        print_report_lines(report_lines(report, top=top, command=hint))
