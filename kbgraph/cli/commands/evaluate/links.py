"""`kbgraph evaluate links`: measures the matcher on the sameAs links that a graph already has."""

from dataclasses import asdict, astuple
from typing import Any

import click

from kbgraph.cli import shared_flags as shared
from kbgraph.cli.file_arguments import files_argument
from kbgraph.cli.open_graph import open_session
from kbgraph.cli.option_flags import flags_of
from kbgraph.cli.output import print_json, print_table, print_tsv
from kbgraph.graph.read_options import ReadOptions
from kbgraph.linking.link_settings import LinkSettings


@click.command("links")
@files_argument
@click.option("--folds", type=click.IntRange(min=2), default=10, show_default=True, help="How many folds.")
@flags_of("link", "sources", "namespaces", "type_predicates", defaults=["sources"])
@shared.threads_option
@shared.format_option()
def command(files: tuple[str, ...], folds: int, format_name: str, **options: Any) -> None:
    """Cross-validate linking on the links that a graph has.

    Takes one entity out of each cluster of a fold, learns from the other links, and counts how often it is
    the first choice: by IRIs alone, by names alone, by the distance method and by the learned one.

    \b
    Examples:
      kbgraph evaluate links
      kbgraph evaluate links a.nt b.nt known.nt --folds 5
    """
    from kbgraph.analysis.find_same_as import evaluate_links, loaded_graph
    from kbgraph.shards import Threads

    threads = shared.given(options, in_memory=bool(files)).get("threads")
    settings = LinkSettings(sources=options["sources"], namespaces=options["namespaces"])
    if files:
        graph, sources = loaded_graph(list(files), settings, ReadOptions.of(options))
    else:
        from kbgraph.analysis.load_database import graph_with_sources

        with open_session() as session:
            reading = session.read_options(**options, include_accepted=True)
            graph, sources = graph_with_sources(session.connection, settings, reading)
    rows = evaluate_links(graph, sources, Threads(threads), folds=folds)
    if format_name == "json":
        print_json(map(asdict, rows))
    else:
        (print_tsv if format_name == "tsv" else print_table)(list(asdict(rows[0])), map(astuple, rows))
