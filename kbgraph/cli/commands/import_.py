import click

from kbgraph.cli.database import open_database


@click.command("import")
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False))
@click.option(
    "--type-predicate",
    "type_predicates",
    multiple=True,
    metavar="PREDICATE",
    help="A predicate that states types, as rdf:type does. It is remembered in the database. Repeatable.",
)
def command(files: tuple[str, ...], type_predicates: tuple[str, ...]) -> None:
    """Add the triples in FILES to the database.

    Reads N-Triples, N-Quads, Turtle, TriG, RDF/XML, JSON-LD and tab-separated triples, plain or
    compressed. All files are checked before anything is written. Triples that are already there are
    skipped, so an interrupted import is completed by running it again.

    \b
    Examples:
      kbgraph import facts.ttl labels.nt.gz
      kbgraph import wikidata.tsv --type-predicate P31
    """
    with open_database() as database:
        summary = database.import_triples(list(files), type_predicates=type_predicates)
    click.echo(
        f"Read {summary.statements_read:,} triples and added {summary.statements_added:,} "
        f"in {summary.seconds:.1f} s. The database has {summary.entities:,} entities."
    )
