"""Reads a graph from files or Python objects, for the commands that need no server."""

from collections.abc import Iterable
from threading import Thread

import pyarrow as pa

from kbgraph.errors import InputError
from kbgraph.formats.property_graphs.collector import Collector, paused_garbage_collection
from kbgraph.formats.triple_sources import Source, as_sources, read_statements
from kbgraph.graph.graph import Graph, GraphBuilder
from kbgraph.graph.merge_entities import merge_same_as
from kbgraph.graph.read_options import DEFAULT_READING, ReadOptions
from kbgraph.graph.snapshot import Snapshot


def load_snapshot(sources: Source | Iterable[Source], options: ReadOptions = DEFAULT_READING) -> Snapshot:
    listed = as_sources(sources)
    if not listed:
        raise InputError("No triples were given.")
    # Reading hardly needs the GIL, so meanwhile the first kernel loads, on an empty graph.
    warm_up = Thread(target=Snapshot, args=(Graph.from_statements([]),), daemon=True)
    warm_up.start()
    nodes = Collector()
    return Snapshot(graph_of(read_statements(listed, nodes), options, nodes))


def graph_of(statements: Iterable[pa.Table], options: ReadOptions, nodes: Collector | None = None) -> Graph:
    """`nodes` is where reading the statements puts the files of a property graph."""
    builder = GraphBuilder()
    for batch in statements:
        builder.add_statements(batch)
    if nodes and (property_graph := nodes.finish()):
        from kbgraph.analysis.property_graph_triples import NamedPropertyGraph

        with paused_garbage_collection():
            graph = NamedPropertyGraph(property_graph, options).build(builder)
    else:
        graph = builder.build(type_predicates=options.type_predicates)
    graph.check_type_predicates(options.type_predicates)
    return merge_same_as(graph) if options.merge_same_as else graph


def listed_triples(source: Source) -> list[tuple[str, str, str]]:
    """In order, repeats included."""
    batches = read_statements(as_sources(source))
    columns = ([batch[name].to_pylist() for name in ("subject", "predicate", "object")] for batch in batches)
    return [triple for some in columns for triple in zip(*some, strict=True)]
