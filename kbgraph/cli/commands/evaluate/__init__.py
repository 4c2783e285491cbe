import click

from kbgraph.cli.groups import PackageGroup


@click.group("evaluate", cls=PackageGroup, package=__name__)
def command() -> None:
    """Measure how good the proposals are on your graph.

    \b
    Examples:
      kbgraph evaluate links a.nt b.nt known.nt
    """
