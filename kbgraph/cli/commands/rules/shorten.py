"""`kbgraph rules shorten`: finds single relations that can replace a chain of them."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.file_arguments import file_at, is_file, reading_options
from kbgraph.cli.open_graph import open_graph, open_session
from kbgraph.cli.output import print_json, print_lines, print_tsv
from kbgraph.cli.terminal import one_line

if TYPE_CHECKING:
    from kbgraph.analysis.shorten_chains import Shortcut

_COLUMNS = ("relation", "inverse", "precision", "recall", "f1", "support", "cypher", "sparql")


@click.command("shorten")
@click.argument("arguments", nargs=-1, required=True, metavar="P1 P2 [P3] [FILES]...")
@click.option("--top", type=click.IntRange(min=1), default=1, metavar="K", help="The K best shortcuts.  [1]")
@reading_options()
@shared.graph_options
@shared.threads_option
@shared.format_option()
def command(arguments: tuple[str, ...], top: int, format_name: str, **options: Any) -> None:
    """The one relation that best replaces a chain of joins.

    Gives it as Cypher and as SPARQL, with its precision and recall against the chain's answers. Write ^P
    to follow P from object to subject. With FILES it works in memory, and without on the database.

    \b
    Examples:
      kbgraph rules shorten headquarter locatedIn
      kbgraph rules shorten hasChild ^hasChild facts.tsv --top 3
    """
    from kbgraph.analysis.shorten_chains import check_chain, shortcuts

    chain, paths = _split(arguments)
    files = list(map(file_at, paths))
    check_chain(chain)
    with ExitStack() as stack:
        context = stack.enter_context(open_graph(files, **shared.given(options, in_memory=bool(files))))
        connection = None if files else stack.enter_context(open_session()).connection
        found = shortcuts(context, chain, top=top, connection=connection)

    if not found:
        logging.getLogger("kbgraph").info(
            "There is no shortcut: no relation joins the two ends of this chain."
        )
    records = [shortcut.to_record() for shortcut in found]
    if format_name == "json":
        print_json(records)
    elif format_name == "tsv":
        print_tsv(_COLUMNS, ([record[name] for name in _COLUMNS] for record in records))
    else:
        print_lines(map(one_line, _described(found)))


def _split(arguments: tuple[str, ...]) -> tuple[Sequence[str], Sequence[str]]:
    """The third argument is a relation unless a file has that name."""
    has_three = len(arguments) > 2 and not is_file(arguments[2])
    chain = arguments[: 2 + has_three]
    files = arguments[2 + has_three :]
    for name in files:
        if not (is_file(name) or os.path.isdir(name)):  # noqa: PTH112
            raise click.UsageError(f"There is no file {name!r}, and a chain has at most 3 relations.")
    if len(chain) == 2 and not files and is_file(chain[1]) and Path(chain[1]).suffix:
        raise click.UsageError(f"{chain[1]!r} is a file. Give 2 or 3 relations before it.")
    return chain, files


def _described(shortcuts: "Sequence[Shortcut]") -> Iterator[str]:
    for number, shortcut in enumerate(shortcuts):
        rule = shortcut.rule
        common = f"{rule.support:,} of the"
        if number:
            yield ""
        yield rule.name
        yield f"  precision  {shortcut.precision:.3f}  ({common} shortcut's {rule.head_size:,} answers)"
        yield f"  recall     {shortcut.recall:.3f}  ({common} chain's {rule.body_size:,} answers)"
        yield f"  Cypher     {shortcut.cypher}"
        yield f"  SPARQL     {shortcut.sparql}"
