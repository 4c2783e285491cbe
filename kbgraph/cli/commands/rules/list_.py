"""`kbgraph rules list`: prints the stored rules."""

import logging
from typing import Any

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.open_graph import open_database
from kbgraph.cli.option_flags import combined, flags_of
from kbgraph.cli.rule_output import RULE_FORMATS, print_rules, surest_first

filters = combined(
    flags_of("rules"),
    shared.format_option(*RULE_FORMATS),
)


@click.command("list")
@filters
def command(format_name: str, **options: Any) -> None:
    """The stored rules, best first. The same as `kbgraph rules`."""
    wanted = shared.given(options, in_memory=False)
    with open_database() as database:
        if format_name == "table":
            conditions = {name: value for name, value in wanted.items() if name != "top"}
            rules = surest_first(database.rules(**conditions))[: wanted.get("top")]
        else:
            rules = database.rules(**wanted)
        if not rules:
            has_any = wanted and database.rules(top=1)
            message = "No stored rule matches." if has_any else "No rules are stored. Run `kbgraph mine`."
            logging.getLogger("kbgraph").info(message)
    print_rules(rules, format_name)
