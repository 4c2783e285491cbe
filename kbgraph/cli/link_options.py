"""The options that say what a source is, for `link` and `evaluate links`."""

import click

from kbgraph.cli.options import combined, type_predicate_option
from kbgraph.linking.options import SOURCE_KINDS


def _namespaces(
    context: click.Context, parameter: click.Parameter, values: tuple[str, ...]
) -> dict[str, str]:
    namespaces: dict[str, str] = {}
    for value in values:
        name, sign, start = value.partition("=")
        if not sign or "/" in name:  # a bare namespace, which may itself hold a "="
            name = start = value
        if not name or not start:
            raise click.BadParameter(f"{value!r} is not like shop=http://example.org/shop/.")
        if namespaces.setdefault(start, name) != name:
            raise click.BadParameter(f"{start!r} is given to two sources.")
    return namespaces


source_options = combined(
    click.option(
        "--sources",
        type=click.Choice(SOURCE_KINDS),
        default="auto",
        help="What makes a source. auto, the default, takes hosts, or files if hosts give only one.",
    ),
    click.option(
        "--source",
        "namespaces",
        multiple=True,
        metavar="NAME=NAMESPACE",
        callback=_namespaces,
        help="Entities whose names start with NAMESPACE are the source NAME. Repeatable.",
    ),
    type_predicate_option,
)
