"""Reads tokens (labels, relationship types and property keys) as the predicates and classes that they mean.

The database may have been loaded by kbgraph, n10s, rdflib-neo4j or the user.
"""

import re
from collections.abc import Collection
from functools import cached_property
from typing import Any
from typing import Literal as OneOf

from kbgraph.formats.terms import XSD_STRING, Literal, language_literal
from kbgraph.graph.short_names import short_name
from kbgraph.graph.vocabulary import OWL, OWL_SAME_AS, RDF, RDF_TYPE, RDFS, SKOS, XSD
from kbgraph.store.connection import Row
from kbgraph.store.graph.property_values import EXACT_PREFIX, properties_for
from kbgraph.store.graph.token_names import (
    SEPARATOR,
    Tokens,
    is_iri,
    is_only_for_n10s,
    is_reserved,
    local_name,
)

_SCHEMA = "http://schema.org/"
_TERMS = "http://purl.org/dc/terms/"
# rdflib-neo4j uses these and stores no table of them.
_IMPLIED = Tokens(
    {"rdf": RDF, "rdfs": RDFS, "owl": OWL, "xsd": XSD, "skos": SKOS, "sch": _SCHEMA, "dct": _TERMS}
    | {"dc": "http://purl.org/dc/elements/1.1/", "sh": "http://www.w3.org/ns/shacl#"},
    {},
)
_CAPTIONS = {
    "label": RDFS + "label",
    "prefLabel": SKOS + "prefLabel",
    "name": _SCHEMA + "name",
    "title": _TERMS + "title",
}
# By n10s's _handleVocabUris: SHORTEN, SHORTEN_STRICT, IGNORE, MAP and KEEP.
_STYLES = {0: "short", 1: "short", 2: "local", 3: "local", 4: "whole"}
_TAGGED = re.compile(r"(.*)@([a-z]{2,3}(?:-[A-Za-z0-9]{1,8})*)", re.DOTALL)
_TYPED = re.compile(r"(.*)\^\^(\w+__\S+|\w+:\S+)", re.DOTALL)

Role = OneOf["type", "label", "key"]


class TokenMap:
    """Maps the tokens of one database to names, and back. Built from the row of schema/layout.cypher."""

    def __init__(self, stored: Row) -> None:
        self.tokens = tokens_in(stored)
        self.has_resources: bool = stored["has_resources"]
        self.labels: list[str] = sorted(filter(self.is_class, stored["labels"]))
        self.relationship_types: list[str] = sorted(
            token for token in stored["relationship_types"] if not is_reserved(token)
        )
        self._config: Row = next(iter(stored["configs"]), {})
        self._type_predicates = {RDF_TYPE, *stored["type_predicates"]}
        self._has_n10s_nodes = bool(stored["configs"] or stored["prefix_tables"])

    @cached_property
    def style(self) -> str:
        """How IRIs became tokens: `short` as prefix__local, `local` without their namespace, or `whole`."""
        if self._config.get("_handleVocabUris") in _STYLES:
            return _STYLES[self._config["_handleVocabUris"]]
        in_use = [*self.relationship_types, *self.labels]
        if not in_use or (self.has_resources and any("__" in token for token in in_use)):
            return "short"
        return "whole" if any("://" in token for token in in_use) else "local"

    def is_class(self, label: str) -> bool:
        """A property graph may have a label Resource of its own."""
        return not is_reserved(label) or (label == "Resource" and not self.has_resources)

    def name_of(self, token: str) -> str:
        name = self.tokens.name_of(token)
        return name if name != token or token in self.tokens.aliases else _IMPLIED.name_of(token)

    def predicate_of(self, relationship_type: str) -> str:
        name = self.name_of(relationship_type)
        if self.style == "local":
            if name.lower() in ("sameas", "same_as"):
                return OWL_SAME_AS
            if name.lower() == "type" and self._config.get("_handleRDFTypes") in (1, 2):
                return RDF_TYPE
        return name

    def attribute_of(self, key: str) -> str:
        """As `name_of`, but a bare `name` or `title` becomes a predicate that people are shown."""
        name = self.name_of(key)
        return _CAPTIONS.get(name, name) if self.style == "local" else name

    @property
    def marks_literals(self) -> bool:
        return bool(self._config.get("_keepLangTag") or self._config.get("_keepCustomDataTypes"))

    def unmarked(self, literal: Literal) -> Literal:
        """n10s can keep a language as text@en, and a datatype as text^^prefix__local."""
        if literal.datatype == XSD_STRING:
            if self._config.get("_keepCustomDataTypes") and (found := _TYPED.fullmatch(literal.text)):
                return Literal(found[1], self.name_of(found[2]))
            if self._config.get("_keepLangTag") and (found := _TAGGED.fullmatch(literal.text)):
                return language_literal(found[1], found[2])
        return literal

    def properties_for(self, key: str, literals: Collection[Literal]) -> dict[str, Any]:
        """The property and its companion. Languages and datatypes go in the text if n10s keeps them so."""
        if self.marks_literals:
            marked = {self._marked(literal): literal for literal in literals}
            properties = properties_for(key, marked)
            is_lossless = len(marked) == len(literals) and all(
                self.unmarked(text) == literal for text, literal in marked.items()
            )
            if is_lossless and properties[EXACT_PREFIX + key] is None:
                return properties
        return properties_for(key, literals)

    def _marked(self, literal: Literal) -> Literal:
        if literal.language:
            return Literal(f"{literal.text}@{literal.language}", XSD_STRING)
        if literal.datatype.startswith(XSD):
            return literal
        datatype = (self.style == "short" and self.tokens.token_of(literal.datatype)) or literal.datatype
        return Literal(f"{literal.text}^^{datatype}", XSD_STRING)

    @property
    def labels_types(self) -> bool:
        """False where n10s is set to keep types as nodes alone."""
        return self._config.get("_handleRDFTypes") != 1

    def configured_token(self, name: str, role: Role) -> str | None:
        """The token that n10s gives an IRI under IGNORE, MAP or KEEP.

        None under other settings, and where kbgraph could not read that token back.
        """
        if "_handleVocabUris" not in self._config or self.style == "short" or not is_iri(name):
            return None
        if self.tokens.has_alias(name):
            return None
        if self.style == "whole":
            return name if self.tokens.can_stand_for(name, name) else None
        token = local_name(name)
        if self._config.get("_applyNeo4jNaming"):
            first = token[:1].lower() if role == "key" else token[:1].upper()
            token = token.upper() if role == "type" else first + token[1:]
        if SEPARATOR in token or not self.tokens.can_stand_for(token, token):
            return None
        if role == "type" and name in self._type_predicates and self.predicate_of(token) != name:
            return None
        return token

    def new_type(self, predicate: str) -> str | None:
        """A relationship type in the manner of those there are. None if a prefix or alias is needed first."""
        for token, name in self.tokens.aliases.items():
            if name == predicate:
                return token
        if self.style == "short":
            if self._has_n10s_nodes or not self.has_resources:
                return self.tokens.token_of(predicate)
            return _IMPLIED.token_of(predicate) or predicate
        if self.style == "whole" or predicate != OWL_SAME_AS:
            return predicate
        if self._config:
            return "SAMEAS" if self._config.get("_applyNeo4jNaming") else "sameAs"
        types = self.relationship_types
        if 2 * sum(token.isupper() for token in types) >= len(types) and (types or not self.has_resources):
            return "SAME_AS"
        return "same_as" if any("_" in token and token.islower() for token in types) else "sameAs"

    def matches_name(self, token: str, typed: str) -> bool:
        name = self.name_of(token)
        return typed in (token, name, short_name(name))


def tokens_in(stored: Row) -> Tokens:
    prefixes = {key: str(value) for table in stored["prefix_tables"] for key, value in table.items()}
    prefixes = {prefix: each for prefix, each in prefixes.items() if not is_only_for_n10s(prefix, each)}
    return Tokens(prefixes, dict([*stored["mappings"], *stored["aliases"]]))
