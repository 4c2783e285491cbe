"""`kbgraph suggest`: suggests the predicates or objects that one entity lacks."""

import logging
from collections.abc import Sequence
from typing import Any

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.file_arguments import file_at, files_argument, is_file
from kbgraph.cli.open_graph import open_database
from kbgraph.cli.output import print_json, print_table, print_tsv
from kbgraph.formats.file_options import File
from kbgraph.proposals.proposal import percent, shown_score
from kbgraph.rules.suggestion import Suggestion


@click.command("suggest")
@click.argument("entity", required=False)
@files_argument
@click.option("--predicate", metavar="PREDICATE", help="Rank objects for this predicate.")
@click.option(
    "--has", multiple=True, metavar="PREDICATE", help="A predicate that the entity has. Repeatable."
)
@click.option("--top", type=click.IntRange(min=1), default=10, show_default=True, help="How many to print.")
@click.option(
    "--min-support",
    type=click.IntRange(min=1),
    metavar="N",
    help="Minimum number of subjects behind a rule.  [0.1% of them, at least 2]",
)
@shared.graph_options
@shared.threads_option
@shared.format_option()
def command(entity: str | None, files: tuple[File, ...], format_name: str, **options: Any) -> None:
    """Suggest the predicates that one entity lacks, or objects for one of them.

    ENTITY is an IRI, a name, a last segment, a label, or a node as it is shown: "Chai (Product)".
    With --has it may be new, or left out.
    With FILES it works in memory; without, on the database.

    \b
    Examples:
      kbgraph suggest "Ada Lovelace"
      kbgraph suggest Ada_Lovelace --predicate birthPlace facts.ttl
      kbgraph suggest --has birthPlace --has orderInOffice facts.ttl
    """
    if options["has"] and entity is not None and is_file(entity):
        files = (file_at(entity), *files)
        entity = None
    elif entity is not None and not files and is_file(entity) and "." in entity:
        raise click.UsageError(f"{entity!r} is a file. Name an entity before it, or describe one with --has.")
    chosen = shared.given(options, in_memory=bool(files))
    if files:
        from kbgraph.api.file_functions import suggest

        suggestions = suggest(list(files), entity, **chosen)
    else:
        with open_database() as database:
            suggestions = database.suggest(entity, **chosen)
    _print(suggestions, format_name)
    if not suggestions:
        can_lower = not options["predicate"] and options["min_support"] != 1
        advice = " A lower --min-support may find rarer predicates." if can_lower else ""
        logging.getLogger("kbgraph").info("There is nothing to suggest.%s", advice)


def _print(suggestions: Sequence[Suggestion], format_name: str) -> None:
    if format_name == "json":
        print_json(each.to_record() for each in suggestions)
    elif format_name == "tsv":
        columns = ("subject", "predicate", "object", "name", "score", "frequency")
        print_tsv(columns, ([getattr(each, column) for column in columns] for each in suggestions))
    else:
        what = "object" if any(each.object is not None for each in suggestions) else "predicate"
        rows = (
            (
                shown_score(each.score),
                each.frequency,
                each.name,
                ", ".join(f"{h.name} {percent(h.confidence)}" for h in each.because),
            )
            for each in suggestions
        )
        print_table(("score", "subjects", what, "comes with"), rows)
