"""`kbgraph rules axioms`: finds the property axioms that the data supports."""

import logging
from typing import Any, cast

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.file_arguments import files_argument
from kbgraph.cli.open_graph import open_graph
from kbgraph.cli.output import print_json, print_lines, print_table, print_tsv
from kbgraph.mining.methods import MiningOptions

_FLOORS = ("min_confidence", "min_support", "max_atoms")


@click.command("axioms")
@files_argument
@click.option("--min-confidence", type=float, metavar="X", help="Minimum standard confidence.  [0.9]")
@click.option(
    "--min-support", type=int, metavar="N", help="Minimum weight: tuples that support a rule.  [100]"
)
@click.option("--max-atoms", type=int, metavar="N", help="3 for chains of two relations, 4 for three.  [3]")
@shared.graph_options
@shared.threads_option
@click.option(
    "--format",
    "format_name",
    type=click.Choice(("ttl", *shared.FORMATS)),
    default="ttl",
    help="ttl, the default, is OWL in Turtle; json is one record a line.",
)
def command(files: tuple[str, ...], format_name: str, **options: Any) -> None:
    """The property axioms that hold in a graph, as OWL.

    Finds transitive, symmetric and inverse properties, sub-properties and property chains, in FILES or
    else in the database. It mines the rules that it needs, and stores nothing.

    \b
    Examples:
      kbgraph rules axioms > axioms.ttl
      kbgraph rules axioms facts.ttl --min-confidence 0.8 --format table
    """
    from kbgraph.analysis.find_axioms import axiom_settings, find_axioms
    from kbgraph.formats.owl import owl_lines

    chosen = shared.given(options, in_memory=bool(files))
    settings = axiom_settings(
        cast(MiningOptions, {name: chosen.pop(name) for name in _FLOORS if name in chosen})
    )
    with open_graph(files, **chosen) as context:
        axioms = find_axioms(context, settings)

    if format_name == "ttl":
        print_lines(owl_lines(axioms))
    elif format_name == "json":
        print_json(axiom.to_record() for axiom in axioms)
    else:
        for_people = format_name == "table"
        rules = ((axiom.kind, axiom.rule) for axiom in axioms)
        (print_table if for_people else print_tsv)(
            ("kind", "id", "support", "confidence", "rule"),
            ((kind, r.id, r.support, r.confidence, r.name if for_people else r.text) for kind, r in rules),
        )
    if axioms:
        logging.getLogger("kbgraph").info("Axioms found: %s.", f"{len(axioms):,}")
