"""`kbgraph plugin`: builds the Neo4j plugin."""

import logging
from pathlib import Path

import click

from kbgraph.errors import InputError

_log = logging.getLogger(__name__)


@click.group("plugin")
def command() -> None:
    """The Neo4j plugin: CALL kbgraph.* and the change journal.

    The embedded Neo4j loads it by itself.

    \b
    Examples:
      kbgraph plugin build
      kbgraph plugin build --output /var/lib/neo4j/plugins
    """


@command.command()
@click.option(
    "--output",
    "-o",
    type=click.Path(path_type=Path),
    default="kbgraph.jar",
    show_default=True,
    metavar="FILE",
    help="Where to write the jar: a file, or a folder for it.",
)
def build(output: Path) -> None:
    """Write the jar for your own server: Neo4j 5.26 or a later release."""
    from kbgraph.local import plugin_build as plugin
    from kbgraph.settings import Settings

    path = output / plugin.FILENAME if output.is_dir() else output
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    if path.suffix != ".jar":
        raise InputError(f"--output must be a folder or end in .jar, not {path}.")
    jar = plugin.build(Settings.from_environment())
    try:
        plugin.write(jar, path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    print(path)
    _log.info(
        "To install it, put it into your server's plugins folder in place of any earlier one, and restart "
        "the server."
    )
    _log.info("If neo4j.conf sets dbms.security.procedures.allowlist, add kbgraph.* to it.")
    _log.info("Check with: CALL kbgraph.status()")
