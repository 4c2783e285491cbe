"""Imports files into the database, and exports its graph."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain
from typing import BinaryIO

import pyarrow as pa

from kbgraph.errors import InputError
from kbgraph.formats.entity_origins import EntityOrigins
from kbgraph.formats.predicate_limit import PredicateLimit
from kbgraph.formats.spool import spooled
from kbgraph.formats.triple_sources import Source, as_sources
from kbgraph.formats.write_triples import check_export_format, write_statements
from kbgraph.graph.read_options import DEFAULT_READING, ReadOptions
from kbgraph.graph.statements import STATEMENTS
from kbgraph.store.connection import Connection
from kbgraph.store.graph.import_statements import Vocabulary, add_statements, count_entities, warm_up_queries
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.read_graph import stored_statements
from kbgraph.store.results.listings import values_in_graph
from kbgraph.store.sync.source_records import keep_imported

_LARGE_BATCH = 50_000


@dataclass(frozen=True)
class ImportSummary:
    """What an import read and added."""

    statements_read: int  # repeats included
    statements_added: int  # those that the database did not have
    entities: int  # in the database, after the import
    seconds: float
    lines_skipped: int = 0  # bad ones, on request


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
        reading_seconds = time.perf_counter() - start
        connection = connection() if callable(connection) else connection
        start = time.perf_counter() - reading_seconds
        remembered = set(Layout.load(connection).type_predicates)
        _check_type_predicates(connection, named - remembered, vocabulary)
        if (remembered - named) & vocabulary.predicates:
            vocabulary = Vocabulary(tuple(named | remembered), limited=PredicateLimit(sources))
            for table in spool.chunks():
                vocabulary.add(table)
        added = add_statements(connection, vocabulary, spool.chunks, origins.described())
        keep_imported(connection, spool.chunks, sources)
    return ImportSummary(
        statements_read=vocabulary.statement_count,
        statements_added=added,
        entities=count_entities(connection),
        seconds=time.perf_counter() - start,
        lines_skipped=origins.skipped,
    )


def export(connection: Connection, stream: BinaryIO, *, format: str = "nt", amendments: bool = False) -> int:
    """Writes every triple once, accepted amendments included, or else only those. Returns how many."""
    check_export_format(format)
    batches = stored_statements(connection, amendments=amendments)
    if amendments:
        batches = chain(batches, _added_values(connection))
    return write_statements(batches, stream, format=format, prefixes=Layout.load(connection).prefixes)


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
