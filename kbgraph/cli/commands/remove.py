"""`kbgraph remove`: takes everything of kbgraph's out of the database."""

import logging
import sys
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

import click

from kbgraph.cli.open_graph import open_database
from kbgraph.cli.output import print_json, print_table

if TYPE_CHECKING:
    from kbgraph.api.database import Footprint

_log = logging.getLogger("kbgraph")


@click.command("remove")
@click.option("-y", "--yes", is_flag=True, help="Do not ask.")
@click.option("--dry-run", is_flag=True, help="Only show what would go.")
@click.option(
    "--format", "format_name", type=click.Choice(["table", "json"]), default="table", help="Of the preview."
)
def command(yes: bool, dry_run: bool, format_name: str) -> None:
    """Take everything of kbgraph's out of the database.

    Rules, proposals, decisions, runs, accepted amendments, flags, indexes and constraints go. Your graph
    stays, imported or not. It shows what would go, and asks first.

    \b
    Examples:
      kbgraph backup decisions.jsonl
      kbgraph remove
    """
    with open_database() as database:
        found = database.remove(dry_run=True)
        if format_name == "json":
            print_json([asdict(found)])
        else:
            print_table(["count", "to remove"], (row for row in _rows(found) if row[0]))
        for label, count in found.kept_nodes.items():
            _log.info("%s %s node(s) stay: they have labels or relationships of yours.", f"{count:,}", label)
        if not found:
            _log.info("The database holds nothing of kbgraph's.")
            return
        if "KbDecision" in found.nodes and (dry_run or not yes):
            _log.info("`kbgraph backup FILE` saves the decisions and amendments.")
        if dry_run or not (yes or (sys.stdin.isatty() and click.confirm("Remove all this?", err=True))):
            _log.info("Nothing was removed.%s", "" if dry_run else " Add --yes to remove it.")
            return
        database.remove()
    _log.info("Removed.")


def _rows(found: "Footprint") -> Iterator[tuple[int, str]]:
    yield from ((count, f"{label} nodes") for label, count in found.nodes.items())
    yield found.amendments, "accepted amendments"
    yield found.added_values, "properties and labels that accepted gaps added"
    yield found.flagged_values, "kb_ flags on your values (the values stay)"
    yield found.flagged_relationships, "kb_ flags on your relationships (the relationships stay)"
    yield found.marked_nodes, "kb_file and kb_name properties on your nodes (the nodes stay)"
    yield len(found.constraints), f"constraints: {', '.join(found.constraints)}"
    yield len(found.indexes), f"indexes: {', '.join(found.indexes)}"
