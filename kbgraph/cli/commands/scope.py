"""`kbgraph scope`: shows or sets the keys and filters with which a database is read."""

import logging
from dataclasses import astuple

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.open_graph import open_session
from kbgraph.cli.output import print_json, print_table, print_tsv


@click.command("scope")
@shared.scope_options
@shared.format_option()
def command(format_name: str) -> None:
    """Show or set how your own graph is read: its keys and filters.

    It lists each label with the property that identifies its nodes, and how many of them are read. The
    options are remembered in the database, for later commands, the sync service and the review page.

    \b
    Examples:
      kbgraph scope
      kbgraph scope --key id --key Movie.title --exclude-label AuditEntry
      kbgraph scope --whole-graph
    """
    from kbgraph.analysis.describe_scope import label_overview

    with open_session() as session:
        scope, rows = label_overview(session.connection)
    header = ["label", "key", "nodes_read"]
    if format_name == "json":
        print_json(dict(zip(header, astuple(row), strict=True)) for row in rows)
    else:
        (print_tsv if format_name == "tsv" else print_table)(header, map(astuple, rows))
    for name, flag in shared.SCOPE_FLAGS.items():
        if values := getattr(scope, name):
            logging.getLogger("kbgraph").info("In force: %s %s", flag, ", ".join(values))
