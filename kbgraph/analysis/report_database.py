"""Reports on the database's graph, and lists its constraints. A login that may only read is enough."""

from dataclasses import replace
from functools import partial

from kbgraph.analysis.build_report import Decided, ReportRequest, build_report
from kbgraph.analysis.list_constraints import LearnedConstraints, classes_of, list_constraints
from kbgraph.analysis.load_database import read_snapshot
from kbgraph.cypher import statement
from kbgraph.formats.constraints.graph_vocabulary import GraphVocabulary
from kbgraph.graph.graph import Graph
from kbgraph.graph.read_options import ReadOptions
from kbgraph.mining.context import Context
from kbgraph.proposals.kinds import KINDS
from kbgraph.reporting.graph_report import Report
from kbgraph.shards import Threads
from kbgraph.store.connection import Connection
from kbgraph.store.graph.layout import Layout
from kbgraph.store.results.stored_constraints import rejected_ids, without_settled_gaps
from kbgraph.store.results.stored_proposals import decided_triples


def report_database(connection: Connection, options: ReadOptions, request: ReportRequest) -> Report:
    context = Context(read_snapshot(connection, request.reading(options), literals=True), Threads())
    triples = {kind: decided_triples(connection, kind) for kind in KINDS}
    decided = Decided(rejected_ids(connection), triples, partial(without_settled_gaps, connection))
    return build_report(context, request, decided)


def constraints_of_database(
    connection: Connection, options: ReadOptions, *, exact: bool
) -> LearnedConstraints:
    context = Context(read_snapshot(connection, options, literals=True), Threads())
    vocabulary = _as_stored(context.snapshot.graph, connection, options)
    return list_constraints(context, exact=exact, rejected=rejected_ids(connection), vocabulary=vocabulary)


def _as_stored(graph: Graph, connection: Connection, options: ReadOptions) -> GraphVocabulary:
    """With the labels, relationship types and property keys that this database has for the graph's names."""
    layout = Layout(connection.read, options.scope or connection.scope)
    tokens = layout.token_map
    labels = {layout.name_of(label): label for label in tokens.labels}
    keys = (row["key"] for row in connection.read(statement("read/property_keys")))
    return replace(
        GraphVocabulary.of(graph),
        stored_labels={name: labels.get(name) for name in classes_of(graph)},
        stored_types={name: layout.relationship_type(name) or name for name in graph.relations},
        stored_keys={graph.key_as_written(tokens.attribute_of(key)): key for key in keys},
    )
