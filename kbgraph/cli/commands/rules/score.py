"""`kbgraph rules score`: measures a file's rules on a graph."""

import logging
from typing import Any

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.file_arguments import file_at, files_argument
from kbgraph.cli.open_graph import open_database
from kbgraph.cli.rule_output import RULE_FORMATS, print_rules
from kbgraph.errors import InputError

distinct_option = click.option(
    "--distinct/--no-distinct",
    default=None,
    help="Whether different variables must take different entities.  [as the rule says; for AnyBURL's, yes]",
)


@click.command("score")
@click.argument("rule_file", metavar="RULES", type=click.Path(exists=True, dir_okay=False))
@files_argument
@distinct_option
@shared.graph_options
@shared.threads_option
@shared.format_option(*RULE_FORMATS)
def command(
    rule_file: str, files: tuple[str, ...], distinct: bool | None, format_name: str, **options: Any
) -> None:
    """Count the rules of a file on a graph.

    RULES is in AMIE's format, AnyBURL's or kbgraph's JSON, or has one typed rule a line. The graph is in
    FILES, or else in the database. The rules keep their order, and nothing is stored.

    \b
    Examples:
      kbgraph rules score amie-output.txt facts.tsv
      kbgraph rules score rules.jsonl --distinct --format anyburl
    """
    from kbgraph.api.rule_files import read_rules, score_rules

    chosen = shared.given(options, in_memory=bool(files))
    rules = read_rules(file_at(rule_file))
    if not rules:
        raise InputError(f"{rule_file}: the file has no rules.")
    if files:
        scored = score_rules(rules, list(files), distinct=distinct, **chosen)
    else:
        with open_database() as database:
            scored = database.score_rules(rules, distinct=distinct, **chosen)
    if not scored:
        raise InputError(f"{rule_file}: none of its rules can be counted on this graph.")
    print_rules(scored, format_name)
    logging.getLogger("kbgraph").info("Rules scored: %s.", f"{len(scored):,}")
