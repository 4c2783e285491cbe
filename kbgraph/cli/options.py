"""Options that several commands share."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

import click

from kbgraph.errors import InputError
from kbgraph.mining.options import ENGINES
from kbgraph.proposals.selection import RANKINGS

F = TypeVar("F", bound=Callable[..., Any])

FORMATS = ("table", "tsv", "json")

_UNITS = {"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40}


class _Size(click.ParamType):  # type: ignore[type-arg]
    name = "size"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([kmgt])(?:i?b)?)?", str(value).strip().lower())
        if not match:
            self.fail(f"{value!r} is not a size such as 500M or 4G.", param, ctx)
        return int(float(match[1]) * _UNITS[match[2] or "m"])


def combined(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def format_option(*formats: str) -> Callable[[F], F]:
    choices = click.Choice((*FORMATS, *formats))
    return click.option(
        "--format", "format_name", type=choices, default="table", help="json is one record a line."
    )


def _relations(flag: str, name: str, text: str) -> Callable[[F], F]:
    return click.option(flag, name, multiple=True, metavar="RELATION", help=f"{text} Repeatable.")


engine_option = click.option(
    "--engine",
    type=click.Choice(ENGINES),
    help="What enumerates candidates on the database. auto, the default, takes Cypher where that is quick.",
)

ranking_option = click.option(
    "--ranking",
    type=click.Choice(RANKINGS),
    help="learned, the default, trains on the graph. The others go by the rules' confidences alone.",
)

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
    """The command never sees it: `open_database` passes it to `connect`."""

    def keep(ctx: click.Context, param: click.Parameter, value: Any) -> None:
        if value:
            ctx.meta.setdefault(_SCOPE, {})[name] = value

    kind: dict[str, Any] = {"multiple": True, "metavar": metavar} if metavar else {"is_flag": True}
    return click.option(flag, f"scope_{name}", callback=keep, expose_value=False, help=text, **kind)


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


def refuse_scope() -> None:
    for name in chosen_scope():
        flag = SCOPE_FLAGS.get(name, "--" + name.replace("_", "-"))
        raise InputError(f"{flag} applies only to the database, and not to files.")


type_predicate_option = click.option(
    "--type-predicate",
    "type_predicates",
    multiple=True,
    metavar="PREDICATE",
    help="A predicate that states types, as rdf:type does. Repeatable.",
)

graph_options = combined(
    type_predicate_option,
    click.option("--include-accepted", is_flag=True, help="Count accepted amendments as facts."),
    scope_options,
)

mining_options = combined(
    click.option("--max-atoms", type=int, metavar="N", help="Longest rule, head included: 2 to 4.  [3]"),
    click.option(
        "--min-support",
        type=int,
        metavar="N",
        help="Least support; for cycles, instances [50]; for paths, weight [100].",
    ),
    click.option(
        "--min-head-coverage",
        type=float,
        metavar="X",
        help="Least support, as a share of the head's facts.  [horn: 0.01]",
    ),
    click.option(
        "--min-head-size",
        type=int,
        metavar="N",
        help="Least number of facts of a head relation.  [horn: 100]",
    ),
    click.option("--min-confidence", type=float, metavar="X", help="Least standard confidence."),
    click.option("--min-pca", type=float, metavar="X", help="Least PCA confidence.  [horn: 0.1]"),
    click.option("--constants", is_flag=True, help="Let rules name entities."),
    click.option("--distinct", is_flag=True, help="Different variables must take different entities."),
    _relations("--head", "heads", "Only rules for this relation."),
    _relations("--exclude-head", "exclude_heads", "No rules for this relation."),
    _relations("--body-relation", "body_relations", "Only this relation in bodies."),
    _relations("--exclude-body-relation", "exclude_body_relations", "Not this relation in bodies."),
    _relations("--constant-relation", "constant_relations", "Only this relation may have a constant."),
    _relations(
        "--exclude-constant-relation", "exclude_constant_relations", "This relation may have no constant."
    ),
    click.option(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="Stop mining then, with the exact rules found so far.",
    ),
    click.option("--max-memory", type=_Size(), help="Split the work to fit in this much memory, such as 2G."),
)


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
    refuse_scope()
    if chosen.pop("engine", None) == "cypher":
        raise InputError("--engine cypher needs the database: import the files, then leave them out here.")
    if "include_accepted" in chosen:
        raise InputError(
            "--include-accepted applies only to the database: files have no accepted amendments."
        )
    return chosen
