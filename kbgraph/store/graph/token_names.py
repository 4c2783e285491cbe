"""Shortens predicates and classes to Neo4j tokens: relationship types, property keys and labels."""

import re
from collections.abc import Iterable, Mapping
from hashlib import sha256
from itertools import count

from kbgraph.graph.vocabulary import OWL, RDF, RDFS, SKOS, XSD

SEPARATOR = "__"
# n10s allows these namespaces no other prefix, and these prefixes no other namespace.
N10S_PREFIXES = {
    RDF: "rdf",
    RDFS: "rdfs",
    OWL: "owl",
    XSD: "xsd",
    SKOS: "skos",
    "http://www.w3.org/2008/05/skos-xl#": "skosxl",
    "http://schema.org/": "sch",
    "http://www.w3.org/ns/shacl#": "sh",
}
_USUAL_PREFIXES = {
    **N10S_PREFIXES,
    "http://purl.org/dc/elements/1.1/": "dc",
    "http://purl.org/dc/terms/": "dct",
    "http://xmlns.com/foaf/0.1/": "foaf",
}
_IRI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*://|(?:urn|tag):")
_RESERVED = re.compile(r"kb_|KB_|Kb[A-Z]|(?:uri|Resource|_NsPrefDef|_GraphConfig|_MapDef|_MapNs)\Z")
# kbgraph quotes any token safely, but the user's other tools may not.
_SAFE = re.compile(r"[^`\\\x00-\x1f\x7f]{1,500}")


def is_reserved(token: str) -> bool:
    """Whether the token belongs to kbgraph or neosemantics, and so states nothing about an entity."""
    return _RESERVED.match(token) is not None


def placeholder_namespace(prefix: str) -> str:
    """For a prefix that only n10s needs. With it, n10s exports a token as it does any plain name."""
    return f"neo4j://graph.schema#{prefix}{SEPARATOR}"


def is_only_for_n10s(prefix: str, namespace: str) -> bool:
    """kbgraph cuts a token at its first separator, so it never meets a prefix that runs into one."""
    return SEPARATOR in prefix + "_" or namespace == placeholder_namespace(prefix)


def local_name(name: str) -> str:
    """A plain name is its own."""
    return _split(name)[1] if is_iri(name) else name


def is_iri(name: str) -> bool:
    return _IRI.match(name) is not None


class Tokens:
    """The prefixes and aliases that turn names into tokens. A token stands for one name, for good.

    An alias comes first. Otherwise `prefix__local` is an IRI if the prefix is known, and any other
    token is a plain name.
    """

    def __init__(self, prefixes: Mapping[str, str], aliases: Mapping[str, str]) -> None:
        self.prefixes = dict(prefixes)
        self.aliases = dict(aliases)
        self._prefix_of = {namespace: prefix for prefix, namespace in sorted(prefixes.items())}
        self._alias_of = {name: token for token, name in aliases.items()}

    def name_of(self, token: str) -> str:
        if token in self.aliases:
            return self.aliases[token]
        prefix, separator, local = token.partition(SEPARATOR)
        return self.prefixes[prefix] + local if separator and prefix in self.prefixes else token

    def has_alias(self, name: str) -> bool:
        return name in self._alias_of

    def token_of(self, name: str) -> str | None:
        """None until `add` has made room for the name."""
        if name in self._alias_of:
            return self._alias_of[name]
        if not is_iri(name) and SEPARATOR in name:
            # A later prefix could change the meaning of such a name, so it needs an alias to itself.
            return None
        token = self._shortened(name) if is_iri(name) else name
        return token if token is not None and self.can_stand_for(token, name) else None

    def add(self, names: Iterable[str], tokens_in_use: Iterable[str]) -> None:
        taken = {token.partition(SEPARATOR)[0] for token in (*tokens_in_use, *self.aliases)}
        numbered = (f"ns{number}" for number in count())
        for name in sorted(names):
            if is_iri(name) and (namespace := _split(name)[0]) not in self._prefix_of:
                prefix = _USUAL_PREFIXES.get(namespace)
                if prefix is None or prefix in self.prefixes:
                    prefix = next(
                        free for free in numbered if free not in taken and free not in self.prefixes
                    )
                self.prefixes[prefix] = namespace
                self._prefix_of[namespace] = prefix
            if self.token_of(name) is None:
                token = self._new_alias(name)
                self.aliases[token] = name
                self._alias_of[name] = token

    def _shortened(self, iri: str) -> str | None:
        namespace, local = _split(iri)
        return self._prefix_of[namespace] + SEPARATOR + local if namespace in self._prefix_of else None

    def can_stand_for(self, token: str, name: str) -> bool:
        return bool(_SAFE.fullmatch(token)) and not is_reserved(token) and self.name_of(token) == name

    def _new_alias(self, name: str) -> str:
        if self.can_stand_for(name, name) and not is_iri(name):
            return name
        readable = (self._shortened(name) or name)[:60]
        # Single underscores, or n10s would look for a prefix.
        return re.sub(r"[\W_]+", "_", f"_{readable}_{sha256(name.encode()).hexdigest()[:12]}")


def _split(iri: str) -> tuple[str, str]:
    """Namespace and local name, cut where neosemantics cuts."""
    cut = iri.find("#") + 1 or iri.rfind("/") + 1 or iri.rfind(":") + 1
    return iri[:cut], iri[cut:]
