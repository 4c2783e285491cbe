"""`kbgraph restore`: adds the contents of a backup to the database."""

import logging
import sys

import click

from kbgraph.cli.open_graph import open_database

_log = logging.getLogger("kbgraph")


@click.command("restore")
@click.argument("file", type=click.Path(dir_okay=False, allow_dash=True))
def command(file: str) -> None:
    """Bring back the decisions and amendments of a backup.

    The database must hold the graph, which may be freshly imported. Only what it lacks is added, so it is
    safe to restore twice. Where both have decided a proposal, the later decision stands. FILE may be -.

    \b
    Examples:
      kbgraph import facts.ttl
      kbgraph restore decisions.jsonl
    """
    with open_database() as database:
        restored = database.restore(sys.stdin.buffer if file == "-" else file)
    click.echo(f"Restored {restored.decisions:,} decision(s) and {restored.amendments:,} amendment(s).")
    if restored.superseded:
        _log.info("Decided again since the backup, and left so: %s.", _some(restored.superseded))
    if restored.unplaced:
        _log.warning(
            "Accepted, but the graph lacks what they are about: %s. Add it, and restore again.",
            _some(restored.unplaced),
        )


def _some(ids: list[str]) -> str:
    return ", ".join(ids[:5]) + (f" and {len(ids) - 5:,} more" if len(ids) > 5 else "")
