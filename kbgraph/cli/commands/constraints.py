"""`kbgraph constraints`: lists what holds in a graph."""

import logging
from typing import TYPE_CHECKING, Any

import click

import kbgraph
from kbgraph.cli import shared_flags as shared
from kbgraph.cli.file_arguments import files_argument
from kbgraph.cli.open_graph import open_database
from kbgraph.cli.option_flags import flags_of
from kbgraph.cli.output import print_json, print_table
from kbgraph.cli.report_output import print_document

if TYPE_CHECKING:
    from kbgraph.analysis.list_constraints import LearnedConstraints


@click.command("constraints")
@files_argument
@flags_of("learn_constraints")
@shared.scope_options
@shared.threads_option
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["table", "json", "shacl", "cypher"]),
    default="table",
    help="json is for `report --constraints`. cypher has a query for the exceptions of each constraint.",
)
def command(files: tuple[str, ...], format_name: str, **options: Any) -> None:
    """Learn what holds in a graph, with its cases and exceptions.

    It writes nothing. With FILES it needs no server. Without, it reads the database, for which a read-only
    login will do, and leaves out the constraints that reviewers have rejected.

    \b
    Examples:
      kbgraph constraints graph.jsonl
      kbgraph constraints --exact --format json > saved.json
      kbgraph constraints facts.ttl --format shacl > shapes.ttl
      kbgraph constraints --format cypher > checks.cypher
    """
    chosen = shared.given(options, in_memory=bool(files))
    if files:
        learned = kbgraph.learn_constraints(list(files), **chosen)
    else:
        with open_database() as database:
            learned = database.learn_constraints(**chosen)
    if format_name == "json":
        print_json(each.to_record() for each in learned)
    elif format_name == "table":
        _print_constraints(learned)
    else:
        print_document(learned.to_shacl() if format_name == "shacl" else learned.to_cypher())
    if not learned:
        logging.getLogger("kbgraph").info("No constraint could be learned from this graph.")


def _print_constraints(learned: "LearnedConstraints") -> None:
    from kbgraph.reporting.summary import too_few_cases

    rows = ((each.id, each.family, each.cases, each.exceptions, each.text) for each in learned)
    print_table(("id", "family", "cases", "exceptions", "constraint"), rows)
    if learned.unchecked:
        logging.getLogger("kbgraph").info("%s", too_few_cases(learned.unchecked))
