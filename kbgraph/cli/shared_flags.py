"""Flags that several commands share and that are not in the table of options: output, threads and scope."""

from collections.abc import Callable
from typing import Any

import click

from kbgraph.cli.option_flags import F, combined, flags_of
from kbgraph.errors import InputError

FORMATS = ("table", "tsv", "json")


def format_option(*formats: str) -> Callable[[F], F]:
    choices = click.Choice((*FORMATS, *formats))
    return click.option(
        "--format", "format_name", type=choices, default="table", help="json is one record a line."
    )


ranking_option: Callable[[Any], Any] = flags_of("propose", "ranking")

threads_option = click.option(
    "--threads", type=click.IntRange(min=1), metavar="N", help="With FILES: use N threads, not every core."
)

_SCOPE = "kbgraph.scope"
SCOPE_FLAGS = {
    "keys": "--key",
    "labels": "--label",
    "exclude_labels": "--exclude-label",
    "relationship_types": "--relationship-type",
    "exclude_relationship_types": "--exclude-relationship-type",
}


def _scope_option(flag: str, name: str, text: str, metavar: str | None = None) -> Callable[[F], F]:
    """The command never sees it. It goes to `connect` and into each of FILES, so it is read before those."""

    def keep(ctx: click.Context, param: click.Parameter, value: Any) -> None:
        if value:
            ctx.meta.setdefault(_SCOPE, {})[name] = value

    kind: dict[str, Any] = {"multiple": True, "metavar": metavar} if metavar else {"is_flag": True}
    return click.option(
        flag, f"scope_{name}", callback=keep, expose_value=False, is_eager=True, help=text, **kind
    )


key_option: Callable[[Any], Any] = _scope_option(
    "--key", "key", "What identifies the nodes of a property graph. Repeatable.", "[LABEL.]PROPERTY"
)

scope_options = combined(
    key_option,
    _scope_option("--label", "labels", "Read only nodes with this label. Repeatable.", "LABEL"),
    _scope_option("--exclude-label", "exclude_labels", "Read no nodes with this label. Repeatable.", "LABEL"),
    _scope_option("--relationship-type", "relationship_types", "Read only these facts. Repeatable.", "TYPE"),
    _scope_option(
        "--exclude-relationship-type", "exclude_relationship_types", "Do not read these. Repeatable.", "TYPE"
    ),
    _scope_option("--whole-graph", "whole_graph", "Drop the filters that the database remembers."),
)


def chosen_scope() -> dict[str, Any]:
    """What the running command got through `scope_options`, as keywords for `connect`."""
    context = click.get_current_context(silent=True)
    return dict(context.meta.get(_SCOPE, {})) if context else {}


type_predicate_option: Callable[[Any], Any] = flags_of("mine", "type_predicates")

graph_options = combined(flags_of("mine", "type_predicates", "include_accepted"), scope_options)


def given(options: dict[str, Any], *, in_memory: bool) -> dict[str, Any]:
    """The options that the user set, as keywords for the API."""
    chosen = {
        name: value for name, value in options.items() if not (value is None or value is False or value == ())
    }
    if not in_memory:
        if "threads" in chosen:
            raise InputError(
                "--threads applies only with files. On the database, the workers do the counting."
            )
        return chosen
    if chosen.pop("engine", None) == "cypher":
        raise InputError("--engine cypher needs the database: import the files, then leave them out here.")
    if "include_accepted" in chosen:
        raise InputError(
            "--include-accepted applies only to the database: files have no accepted amendments."
        )
    return chosen
