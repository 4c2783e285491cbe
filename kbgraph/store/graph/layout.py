"""Translates between names in a graph and their place in Neo4j. docs/graph-model.md has the format."""

import json
from collections.abc import Callable, Collection, Mapping, Sequence

from kbgraph.cypher import statement
from kbgraph.graph.node_names import Address, address_of
from kbgraph.graph.node_patterns import stored_uri
from kbgraph.graph.read_options import Scope
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.proposals.proposal import Triple
from kbgraph.store.connection import Connection, Row, Transaction, run
from kbgraph.store.graph.filters import GraphFilter
from kbgraph.store.graph.find_keys import Read
from kbgraph.store.graph.token_map import Role, TokenMap, tokens_in
from kbgraph.store.graph.token_names import Tokens
from kbgraph.store.schema import ensure_schema, ensure_unique_uri


class Layout:
    """Finds the node of an entity, and the relationship type, label or property key of a name.

    It knows the database as it was when it was loaded, so load it again after an import.
    """

    def __init__(self, read: Read, scope: Scope) -> None:
        stored = read(statement("schema/layout"))[0]
        self.type_predicates: tuple[str, ...] = tuple(dict.fromkeys(stored["type_predicates"]))
        self.token_map = token_map = TokenMap(stored)
        self.graph_filter = GraphFilter(stored, token_map, scope, read)
        self._relationship_types: dict[str, str] = {
            token_map.predicate_of(token): token for token in token_map.relationship_types
        }
        # Where the user has made a second type for one predicate, the usual spelling wins.
        self._types_in_use = set(token_map.relationship_types)
        for predicate in self._relationship_types:
            if (token := token_map.tokens.token_of(predicate)) and token in self._types_in_use:
                self._relationship_types[predicate] = token

    @classmethod
    def load(cls, connection: Connection) -> "Layout":
        return cls(connection.read, connection.scope)

    @classmethod
    def within(cls, transaction: Transaction) -> "Layout":
        """With the remembered scope, to which `ensure_schema` has added a writer's own."""
        return cls(lambda query, **parameters: run(transaction, query, parameters), Scope())

    @property
    def prefixes(self) -> dict[str, str]:
        return dict(self.token_map.tokens.prefixes)

    def relationship_type(self, predicate: str) -> str | None:
        """None if no relationship has this predicate."""
        if predicate in self._relationship_types:
            return self._relationship_types[predicate]
        token = self.token_map.configured_token(predicate, "type")
        return token if token in self._types_in_use else None

    def predicate_of(self, relationship_type: str) -> str:
        return self.token_map.predicate_of(relationship_type)

    def name_of(self, token: str) -> str:
        """The predicate or class that a property key or label stands for."""
        return self.token_map.name_of(token)

    def address_of(self, entity_name: str) -> Address:
        found = address_of(entity_name, self.graph_filter.keys) if self.graph_filter.has_keys else None
        return found or Address("Resource", "uri", stored_uri(entity_name))

    def can_be_relationship(self, triple: Triple) -> bool:
        """Where types are only labels, a class has no node."""
        return triple[1] != RDF_TYPE or RDF_TYPE in self._relationship_types

    def addresses(self, transaction: Transaction, targets: Sequence[Triple | str]) -> list[Row]:
        """What finds each target: a triple's relationship type and both its ends, or a lone subject's node.

        KbMeta must be locked.
        """
        types = {
            predicate: self.relationship_type(predicate) or self.token_map.new_type(predicate)
            for predicate in {target[1] for target in targets if not isinstance(target, str)}
        }
        if new := [predicate for predicate, token in types.items() if token is None]:
            tokens = _add_tokens(transaction, new)
            types |= {predicate: tokens.token_of(predicate) for predicate in new}
            added = sorted(tokens.prefixes.keys() - self.prefixes.keys())
            run(transaction, statement("schema/record_prefixes"), {"prefixes": added})
        if targets and self.graph_filter.keys != self.graph_filter.remembered_keys:
            run(transaction, statement("schema/remember_keys"), {"keys": json.dumps(self.graph_filter.keys)})
        return [
            self._columns("subject", target)
            if isinstance(target, str)
            else {"type": types[target[1]]}
            | self._columns("subject", target[0])
            | self._columns("object", target[2])
            for target in targets
        ]

    def _columns(self, end: str, entity_name: str) -> Row:
        label, key, value = self.address_of(entity_name)
        return {f"{end}_label": label, f"{end}_key": key, f"{end}_value": value}

    def ensure_relationship_type(self, connection: Connection, predicate: str) -> str:
        """For imports. May write in a transaction of its own, so call it before you open one."""
        if predicate not in self._relationship_types:
            self._relationship_types[predicate] = (
                self.token_map.configured_token(predicate, "type")
                or self._stored_tokens(connection, [predicate])[predicate]
            )
        return self._relationship_types[predicate]

    def ensure_tokens(self, connection: Connection, names: Collection[str]) -> dict[str, str]:
        """Prepares an import: the property key for each name, and the constraint on `uri`."""
        ensure_unique_uri(connection)
        configured = self._configured_tokens(names, "key", lambda: _property_keys(connection))
        return configured | self._stored_tokens(connection, set(names) - configured.keys())

    def labels_of(self, classes: Collection[str], tokens: Mapping[str, str]) -> dict[str, str]:
        """The label of each class, given what `ensure_tokens` returned for them."""
        configured = self._configured_tokens(classes, "label", lambda: self.token_map.labels)
        shortened = self.token_map.tokens.token_of
        return {name: configured.get(name) or shortened(name) or tokens[name] for name in classes}

    def _configured_tokens(
        self, names: Collection[str], role: Role, in_use: Callable[[], Collection[str]]
    ) -> dict[str, str]:
        """A name that is already stored with a prefix keeps it, so that no statement is stored twice."""
        tokens = {name: token for name in names if (token := self.token_map.configured_token(name, role))}
        used = set(in_use()) if tokens else set()
        return {
            name: token for name, token in tokens.items() if self.token_map.tokens.token_of(name) not in used
        }

    def _stored_tokens(self, connection: Connection, names: Collection[str]) -> dict[str, str]:
        if any(self.token_map.tokens.token_of(name) is None for name in names):
            ensure_schema(connection)
            self.token_map.tokens = connection.in_write(lambda transaction: _add_tokens(transaction, names))
        return {name: token for name in names if (token := self.token_map.tokens.token_of(name))}

    @staticmethod
    def key_of(entity_name: str) -> str:
        """The value of `uri` on the entity's node."""
        return stored_uri(entity_name)


def _property_keys(connection: Connection) -> list[str]:
    return [row["key"] for row in connection.read(statement("read/property_keys"))]


def _add_tokens(transaction: Transaction, names: Collection[str]) -> Tokens:
    run(transaction, statement("schema/lock_meta"), {})
    stored = run(transaction, statement("schema/layout"), {})[0]
    before = tokens_in(stored)
    tokens = tokens_in(stored)
    tokens.add(names, [*stored["relationship_types"], *stored["labels"]])
    if prefixes := dict(tokens.prefixes.items() - before.prefixes.items()):
        run(transaction, statement("schema/add_prefixes"), {"prefixes": prefixes})
    if aliases := sorted(tokens.aliases.items() - before.aliases.items()):
        run(transaction, statement("schema/add_aliases"), {"aliases": aliases})
    return tokens
