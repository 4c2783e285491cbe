"""Finds given statements in the database, and takes them out of it: the inverse of importing."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from kbgraph.cypher import statement
from kbgraph.formats.terms import Literal
from kbgraph.graph.arrays import Flags
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import RDF_TYPE, TYPE_PREDICATES
from kbgraph.store.connection import Connection, Transaction, run
from kbgraph.store.graph.import_statements import count_entities
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.property_values import EXACT_PREFIX
from kbgraph.store.graph.read_properties import stored_literals
from kbgraph.store.graph.token_map import Role
from kbgraph.store.graph.token_names import is_reserved

_BATCH_STATEMENTS = 25_000


def are_stored(connection: Connection, statements: pa.Table) -> Flags:
    found = np.zeros(len(statements), dtype=np.bool_)
    if len(statements) and count_entities(connection):
        layout = Layout.load(connection)
        for start in range(0, len(statements), _BATCH_STATEMENTS):
            look = partial(_stored_rows, layout=layout, statements=statements.slice(start, _BATCH_STATEMENTS))
            found[start:][connection.in_read(look)] = True
    return found


def delete_statements(transaction: Transaction, statements: pa.Table, *, layout: Layout) -> int:
    """Returns how many of the statements were there. Entities that are left with nothing go too."""
    batch = _Batch(transaction, layout, statements)
    removed = run(transaction, statement("sources/delete_links"), batch.links)[0]["deleted"]

    labels = [
        [batch.nodes[batch.subjects[at]], label, Layout.key_of(batch.objects[at])]
        for at, label in batch.labels()
    ]
    types = [token for name in batch.type_predicates if (token := layout.relationship_type(name))]
    run(transaction, statement("sources/remove_labels"), {"labels": labels, "types": types})

    unwanted: dict[tuple[int, str], set[Literal]] = defaultdict(set)
    for at, key, literal in batch.literals():
        unwanted[batch.nodes[batch.subjects[at]], key].add(literal)
    changes: list[Any] = []
    for (node, key), literals in unwanted.items():
        rest = batch.values(node, key) - literals
        changes.append(
            [
                node,
                [],
                layout.token_map.properties_for(key, rest) if rest else {key: None, EXACT_PREFIX + key: None},
            ]
        )
        removed += len(literals)
    run(transaction, statement("import/update_entities"), {"changes": changes})

    run(transaction, statement("sources/delete_empty_entities"), {"ids": list(batch.nodes.values())})
    run(transaction, statement("import/next_revision"), {})
    return int(removed)


def _stored_rows(transaction: Transaction, layout: Layout, statements: pa.Table) -> list[int]:
    batch = _Batch(transaction, layout, statements)
    positions = run(transaction, statement("sources/find_links"), batch.links)[0]["positions"]
    # A label states a type even without the relationship.
    labelled = [at for at, _ in batch.labels() if batch.predicates[at] == RDF_TYPE]
    return [*(batch.link_rows[at] for at in positions), *labelled, *(at for at, _, _ in batch.literals())]


class _Batch:
    """Statements, matched with the nodes that one transaction sees."""

    def __init__(self, transaction: Transaction, layout: Layout, statements: pa.Table) -> None:
        self._layout = layout
        self.type_predicates = {*TYPE_PREDICATES, *layout.type_predicates}
        columns = (statements[name].to_pylist() for name in STATEMENTS.names)
        self.subjects, self.predicates, self.objects, self._datatypes, self._languages = columns
        targets = (
            name for name, datatype in zip(self.objects, self._datatypes, strict=True) if datatype is None
        )
        names = list({*self.subjects, *targets})
        [found] = run(
            transaction, statement("import/find_entities"), {"keys": list(map(Layout.key_of, names))}
        )
        self.nodes: dict[str, int] = {names[at]: id_ for at, id_ in zip(*found.values(), strict=True)}

        rows = [at for at, subject in enumerate(self.subjects) if subject in self.nodes]
        tokens = {name: layout.relationship_type(name) for name in set(self.predicates)}
        self._literal_rows = [at for at in rows if self._datatypes[at] is not None]
        rows = [at for at in rows if self._datatypes[at] is None]
        self._type_rows = [at for at in rows if self.predicates[at] in self.type_predicates]
        self.link_rows = [at for at in rows if self.objects[at] in self.nodes and tokens[self.predicates[at]]]
        self.links = {
            "subjects": [self.nodes[self.subjects[at]] for at in self.link_rows],
            "types": [tokens[self.predicates[at]] for at in self.link_rows],
            "objects": [self.nodes[self.objects[at]] for at in self.link_rows],
        }

        ids = list({self.nodes[self.subjects[at]] for at in (*self._literal_rows, *self._type_rows)})
        described = run(transaction, statement("import/describe_entities"), {"ids": ids})[0]["nodes"]
        self._labels = {node: self._by_name(labels) for node, labels, _ in described}
        self._keys = {node: self._by_name(keys) for node, _, keys in described}
        stated = ((self.nodes[self.subjects[at]], self.predicates[at]) for at in self._literal_rows)
        wanted = {
            (node, key)
            for node, predicate in stated
            if (key := self._token(self._keys[node], predicate, "key"))
        }
        self._values = stored_literals(transaction, layout.token_map, wanted)

    def labels(self) -> Iterator[tuple[int, str]]:
        """The rows of type statements whose subject has the class as a label, with that label."""
        for at in self._type_rows:
            if label := self._token(self._labels[self.nodes[self.subjects[at]]], self.objects[at], "label"):
                yield at, label

    def literals(self) -> Iterator[tuple[int, str, Literal]]:
        """The rows of literals that are stored, with their property key."""
        for at in self._literal_rows:
            node = self.nodes[self.subjects[at]]
            literal = Literal(self.objects[at], self._datatypes[at], self._languages[at])
            key = self._token(self._keys[node], self.predicates[at], "key")
            if key and literal in self.values(node, key):
                yield at, key, literal

    def values(self, node: int, key: str) -> set[Literal]:
        return self._values.get((node, key), set())

    def _token(self, by_name: dict[str, str], name: str, role: Role) -> str | None:
        """Where n10s is set to ignore namespaces, only the local name was stored."""
        return by_name.get(name) or by_name.get(self._layout.token_map.configured_token(name, role) or name)

    def _by_name(self, tokens: list[str]) -> dict[str, str]:
        return {self._layout.name_of(token): token for token in tokens if not is_reserved(token)}
