"""The FILES argument of every command that reads triples, and the options for reading them.

A command gets `files`, a tuple of `File`. The reading options are in those, not among its parameters.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from kbgraph.cli.option_flags import F, combined
from kbgraph.cli.shared_flags import chosen_scope
from kbgraph.formats.file_options import INPUT_FORMATS, LIMITS, File

_KEY = "kbgraph.reading"
_PATH = click.Path(exists=True, allow_dash=True)
_FACTORS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}


def file_at(path: str) -> File:
    """`path` with the reading options of the running command."""
    scope = {name: value for name, value in chosen_scope().items() if name != "whole_graph"}
    return File(path, **click.get_current_context().meta.get(_KEY, {}), **scope)


def is_file(argument: str) -> bool:
    """For an argument that may be a name instead. A folder does not count: it may well be called `name`."""
    try:
        return argument == "-" or (Path(argument).exists() and not Path(argument).is_dir())
    except OSError:  # too long for a path
        return False


def file_option(*names: str, **settings: Any) -> Callable[[F], F]:
    """An option such as --queries, whose value is a `File` or None. It shares the options of FILES."""
    return click.option(*names, type=_PATH, callback=_with_options, **{"metavar": "FILE", **settings})


def reading_options(*, in_full: bool = False) -> Callable[[F], F]:
    """Every command takes them all. Only with `in_full` does --help list them all."""

    def option(*names: str, hidden: bool = not in_full, **settings: Any) -> Callable[[F], F]:
        # Eager, so that they are known before any path is.
        return click.option(
            *names, hidden=hidden, is_eager=True, expose_value=False, callback=_remember, **settings
        )

    others = "" if in_full else " The other reading options of `kbgraph import` work here too."
    return combined(
        option(
            "--input-format",
            "format",
            hidden=False,
            type=click.Choice(INPUT_FORMATS, case_sensitive=False),
            metavar="FORMAT",
            help=f"{', '.join(INPUT_FORMATS)}. By default the content decides.{others}",
        ),
        option(
            "--nodes",
            hidden=False,
            metavar="LABEL",
            help="Read each row of a table as a node with this label.",
        ),
        option("--encoding", metavar="NAME", help="Of text with no byte-order mark, such as cp1251."),
        option("--delimiter", metavar="SIGN", help="tab, comma, semicolon, pipe, space, or the sign itself."),
        option(
            "--columns", metavar="S,P,O", help="Subject, predicate and object, by title or number from 1."
        ),
        option(
            "--header-line", type=click.IntRange(min=0), metavar="N", help="The header's line; 0 for none."
        ),
        option(
            "--array-delimiter",
            metavar="SIGN",
            help="In the lists and labels of neo4j-admin CSV.  [default: ;]",
        ),
        option("--sheet", metavar="NAME", help="The sheet of a workbook."),
        option("--base", metavar="IRI", help="Resolve relative IRIs against this."),
        option("--strict", is_flag=True, help="Refuse all that the standards forbid, and guess no encoding."),
        option("--skip-bad", is_flag=True, help="Leave out bad lines, and write them to NAME.rejected."),
        option("--allow-empty", is_flag=True, help="Accept a file that holds no triples."),
        option(
            "--limit",
            "limits",
            multiple=True,
            metavar="NAME=N",
            help=f"Change a limit on input: {', '.join(LIMITS)}. Repeatable.",
        ),
    )


def files_parameter(*, required: bool = False, in_full: bool = False) -> Callable[[F], F]:
    argument = click.argument("files", nargs=-1, required=required, type=_PATH, callback=_with_options)
    return combined(argument, reading_options(in_full=in_full))


def files_argument(command: F) -> F:
    decorate: Callable[[F], F] = files_parameter()
    return decorate(command)


def _remember(context: click.Context, parameter: click.Parameter, value: Any) -> None:
    chosen = context.meta.setdefault(_KEY, {})
    if parameter.name == "limits":
        chosen.update(map(_limit, value))
    elif value is not None:
        chosen[parameter.name] = value


def _limit(text: str) -> tuple[str, int]:
    found = re.fullmatch(r"([a-z]+)=(\d[\d,_]{0,20})([kmg]?)b?", text.lower())
    if not found or found[1] not in LIMITS:
        raise click.BadParameter(f"{text!r} is not like line=64M. The limits are: {', '.join(LIMITS)}.")
    return f"max_{found[1]}", int(re.sub("[,_]", "", found[2])) * _FACTORS[found[3]]


def _with_options(context: click.Context, parameter: click.Parameter, value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(file_at, value))
    return None if value is None else file_at(value)
