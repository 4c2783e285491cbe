"""`kbgraph n10s`: repairs the settings that neosemantics needs."""

import logging

import click

from kbgraph.cli.open_graph import open_database

_log = logging.getLogger("kbgraph")


@click.group("n10s")
def command() -> None:
    """Share the database with neosemantics (n10s).

    \b
    Examples:
      kbgraph n10s repair
    """


@command.command()
def repair() -> None:
    """Mend the configuration and the prefixes, if n10s fails on them.

    The triples stay the same. A prefix that n10s refuses is renamed in every relationship type, label and
    property key, so your own queries and indexes must then use the new one.
    """
    with open_database() as database:
        renamed = database.repair_n10s()
    for old, new in renamed.items():
        _log.info("The prefix %s is now %s. Change your queries and indexes that use it.", old, new)
    _log.info("Done. Check with: CALL n10s.graphconfig.show()")
