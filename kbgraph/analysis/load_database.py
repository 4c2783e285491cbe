"""Reads the database's graph into memory, ready for counting."""

from dataclasses import replace

from kbgraph.errors import InputError
from kbgraph.graph.graph import Graph
from kbgraph.graph.read_options import DEFAULT_READING, ReadOptions
from kbgraph.graph.snapshot import Snapshot
from kbgraph.linking.entity_sources import Sources, find_sources
from kbgraph.linking.link_settings import LinkSettings
from kbgraph.store.connection import Connection
from kbgraph.store.graph.read_graph import read_graph
from kbgraph.store.results.stored_links import stored_files


def read_snapshot(
    connection: Connection, options: ReadOptions = DEFAULT_READING, *, literals: bool
) -> Snapshot:
    return Snapshot(checked_graph(connection, options, literals=literals))


def checked_graph(connection: Connection, options: ReadOptions, *, literals: bool) -> Graph:
    """Refuses an empty one. Without `literals`, only labels are read."""
    graph = read_graph(connection, options, literals=literals)
    if not len(graph.entities) and not literals:
        # Its entities may have nothing but literals.
        graph = read_graph(connection, options, literals=True)
    if not len(graph.entities):
        raise InputError("The database has no triples. Add some with `kbgraph import FILE`.")
    graph.check_type_predicates(options.type_predicates)
    return graph


def graph_with_sources(
    connection: Connection, settings: LinkSettings, options: ReadOptions
) -> tuple[Graph, Sources]:
    # Duplicates are read as `run` and `report` read them, so that all three find the same clusters.
    options = replace(options, whole_texts=not settings.duplicates, embeddings=settings.duplicates)
    graph = checked_graph(connection, options, literals=True)
    return graph, find_sources(graph, settings, lambda: stored_files(connection))
