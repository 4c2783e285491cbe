"""Reads a graph from files or Python objects, for the commands that need no server."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from threading import Thread
from typing import NamedTuple

import pyarrow as pa

from kbgraph.analysis.filter_graph import filtered
from kbgraph.errors import InputError
from kbgraph.formats.entity_origins import EntityOrigins
from kbgraph.formats.file_options import scope_of_files
from kbgraph.formats.property_graphs.reader import PropertyGraphReader
from kbgraph.formats.triple_sources import Source, as_sources, read_statements
from kbgraph.graph.garbage_collection import paused_garbage_collection
from kbgraph.graph.graph import Graph, GraphBuilder
from kbgraph.graph.merge_entities import merge_same_as
from kbgraph.graph.read_options import DEFAULT_READING, ReadOptions, Scope
from kbgraph.graph.snapshot import Snapshot


class LoadedGraph(NamedTuple):
    """A graph from files, and a function that gives the names of the entities that each file describes."""

    graph: Graph
    described: Callable[[], dict[str, pa.Array]]


def load_snapshot(sources: Source | Iterable[Source], options: ReadOptions = DEFAULT_READING) -> Snapshot:
    listed = _listed(sources)
    # Reading hardly needs the GIL, so meanwhile the first kernel loads, on an empty graph.
    warm_up = Thread(target=Snapshot, args=(Graph.from_statements([]),), daemon=True)
    warm_up.start()
    return Snapshot(load_graph(listed, options))


def load_graph(sources: Source | Iterable[Source], options: ReadOptions = DEFAULT_READING) -> Graph:
    listed = _listed(sources)
    nodes = PropertyGraphReader(listed)
    return _load(read_statements(listed, nodes), _with_scope(options, listed), nodes).graph


def load_with_origins(sources: Source | Iterable[Source], options: ReadOptions) -> LoadedGraph:
    listed = _listed(sources)
    origins = EntityOrigins(listed)
    graph, of_nodes = _load(origins.statements(), _with_scope(options, listed), origins.nodes)
    return LoadedGraph(graph, lambda: origins.described() | of_nodes())


def load_whole(source: Source) -> Graph:
    """A graph to compare another with. No filter applies, and keys only if it is a property graph."""
    listed = _listed(source)
    nodes = PropertyGraphReader(listed)
    statements = list(read_statements(listed, nodes))
    scope = Scope(keys=scope_of_files(listed).keys if nodes.graph() else ())
    return _load(statements, ReadOptions(scope=scope), nodes).graph


def graph_of(statements: Iterable[pa.Table], options: ReadOptions) -> Graph:
    return _load(statements, options, None).graph


def _load(
    statements: Iterable[pa.Table], options: ReadOptions, nodes: PropertyGraphReader | None
) -> LoadedGraph:
    """`nodes` is where reading the statements puts the files of a property graph."""
    builder = GraphBuilder()
    for batch in statements:
        builder.add_statements(batch)
    described: Callable[[], dict[str, pa.Array]] = dict
    if nodes and (property_graph := nodes.graph()):
        from kbgraph.analysis.property_graph_triples import NamedPropertyGraph

        with paused_garbage_collection():
            named = NamedPropertyGraph(property_graph, options)
            graph = named.build(builder)
        described = named.described
    elif options.scope.keys:
        raise InputError("--key applies only to a property graph. Triples name their entities themselves.")
    else:
        graph = builder.build(type_predicates=options.type_predicates)
    graph.check_type_predicates(options.type_predicates)
    graph = filtered(graph, options.scope)
    return LoadedGraph(merge_same_as(graph) if options.merge_same_as else graph, described)


def _listed(sources: Source | Iterable[Source]) -> list[Source]:
    if not (listed := as_sources(sources)):
        raise InputError("No triples were given.")
    return listed


def _with_scope(options: ReadOptions, sources: list[Source]) -> ReadOptions:
    return replace(options, scope=options.scope or scope_of_files(sources))


def listed_triples(source: Source) -> list[tuple[str, str, str]]:
    """In order, repeats included."""
    batches = read_statements(as_sources(source))
    columns = ([batch[name].to_pylist() for name in ("subject", "predicate", "object")] for batch in batches)
    return [triple for some in columns for triple in zip(*some, strict=True)]
