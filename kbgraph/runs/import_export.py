"""Imports files into the database, and exports its graph."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import chain
from typing import BinaryIO

import pyarrow as pa

from kbgraph.errors import InputError
from kbgraph.formats.entity_origins import EntityOrigins
from kbgraph.formats.file_options import scope_of_files
from kbgraph.formats.predicate_limit import PredicateLimit
from kbgraph.formats.property_graphs.write_apoc_json import write_apoc_json
from kbgraph.formats.spool import spooled
from kbgraph.formats.triple_sources import Source, as_sources
from kbgraph.formats.write_triples import check_export_format, write_statements
from kbgraph.graph.read_options import DEFAULT_READING, ReadOptions, Scope
from kbgraph.graph.statements import STATEMENTS
from kbgraph.store.connection import Connection
from kbgraph.store.graph.import_property_graph import Added, add_property_graph, count_nodes
from kbgraph.store.graph.import_statements import Vocabulary, add_statements, count_entities, warm_up_queries
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.own_data import only_amendments, without_flags, without_own_nodes
from kbgraph.store.graph.read_graph import stored_statements
from kbgraph.store.graph.read_whole_graph import read_whole_graph
from kbgraph.store.results.listings import values_in_graph
from kbgraph.store.schema import check_format
from kbgraph.store.sync.source_records import keep_imported

_log = logging.getLogger("kbgraph")

_LARGE_BATCH = 50_000


@dataclass(frozen=True)
class ImportSummary:
    """What an import read and added."""

    statements_read: int  # repeats included
    statements_added: int  # those that the database did not have
    entities: int  # in the database, after the import
    seconds: float
    lines_skipped: int = 0  # bad ones, on request
    # Of a property graph. Its statements are the labels and properties of nodes, and the relationships.
    nodes_read: int = 0
    nodes_added: int = 0
    relationships_read: int = 0
    relationships_added: int = 0

    @property
    def text(self) -> str:
        """What was read and added, as the start of a sentence."""
        if not self.nodes_read:
            return f"Read {self.statements_read:,} triples and added {self.statements_added:,}"
        read = f"Read {self.nodes_read:,} nodes and {self.relationships_read:,} relationships"
        if self.statements_added and not (self.nodes_added or self.relationships_added):
            return f"{read}, and added {self.statements_added:,} label(s) and value(s)"
        return f"{read}, and added {self.nodes_added:,} and {self.relationships_added:,} of them"


def import_sources(
    connection: Connection | Callable[[], Connection],
    sources: Source | Iterable[Source],
    options: ReadOptions = DEFAULT_READING,
) -> ImportSummary:
    """Adds what the database lacks. Nothing is written unless every source can be read.

    Given a function, it connects only then, so that a bad file is refused without starting a server.
    Given a connection, the server gets ready while a large input is read.
    """
    start = time.perf_counter()
    sources = as_sources(sources)
    if not sources:
        raise InputError("There is nothing to import.")
    named = set(options.type_predicates)
    vocabulary = Vocabulary(tuple(named), limited=PredicateLimit(sources))
    origins = EntityOrigins(sources)

    def surveyed() -> Iterator[pa.Table]:
        for batch in origins.statements():
            is_first = not vocabulary.statement_count
            vocabulary.add(batch)
            if is_first and len(batch) >= _LARGE_BATCH and isinstance(connection, Connection):
                meanwhile.submit(warm_up_queries, connection)
            yield batch

    with ThreadPoolExecutor(1) as meanwhile, spooled(surveyed()) as spool:
        graph = origins.nodes.graph()
        reading_seconds = time.perf_counter() - start
        connection = connection() if callable(connection) else connection
        start = time.perf_counter() - reading_seconds
        if scope_of_files(sources) not in (Scope(), replace(connection.scope, whole_graph=False)):
            raise InputError("A File's key and filters apply only in memory. Give them to `connect` instead.")
        vocabulary.limited.names.update(named & set(graph.types))
        remembered = set(Layout.load(connection).type_predicates)
        _check_type_predicates(connection, named - remembered, vocabulary)
        if (remembered - named) & vocabulary.predicates:
            vocabulary = Vocabulary(tuple(named | remembered), limited=PredicateLimit(sources))
            for table in spool.chunks():
                vocabulary.add(table)
        added = 0
        if vocabulary.statement_count or not graph:
            added = add_statements(connection, vocabulary, spool.chunks, origins.described())
            keep_imported(connection, spool.chunks, sources)
    of_nodes = add_property_graph(connection, graph, sorted(named)) if graph else Added()
    return ImportSummary(
        statements_read=vocabulary.statement_count + graph.statement_count(),
        statements_added=added + of_nodes.statements,
        entities=count_nodes(connection) if graph else count_entities(connection),
        seconds=time.perf_counter() - start,
        lines_skipped=origins.skipped + origins.nodes.skipped,
        nodes_read=len(graph.labels),
        nodes_added=of_nodes.nodes,
        relationships_read=len(graph.types),
        relationships_added=of_nodes.relationships,
    )


def export(connection: Connection, stream: BinaryIO, *, format: str = "nt", amendments: bool = False) -> int:
    """Writes every triple once, accepted amendments included, or else only those. Returns how many."""
    if format == "apoc-json":
        return _export_property_graph(connection, stream, amendments=amendments)
    check_export_format(format)
    batches = stored_statements(connection, amendments=amendments)
    if amendments:
        batches = chain(batches, _added_values(connection))
    return write_statements(batches, stream, format=format, prefixes=Layout.load(connection).prefixes)


def _export_property_graph(connection: Connection, stream: BinaryIO, *, amendments: bool) -> int:
    check_format(connection)
    graph = without_own_nodes(read_whole_graph(connection).graph)
    if amendments and (values := values_in_graph(connection)):
        _log.warning(
            "%s accepted properties and labels are left out: only --format nt, ttl and tsv list them apart.",
            f"{len(values):,}",
        )
    return write_apoc_json(without_flags(only_amendments(graph) if amendments else graph), stream)


def _added_values(connection: Connection) -> Iterator[pa.Table]:
    """The properties and labels of accepted gaps. On a node, only their proposals tell them from the rest."""
    rows = [
        (*each.triple[:2], *(each.literal or (each.triple[2], None, None)))
        for each in values_in_graph(connection)
    ]
    if rows:
        yield pa.Table.from_pylist(
            [dict(zip(STATEMENTS.names, row, strict=True)) for row in sorted(rows, key=str)], STATEMENTS
        )


def _check_type_predicates(connection: Connection, names: set[str], vocabulary: Vocabulary) -> None:
    """They are remembered for good, so a misspelled one must not pass."""
    for name in sorted(names - vocabulary.predicates):
        if Layout.load(connection).relationship_type(name) is None:
            similar = sorted(known for known in vocabulary.predicates if known.endswith(name.strip("<>")))
            hint = f" Did you mean {similar[0]}?" if similar else ""
            raise InputError(f"No triple has the type predicate {name}. Nothing was imported.{hint}")
