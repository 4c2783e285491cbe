"""`kbgraph rules`: the commands that list, explain and score rules."""

from typing import Any

import click

from kbgraph.cli.commands.rules import list_
from kbgraph.cli.groups import PackageGroup


@click.group("rules", cls=PackageGroup, package=__name__, invoke_without_command=True)
@list_.filters
@click.pass_context
def command(context: click.Context, /, **options: Any) -> None:
    """List, filter and export the stored rules; score and explain any rule.

    \b
    Examples:
      kbgraph rules --head livesIn --min-confidence 0.5
      kbgraph rules --format amie > rules.txt
      kbgraph rules score rules.txt other.ttl
      kbgraph rules show "?b spouse ?a => ?a spouse ?b"
    """
    if context.invoked_subcommand is None:
        context.invoke(list_.command, **options)
