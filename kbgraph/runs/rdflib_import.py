"""Import through rdflib-neo4j, for those who want that library's mapping."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator

import pyarrow as pa

from kbgraph.errors import InputError
from kbgraph.formats.entity_origins import EntityOrigins
from kbgraph.formats.spool import spooled
from kbgraph.formats.triple_sources import Source, as_sources
from kbgraph.graph.read_options import DEFAULT_READING, ReadOptions
from kbgraph.runs.import_export import ImportSummary
from kbgraph.store.connection import Connection
from kbgraph.store.graph.import_statements import count_entities
from kbgraph.store.graph.rdflib_writer import RdflibVocabulary, check_installed, load
from kbgraph.store.graph.read_graph import stored_statements

_log = logging.getLogger("kbgraph")


def import_with_rdflib(
    connect: Callable[[], Connection],
    sources: Source | Iterable[Source],
    options: ReadOptions = DEFAULT_READING,
) -> ImportSummary:
    """Nothing is written unless every source can be read."""
    check_installed()
    if options.type_predicates:
        raise InputError(
            "rdflib-neo4j takes only rdf:type for types. Give --type-predicate to `mine` instead."
        )
    start = time.perf_counter()
    if not (sources := as_sources(sources)):
        raise InputError("There is nothing to import.")
    origins, survey = EntityOrigins(sources), RdflibVocabulary()

    def surveyed() -> Iterator[pa.Table]:
        for batch in origins.statements():
            survey.add(batch)
            yield batch

    with spooled(surveyed()) as spool:
        if origins.nodes.graph():
            raise InputError(
                "rdflib-neo4j loads only triples. Import a property graph with the default loader."
            )
        _log.warning(
            "rdflib-neo4j keeps only the last value of each property, and drops language tags, the spelling "
            "of numbers and most datatypes. Types become labels only. The default loader keeps everything."
        )
        connection = connect()
        before = _count_statements(connection)
        load(connection, survey, spool.chunks())
    return ImportSummary(
        statements_read=survey.statement_count,
        statements_added=max(_count_statements(connection) - before, 0),
        entities=count_entities(connection),
        seconds=time.perf_counter() - start,
        lines_skipped=origins.skipped,
    )


def _count_statements(connection: Connection) -> int:
    return sum(map(len, stored_statements(connection))) if count_entities(connection) else 0
