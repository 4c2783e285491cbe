"""`kbgraph import`: loads files of triples or of a property graph into the database."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

import click

from kbgraph.cli.file_arguments import files_parameter
from kbgraph.cli.open_graph import open_database
from kbgraph.cli.output import print_json, print_lines
from kbgraph.cli.shared_flags import key_option
from kbgraph.cli.terminal import one_line
from kbgraph.formats.file_options import File

if TYPE_CHECKING:
    from kbgraph.formats.preview import Preview

_NAMES_SHOWN = 8


@click.command("import")
@click.option("--dry-run", is_flag=True, help="Only show what is found in FILES. Needs no database.")
@click.option(
    "--type-predicate",
    "type_predicates",
    multiple=True,
    metavar="PREDICATE",
    help="A predicate that states types, as rdf:type does. It is remembered in the database. Repeatable.",
)
@click.option(
    "--loader",
    type=click.Choice(["kbgraph", "rdflib-neo4j"]),
    default="kbgraph",
    help="rdflib-neo4j writes through that library, which drops language tags and repeated properties.",
)
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["table", "json"]),
    default="table",
    help="Of the summary. json is one record a line.",
)
@key_option
@files_parameter(required=True, in_full=True)
def command(
    files: tuple[File, ...], dry_run: bool, type_predicates: tuple[str, ...], loader: str, format_name: str
) -> None:
    """Add the triples or the property graph in FILES to the database.

    Reads N-Triples, N-Quads, Turtle, TriG, RDF/XML, JSON-LD, TSV, CSV, xlsx and Parquet; and APOC's JSON
    and CSV, neo4j-admin's CSV, GraphML, GraphRAG's tables, and tables of nodes and edges. They may be
    compressed, in folders or zip archives, or on stdin as -. All files are checked before anything is
    written. What is already there is skipped, so an interrupted import is completed by running it again.

    \b
    Examples:
      kbgraph import facts.ttl labels.nt.gz
      kbgraph import movies.jsonl
      kbgraph import customers.csv --nodes Customer
      kbgraph import wikidata.tsv --type-predicate P31
      kbgraph import edges.csv --columns person,role,company --dry-run
    """
    if dry_run:
        from kbgraph.formats.preview import previews

        for preview in previews(files):
            if format_name == "json":
                print_json([asdict(preview)])
            else:
                print_lines(map(one_line, _described(preview)))
        if format_name != "json":
            click.echo("Nothing was imported.")
        return
    with open_database() as database:
        summary = database.import_triples(list(files), type_predicates=type_predicates, loader=loader)
    if format_name == "json":
        print_json([asdict(summary)])
        return
    skipped = f" Skipped {summary.lines_skipped:,} bad line(s)." if summary.lines_skipped else ""
    click.echo(
        f"{summary.text} in {summary.seconds:.1f} s.{skipped} "
        f"The database has {summary.entities:,} {'nodes' if summary.nodes_read else 'entities'}."
    )


def _described(preview: "Preview") -> Iterator[str]:
    yield preview.file
    yield f"  format    {preview.format}"
    if preview.nodes:
        yield f"  nodes     {preview.nodes:,}: {_commonest(preview.labels) or 'unlabelled'}"
    if types := preview.relationship_types:
        yield f"  edges     {sum(types.values()):,}: {_commonest(types)}"
    if not (preview.nodes or types):
        yield f"  triples   {preview.triples:,}, of which {preview.literals:,} have a literal"
        yield f"  names     {preview.entities:,} entities, {preview.predicates:,} predicates"
    if preview.lines_skipped:
        yield f"  skipped   {preview.lines_skipped:,} bad line(s)"
    for number, triple in enumerate(preview.first):
        terms = (term[:100] + "…" * (len(term) > 100) for term in triple)
        yield f"  {'' if number else 'first':8}  {' | '.join(terms)}"
    yield from (f"  warning   {warning}" for warning in preview.warnings)
    yield ""


def _commonest(counts: dict[str, int]) -> str:
    shown = ", ".join(f"{count:,} {name}" for name, count in list(counts.items())[:_NAMES_SHOWN])
    return shown + f" and {len(counts) - _NAMES_SHOWN:,} more" * (len(counts) > _NAMES_SHOWN)
