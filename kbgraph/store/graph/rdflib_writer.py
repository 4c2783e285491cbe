"""Writes statements through rdflib-neo4j, which pastes names into its Cypher as they are.

So it never sees a predicate or class of the user's: only placeholders, which it maps to checked tokens.
"""

import io
import re
from collections.abc import Iterable
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph import progress
from kbgraph.cypher import statement
from kbgraph.errors import InputError
from kbgraph.formats.batches import TEXT
from kbgraph.formats.terms import XSD_STRING, Literal
from kbgraph.graph.vocabulary import TYPE_PREDICATES
from kbgraph.store.connection import Connection, Row, Transaction, run
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.n10s_config import add_export_prefixes
from kbgraph.store.graph.property_values import Value, properties_for
from kbgraph.store.schema import ensure_schema

# It writes a token between backticks and between double quotes, and joins labels with commas.
_UNSAFE = re.compile(r'[`"\\,\x00-\x1f\x7f]')


def check_installed() -> None:
    if find_spec("rdflib_neo4j") is None:
        raise InputError("This loader needs rdflib-neo4j: pip install 'kbgraph[rdflib-neo4j]'")


@dataclass
class RdflibVocabulary:
    """The predicates and classes of an import, collected to check them before anything is written."""

    statement_count: int = 0
    names: set[str] = field(default_factory=set)
    relations: set[str] = field(default_factory=set)
    classes: set[str] = field(default_factory=set)

    def add(self, batch: pa.Table) -> None:
        self.statement_count += len(batch)
        is_link = pc.is_null(batch["datatype"])
        is_type = pc.and_(pc.is_in(batch["predicate"], pa.array(TYPE_PREDICATES, TEXT)), is_link)
        for column in (batch["predicate"].filter(pc.invert(is_type)), batch["object"].filter(is_type)):
            for name in set(pc.unique(column).to_pylist()) - self.names:
                if found := _UNSAFE.search(name):
                    raise _refusal(name, f"has the character {found[0]!r}")
                self.names.add(name)
        self.relations.update(pc.unique(batch["predicate"].filter(pc.and_not(is_link, is_type))).to_pylist())
        self.classes.update(pc.unique(batch["object"].filter(is_type)).to_pylist())
        for column in (batch["subject"], batch["object"].filter(is_link)):
            for name in column.filter(pc.greater(pc.binary_length(column), 2000)).to_pylist():
                if Layout.key_of(name) != name:
                    raise _refusal(name, "is too long")


def load(connection: Connection, survey: RdflibVocabulary, chunks: Iterable[pa.Table]) -> None:
    rdflib = import_module("rdflib")
    library = import_module("rdflib_neo4j")
    ensure_schema(connection)
    layout = Layout.load(connection)
    keys = layout.ensure_tokens(connection, survey.names)
    labels = layout.labels_of(survey.classes, keys)
    types = {name: layout.ensure_relationship_type(connection, name) for name in survey.relations}
    placeholders: dict[str, Any] = {}
    for name, token in (*keys.items(), *labels.items(), *types.items()):
        if _UNSAFE.search(token):
            raise _refusal(name, f"is spelled {token!r} in this database")
        placeholders.setdefault(token, rdflib.URIRef(f"urn:kbgraph:placeholder:{len(placeholders)}"))
    config = library.Neo4jStoreConfig(handle_vocab_uri_strategy=library.HANDLE_VOCAB_URI_STRATEGY.MAP)
    config.custom_mappings = {placeholder: token for token, placeholder in placeholders.items()}

    def triple(subject: str, predicate: str, target: str, datatype: str | None) -> tuple[Any, Any, Any]:
        if datatype is not None:
            return subject, placeholders[keys[predicate]], rdflib.Literal(_value(target, datatype))
        if predicate in TYPE_PREDICATES:
            return subject, rdflib.RDF.type, placeholders[labels[target]]
        return subject, placeholders[types[predicate]], target

    # It reports on stdout, which is for results.
    with redirect_stdout(io.StringIO()), progress.task("Importing", survey.statement_count) as advance:
        store = library.Neo4jStore(config, neo4j_driver=_Session(connection))
        store.open(None, create=False)
        for chunk in chunks:
            for batch in chunk.select(["subject", "predicate", "object", "datatype"]).to_batches(10_000):
                for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                    store.add(triple(*row))
                advance(len(batch))
        store.close(commit_pending_transaction=True)
    add_export_prefixes(connection, placeholders)


def _value(text: str, datatype: str) -> Value:
    """The library fails halfway on a value that Neo4j cannot hold, so such a one is given as text."""
    value: Value = text if datatype == XSD_STRING else properties_for("", [Literal(text, datatype)])[""]
    return value


def _refusal(name: str, reason: str) -> InputError:
    return InputError(
        f"rdflib-neo4j cannot safely store {name[:200]!r}, which {reason}. Nothing was imported. "
        "The default loader can."
    )


class _Session:
    """Stands in for the library's driver and session. Its own would use the wrong database, retry nothing,
    and lose the error of the last batch."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def session(self, **settings: object) -> "_Session":
        return self

    def run(self, query: str, params: list[Row] | None = None) -> list[Row]:
        if params is None:  # its look at the constraints
            return self._connection.read(query)

        def write(transaction: Transaction) -> None:
            run(transaction, statement("import/lock"), {})
            run(transaction, query, {"params": params})
            run(transaction, statement("import/next_revision"), {})

        if params:
            self._connection.in_write(write)
        return []

    def close(self) -> None:
        """The connection is the caller's."""
