"""`kbgraph rules similar`: finds path rules that hold for the same tuples."""

import logging
from typing import Any

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.file_arguments import files_argument
from kbgraph.cli.open_graph import open_graph, open_session
from kbgraph.cli.output import print_json, print_table, print_tsv
from kbgraph.errors import InputError


@click.command("similar")
@click.argument("rule_id", metavar="ID")
@files_argument
@click.option("--top", type=click.IntRange(min=1), default=10, show_default=True, metavar="K")
@click.option(
    "--min-support",
    type=click.IntRange(min=0),
    metavar="N",
    help="With FILES: minimum weight of the path rules that are mined.  [100]",
)
@shared.graph_options
@shared.threads_option
@shared.format_option()
def command(
    rule_id: str, files: tuple[str, ...], top: int, min_support: int | None, format_name: str, **options: Any
) -> None:
    """The path rules that hold for the same entities as rule ID.

    RSL is the share of the rule's tuples that satisfy the other rule too. The start of an id is enough.
    With FILES the path rules are mined in memory. Without, the stored rules are compared.

    \b
    Examples:
      kbgraph rules similar r3f2a --top 3
      kbgraph rules similar r3f2a facts.tsv --min-support 20
    """
    from kbgraph.analysis.similar_rules import mined_path_rules, similar_rules, stored_path_rules

    chosen = shared.given(options, in_memory=bool(files))
    if not files:
        if min_support is not None:
            raise InputError("--min-support applies only with files. Without, all stored rules are compared.")
        with open_session() as session:
            rule, among = stored_path_rules(session.connection, rule_id)
    with open_graph(files, **chosen) as context:
        if files:
            rule, among = mined_path_rules(context, rule_id, min_support)
        found = similar_rules(context, rule, among, top=top)

    message = "Rules similar to %s:" if found else "No other path rule shares a tuple with %s."
    logging.getLogger("kbgraph").info(message, rule.name)
    if format_name == "json":
        print_json(each.to_record() for each in found)
        return
    for_people = format_name == "table"
    (print_table if for_people else print_tsv)(
        ("id", "rsl", "shared", "confidence", "rule"),
        (
            (
                each.rule.id,
                each.rsl,
                each.shared,
                each.rule.confidence,
                each.rule.name if for_people else each.rule.text,
            )
            for each in found
        ),
    )
