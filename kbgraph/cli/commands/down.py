"""`kbgraph down`: stops the embedded services."""

import logging

import click

_log = logging.getLogger(__name__)


@click.command("down")
def command() -> None:
    """Stop the embedded services. The data stays.

    Your own servers, and what you started with `kbgraph worker`, `sync` or `serve`, keep running.

    \b
    Example:
      kbgraph down
    """
    from kbgraph.local.stack import Stack
    from kbgraph.settings import Settings

    stopped = Stack(Settings.from_environment()).down()
    _log.info(f"Stopped: {', '.join(stopped)}." if stopped else "Nothing was running.")
