"""`kbgraph evaluate`: the commands that measure how good the proposals are on a given graph."""

import click

from kbgraph.cli.groups import PackageGroup


class _Evaluations(PackageGroup):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        is_named = args and args[0] in (*self.list_commands(ctx), *ctx.help_option_names)
        return super().parse_args(ctx, args if is_named else ["hidden", *args])


@click.group("evaluate", cls=_Evaluations, package=__name__)
def command() -> None:
    """Measure how good the proposals are on your graph. The default is `hidden`.

    \b
    Examples:
      kbgraph evaluate facts.tsv --report report.html
      kbgraph evaluate later 2025.tsv --against 2026.tsv
      kbgraph evaluate split train.tsv --valid valid.tsv --test test.tsv
      kbgraph evaluate links a.nt b.nt known.nt
    """
