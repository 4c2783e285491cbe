import logging
from typing import Any

import click

import kbgraph
from kbgraph.cli import options as shared
from kbgraph.cli.database import open_database, open_session
from kbgraph.cli.files import files_argument
from kbgraph.cli.rule_output import RULE_FORMATS, print_rules
from kbgraph.cli.run_output import background_option, print_queued
from kbgraph.errors import InputError
from kbgraph.mining.options import CONFIGURATIONS, METHODS


@click.command("mine")
@files_argument
@click.option("--method", type=click.Choice(list(METHODS)), default="horn", show_default=True)
@shared.mining_options
@click.option("--top", type=int, metavar="K", help="Keep only the K most confident rules.")
@click.option(
    "--top-types", type=int, metavar="K", help="cycles: try the K commonest types of each variable.  [1]"
)
@click.option(
    "--configuration",
    "configurations",
    multiple=True,
    type=click.Choice(CONFIGURATIONS),
    metavar="CONTEXT-TARGET",
    help="associations: group one part of the triples by another, such as subject-predicate. Repeatable.",
)
@click.option("--merge-same-as", is_flag=True, help="Count entities that owl:sameAs links as one.")
@shared.graph_options
@shared.engine_option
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
        if files:
            raise InputError("--background needs the database: import the files, then leave them out here.")
        with open_database() as database:
            print_queued(database.submit("mine", **chosen), format_name)
        return
    if files:
        rules, is_stored = kbgraph.mine(list(files), **chosen), False
    else:
        with open_session() as session:
            rules = open_database(session).mine(**chosen)
            is_stored = session.can_write()
    print_rules(rules, format_name)
    if rules:
        stored = " and stored" if is_stored else ""
        logging.getLogger("kbgraph").info("Rules found%s: %s.", stored, f"{len(rules):,}")
