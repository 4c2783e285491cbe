"""How the names of a graph appear in one database. docs/graph-model.md describes the format."""

from collections.abc import Collection, Sequence
from hashlib import sha256

from kbgraph.cypher import statement
from kbgraph.store.connection import Connection, Row, Transaction, run
from kbgraph.store.schema import ensure_schema
from kbgraph.store.tokens import Tokens, is_reserved

# Neo4j cannot index a text of more than 8,164 bytes.
_LONGEST_KEY_BYTES = 8000


class Layout:
    """The names as they were when it was loaded. Load it again after an import."""

    def __init__(self, stored: Row) -> None:
        self.type_predicates: tuple[str, ...] = tuple(stored["type_predicates"])
        self._tokens = _tokens_in(stored)
        types = sorted(token for token in stored["relationship_types"] if not is_reserved(token))
        self._relationship_types: dict[str, str] = {self._tokens.name_of(token): token for token in types}
        # Where the user has made a second type for one predicate, the usual spelling wins.
        in_use = set(types)
        for predicate in self._relationship_types:
            if (token := self._tokens.token_of(predicate)) and token in in_use:
                self._relationship_types[predicate] = token

    @classmethod
    def load(cls, connection: Connection) -> "Layout":
        return cls(connection.read(statement("schema/layout"))[0])

    @property
    def prefixes(self) -> dict[str, str]:
        return dict(self._tokens.prefixes)

    def relationship_type(self, predicate: str) -> str | None:
        """None if no relationship has this predicate."""
        return self._relationship_types.get(predicate)

    def predicate_of(self, relationship_type: str) -> str:
        return self.name_of(relationship_type)

    def name_of(self, token: str) -> str:
        """The predicate or class that a relationship type, property key or label stands for."""
        return self._tokens.name_of(token)

    def ensure_relationship_type(self, connection: Connection, predicate: str) -> str:
        """May write in a transaction of its own, so call it before you open one."""
        if predicate not in self._relationship_types:
            self._relationship_types[predicate] = self.ensure_tokens(connection, [predicate])[predicate]
        return self._relationship_types[predicate]

    def ensure_tokens(self, connection: Connection, names: Collection[str]) -> dict[str, str]:
        """The token of each predicate or class. New prefixes and aliases are stored first."""
        if any(self._tokens.token_of(name) is None for name in names):
            ensure_schema(connection)
            self._tokens = connection.in_write(lambda transaction: _add_tokens(transaction, names))
        return {name: token for name in names if (token := self._tokens.token_of(name))}

    @staticmethod
    def key_of(entity_name: str) -> str:
        """The value of `uri` on the entity's node."""
        encoded = entity_name.encode()
        if len(encoded) <= _LONGEST_KEY_BYTES:
            return entity_name
        return f"urn:kbgraph:sha256:{sha256(encoded).hexdigest()}"


def addresses_of(transaction: Transaction, triples: Sequence[tuple[str, str, str]]) -> list[Row]:
    """For each triple, its relationship type and what finds the node at either end."""
    layout = Layout(run(transaction, statement("schema/layout"), {})[0])
    types = {predicate: layout.relationship_type(predicate) for _, predicate, _ in triples}
    if new := [predicate for predicate, token in types.items() if token is None]:
        tokens = _add_tokens(transaction, new)
        types |= {predicate: tokens.token_of(predicate) for predicate in new}
    return [
        {"type": types[predicate]}
        | {
            f"{end}_{part}": value
            for end, name in (("subject", subject), ("object", target))
            for part, value in (("label", "Resource"), ("key", "uri"), ("value", Layout.key_of(name)))
        }
        for subject, predicate, target in triples
    ]


def _tokens_in(stored: Row) -> Tokens:
    prefixes = {key: str(value) for table in stored["prefix_tables"] for key, value in table.items()}
    return Tokens(prefixes, dict(stored["aliases"]))


def _add_tokens(transaction: Transaction, names: Collection[str]) -> Tokens:
    run(transaction, statement("schema/lock_meta"), {})
    stored = run(transaction, statement("schema/layout"), {})[0]
    labels = [row["label"] for row in run(transaction, statement("schema/labels"), {})]
    before, tokens = _tokens_in(stored), _tokens_in(stored)
    tokens.add(names, [*stored["relationship_types"], *labels])
    if prefixes := dict(tokens.prefixes.items() - before.prefixes.items()):
        run(transaction, statement("schema/add_prefixes"), {"prefixes": prefixes})
    if aliases := sorted(tokens.aliases.items() - before.aliases.items()):
        run(transaction, statement("schema/add_aliases"), {"aliases": aliases})
    return tokens
