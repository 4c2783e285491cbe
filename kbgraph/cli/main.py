"""The `kbgraph` command: finds the subcommands, and turns errors into messages and exit codes."""

import os
import sys
from typing import Any

import click

from kbgraph.cli import terminal
from kbgraph.cli.groups import PackageGroup
from kbgraph.errors import InputError, KbgraphError, is_out_of_memory

_DEBUG = "--debug"


class _Commands(PackageGroup):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # People add --debug to the end of a command that failed, so it counts anywhere before "--".
        end = args.index("--") if "--" in args else len(args)
        if _DEBUG in args[:end]:
            args = [_DEBUG, *(arg for arg in args[:end] if arg != _DEBUG), *args[end:]]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with terminal.reporting(debug=ctx.params["debug"]):
                result = super().invoke(ctx)
                sys.stdout.flush()
                return result
        except (click.ClickException, click.Abort, click.exceptions.Exit):
            raise
        except BrokenPipeError:
            # The reader, such as `head`, has seen enough.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)
        except Exception as error:
            if ctx.params["debug"]:
                raise
            message = str(error)
            if is_out_of_memory(error):
                message = "There is not enough memory. Close other programs, or use a machine with more."
            elif not isinstance(error, KbgraphError):
                message = f"{type(error).__name__}: {error} (add --debug for the traceback)"
            # A refusal quotes the user's text. Other errors may quote several lines of a log.
            terminal.print_error(terminal.one_line(message) if isinstance(error, InputError) else message)
            ctx.exit(2 if isinstance(error, InputError) else 1)


@click.group(
    cls=_Commands,
    package="kbgraph.cli.commands",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(package_name="kbgraph")
@click.option(_DEBUG, is_flag=True, help="Show tracebacks and detailed logs.")
def main(debug: bool) -> None:
    """Find what a knowledge graph is missing, and write accepted facts back to Neo4j.

    \b
    Examples:
      kbgraph report graph.jsonl   what is wrong, missing and duplicated
      kbgraph run facts.ttl        import, mine rules and propose facts
      kbgraph review list          the best proposals
      kbgraph review accept ID     write one back, flagged
      kbgraph mine facts.tsv       only the rules, in memory, with no server
    """
