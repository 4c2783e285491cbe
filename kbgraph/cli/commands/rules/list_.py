import logging
from typing import Any

import click

from kbgraph.cli import options as shared
from kbgraph.cli.database import open_database
from kbgraph.cli.rule_output import RULE_FORMATS, print_rules
from kbgraph.mining.options import CONFIGURATIONS, METHODS

filters = shared.combined(
    click.option("--method", type=click.Choice([*METHODS, "ranking"])),
    click.option(
        "--configuration",
        type=click.Choice(CONFIGURATIONS),
        metavar="CONTEXT-TARGET",
        help="Associations of this configuration, such as subject-object.",
    ),
    click.option("--head", metavar="RELATION", help="Rules that predict this relation."),
    click.option("--relation", metavar="RELATION", help="Rules that mention this relation anywhere."),
    click.option("--min-support", type=click.IntRange(min=0), metavar="N"),
    click.option("--min-head-coverage", type=click.FloatRange(0, 1), metavar="X"),
    click.option("--min-confidence", type=click.FloatRange(0, 1), metavar="X"),
    click.option("--min-pca", type=click.FloatRange(0, 1), metavar="X"),
    click.option("--top", type=click.IntRange(min=1), metavar="K", help="Only the K most confident."),
    shared.format_option(*RULE_FORMATS),
)


@click.command("list")
@filters
def command(format_name: str, **options: Any) -> None:
    """The stored rules, most confident first. The same as `kbgraph rules`."""
    wanted = shared.given(options, in_memory=False)
    with open_database() as database:
        rules = database.rules(**wanted)
        if not rules:
            has_any = wanted and database.rules(top=1)
            message = "No stored rule matches." if has_any else "No rules are stored. Run `kbgraph mine`."
            logging.getLogger("kbgraph").info(message)
    print_rules(rules, format_name)
