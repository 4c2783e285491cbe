"""`kbgraph up`: starts the embedded services."""

import logging

import click

from kbgraph.cli.commands.status import format_option, show

_log = logging.getLogger(__name__)


@click.command("up")
@format_option
def command(format_: str) -> None:
    """Start Neo4j, the broker, a worker, the sync service and the review page in the background.

    Other commands start what they need by themselves. The first start downloads Neo4j. With NEO4J_URI or
    CELERY_BROKER_URL set, your own server is checked and used instead.

    \b
    Examples:
      kbgraph up
      KBGRAPH_HOME=./trial kbgraph up     a second, separate database
    """
    from kbgraph.local.stack import Stack
    from kbgraph.settings import Settings

    stack = Stack(Settings.from_environment())
    if stack.settings.neo4j_uri:
        from kbgraph.api.session import check_login

        check_login(stack)
    stack.up()
    status = stack.status()
    if any(service.name == "worker" and service.state == "stopped" for service in status.services):
        _log.info("Your own workers listen on the broker, so none was started here.")
    show(status, format_)
