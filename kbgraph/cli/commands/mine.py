"""`kbgraph mine`: finds the rules that hold in a graph."""

import logging
from typing import Any

import click

import kbgraph
from kbgraph.cli import shared_flags as shared
from kbgraph.cli.file_arguments import files_argument
from kbgraph.cli.open_graph import open_database, open_session
from kbgraph.cli.option_flags import flags_of
from kbgraph.cli.rule_output import RULE_FORMATS, print_rules, surest_first
from kbgraph.cli.run_output import background_option, queue_job


@click.command("mine")
@files_argument
@flags_of("mine", defaults=["method"])
@shared.scope_options
@shared.threads_option
@background_option
@shared.format_option(*RULE_FORMATS)
def command(files: tuple[str, ...], format_name: str, background: bool, **options: Any) -> None:
    """Find the rules that hold in a graph.

    With FILES it works in memory, starts no server and stores nothing. Without, it mines the database
    and stores the rules in place of the method's earlier ones.

    \b
    Examples:
      kbgraph mine facts.tsv --min-confidence 0.1 --format amie
      kbgraph mine facts.ttl --head livesIn --max-atoms 4 --top 20
      kbgraph mine --engine cypher
      kbgraph mine --max-atoms 4 --background
    """
    chosen = shared.given(options, in_memory=bool(files))
    if background:
        queue_job("mine", chosen, format_name, has_files=bool(files))
        return
    if files:
        rules = kbgraph.mine(list(files), **chosen)
        is_stored = False
    else:
        with open_session() as session:
            rules = open_database(session).mine(**chosen)
            is_stored = session.can_write()
    print_rules(surest_first(rules) if format_name == "table" else rules, format_name)
    if rules:
        stored = " and stored" if is_stored else ""
        logging.getLogger("kbgraph").info("Rules found%s: %s.", stored, f"{len(rules):,}")
