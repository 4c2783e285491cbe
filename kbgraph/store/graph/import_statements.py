"""Adds statements to the database: only the missing ones, so an import can always be run again."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph import progress
from kbgraph.cypher import statement
from kbgraph.errors import InputError, KbgraphError
from kbgraph.formats.batches import TEXT
from kbgraph.formats.predicate_limit import PredicateLimit
from kbgraph.graph.vocabulary import BLANK_PREFIX, TYPE_PREDICATES
from kbgraph.store.connection import Connection, Transaction, run
from kbgraph.store.graph.import_chunk import Chunk
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.n10s_config import add_export_prefixes
from kbgraph.store.graph.out_of_memory import resumable
from kbgraph.store.graph.token_names import is_reserved
from kbgraph.store.graph.write_entities import write_entities
from kbgraph.store.graph.write_relationships import write_links
from kbgraph.store.schema import ensure_schema

MAX_LABELS = 1000
MAX_RELATIONSHIP_TYPES = 65_500  # of 65,536, with room for kbgraph's own
_MIN_SERVER_VERSION = (5, 26)


@dataclass
class Vocabulary:
    """The predicates and classes of an import, which must be known before anything is written."""

    type_predicates: tuple[str, ...]
    statement_count: int = 0
    classes: set[str] = field(default_factory=set)
    limited: PredicateLimit = field(default_factory=PredicateLimit)

    @property
    def predicates(self) -> set[str]:
        return self.limited.names

    def add(self, batch: pa.Table) -> None:
        self.statement_count += len(batch)
        self.limited.add(batch)
        if len(self.classes) <= MAX_LABELS:
            is_type = pc.is_in(batch["predicate"], pa.array([*TYPE_PREDICATES, *self.type_predicates], TEXT))
            classes = pc.unique(batch["object"].filter(pc.and_(is_type, pc.is_null(batch["datatype"]))))
            self.classes.update(name for name in classes.to_pylist() if not name.startswith(BLANK_PREFIX))


def add_statements(
    connection: Connection,
    vocabulary: Vocabulary,
    chunks: Callable[[], Iterable[pa.Table]],
    files: Mapping[str, pa.Array],
) -> int:
    """Returns how many statements were new. `chunks` may be called more than once.

    `files` has the entities that each file describes.
    """
    added: list[int] = []  # by transaction, so that an outage loses no count
    check_server(connection)
    connection.resuming(ensure_schema)
    with resumable():
        connection.resuming(lambda resumed: _add_missing(resumed, vocabulary, chunks, files, added.append))
    return sum(added)


def _add_missing(
    connection: Connection,
    vocabulary: Vocabulary,
    chunks: Callable[[], Iterable[pa.Table]],
    files: Mapping[str, pa.Array],
    count: Callable[[int], None],
) -> None:
    # Imports take turns, which lets each compare with the database once and then only create.
    # The transaction that holds the lock writes nothing else.
    def while_locked(lock: Transaction) -> None:
        with progress.task("Waiting for other imports"):
            run(lock, statement("import/lock"), {})
        _check_room(connection, vocabulary, chunks)
        connection.write(statement("import/configure"))
        connection.write(statement("import/add_type_predicates"), names=sorted(vocabulary.type_predicates))
        layout = Layout.load(connection)
        classes = _classes_to_label(layout, vocabulary.classes)
        tokens = layout.ensure_tokens(connection, vocabulary.predicates | classes)
        labels = layout.labels_of(classes, tokens)

        with progress.task("Importing", vocabulary.statement_count) as advance:
            for table in chunks():
                chunk = Chunk(table, files)
                share = len(table) / chunk.work

                def report(work: float, share: float = share) -> None:
                    run(lock, statement("import/confirm_lock"), {})
                    advance(work * share)

                types = (*TYPE_PREDICATES, *layout.type_predicates)
                nodes = write_entities(
                    connection, chunk, layout.token_map, tokens, chunk.labels(types, labels), report, count
                )
                write_links(connection, chunk, layout, nodes, report, count)
        add_export_prefixes(connection, tokens.values())

    connection.in_write(while_locked)


def warm_up_queries(connection: Connection) -> None:
    """Plans an import's queries and writes nothing. A fresh server needs seconds for its first plans."""
    with suppress(KbgraphError):  # the import itself will report it
        Layout.load(connection)
        for name in ("lock", "configure", "create_bare_entities", "create_entities", "create_links"):
            connection.write("EXPLAIN " + statement(f"import/{name}"))


def count_entities(connection: Connection) -> int:
    return int(connection.read(statement("import/count_entities"))[0]["entities"])


def _classes_to_label(layout: Layout, classes: set[str]) -> set[str]:
    """Past the limit there are no new labels, but those that exist stay complete."""
    if not layout.token_map.labels_types:
        return set()
    labelled = {layout.name_of(label) for label in layout.token_map.labels if not is_reserved(label)}
    return classes if len(classes | labelled) <= MAX_LABELS else labelled


def _check_room(
    connection: Connection, vocabulary: Vocabulary, chunks: Callable[[], Iterable[pa.Table]]
) -> None:
    used = connection.read(statement("import/count_types"))[0]["types"]
    if used + len(vocabulary.predicates) <= MAX_RELATIONSHIP_TYPES:
        return
    layout = Layout.load(connection)
    relations = set()
    for table in chunks():
        relations.update(pc.unique(table["predicate"].filter(pc.is_null(table["datatype"]))).to_pylist())
    new = sum(layout.relationship_type(name) is None for name in relations)
    if used + new > MAX_RELATIONSHIP_TYPES:
        raise InputError(
            f"The database has {used:,} relationship types, and the input needs {new:,} more. "
            f"Neo4j has room for {MAX_RELATIONSHIP_TYPES:,}. Nothing was imported."
        )


def check_server(connection: Connection) -> None:
    agent = connection.server_agent()
    version = re.match(r"Neo4j/(\d+)\.(\d+)", agent)
    if version and (int(version[1]), int(version[2])) < _MIN_SERVER_VERSION:
        raise KbgraphError(f"Importing needs Neo4j 5.26 or later, and this server is {agent}.")
