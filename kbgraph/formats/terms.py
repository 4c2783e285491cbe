"""Converts names and literals to N-Triples syntax and back. Every name has a spelling that is valid RDF."""

import re
from hashlib import blake2b
from typing import NamedTuple
from urllib.parse import quote, unquote

from pyoxigraph import NamedNode

from kbgraph.graph.vocabulary import BLANK_PREFIX, RDF, XSD

# A name that is no valid IRI is exported under this prefix, and import takes the prefix off again.
NAME_PREFIX = "urn:kbgraph:name:"
XSD_STRING = XSD + "string"
LANGUAGE_TAG = r"[a-zA-Z]+(?:-[a-zA-Z0-9]+)*(?:--(?:ltr|rtl))?"

_OWN_BLANK_LABEL = re.compile(r"kb[0-9a-f]{32}")
_LITERAL = re.compile(rf'"(.*)"(?:@({LANGUAGE_TAG})|\^\^(?:<([^<>]*)>|([^\s"<>]+)))?', re.DOTALL)
_ESCAPE = re.compile(
    r"\\((?:u|U0000)(?![dD][89a-fA-F])[0-9a-fA-F]{4}|U00(?:0[1-9a-fA-F]|10)[0-9a-fA-F]{4}|.)"
)
_UNESCAPED = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f", '"': '"', "'": "'", "\\": "\\"}
_NEEDS_ESCAPE = re.compile('[\x00-\x1f"\\\\\x7f\x85\u2028\u2029]')
_ESCAPED = {character: "\\" + letter for letter, character in _UNESCAPED.items()}


class Literal(NamedTuple):
    """An RDF literal: a value's text, with its datatype and its language."""

    text: str
    datatype: str = XSD_STRING
    language: str | None = None


def language_literal(text: str, language: str) -> Literal:
    return Literal(text, RDF + ("dirLangString" if "--" in language else "langString"), language.lower())


def is_valid_iri(name: str) -> bool:
    try:
        NamedNode(name)
    except ValueError:
        return False
    return True


def iri_of(name: str) -> str:
    if ":" in name and not name.startswith(NAME_PREFIX) and is_valid_iri(name):
        return name
    return name_as_urn(name)


def name_as_urn(name: str) -> str:
    return NAME_PREFIX + quote(name, safe="/:@!$&'()*+,;=")


def name_of(iri: str) -> str:
    return unquote(iri[len(NAME_PREFIX) :]) if iri.startswith(NAME_PREFIX) else iri


def blank_node(scope: str, label: str) -> str:
    """The name of the blank node that `scope`, one document, calls `label`."""
    digest = blake2b(f"{scope} {label}".encode(), digest_size=16)
    return f"{BLANK_PREFIX}kb{digest.hexdigest()}"


def is_own_blank_label(label: str) -> bool:
    """Export writes such labels. They mean one node in every file, so an export can be imported again."""
    return _OWN_BLANK_LABEL.fullmatch(label) is not None


def format_entity(name: str) -> str:
    if not name.startswith(BLANK_PREFIX):
        return f"<{iri_of(name)}>"
    if not is_own_blank_label(name.removeprefix(BLANK_PREFIX)):
        name = blank_node("", name)
    return "_:" + name.removeprefix(BLANK_PREFIX)


def format_literal(literal: Literal) -> str:
    text = _NEEDS_ESCAPE.sub(lambda found: _ESCAPED.get(found[0]) or f"\\u{ord(found[0]):04X}", literal.text)
    if literal.language:
        return f'"{text}"@{literal.language}'
    return f'"{text}"' if literal.datatype == XSD_STRING else f'"{text}"^^<{iri_of(literal.datatype)}>'


def parse_literal(term: str) -> Literal | None:
    """None if `term` is no literal. A datatype may also be written as in YAGO: `xsd:date`."""
    found = _LITERAL.fullmatch(term)
    if not found:
        return None
    text, language, datatype, short_datatype = found.groups()
    if "\\" in text:
        text = _ESCAPE.sub(_unescape, text)
    if language:
        return language_literal(text, language)
    if short_datatype:
        return Literal(text, re.sub("^xsd:", XSD, short_datatype))
    return Literal(text) if datatype is None else Literal(text, name_of(datatype))


def _unescape(found: re.Match[str]) -> str:
    code = found[1]
    return chr(int(code[1:], 16)) if len(code) > 1 else _UNESCAPED.get(code, found[0])
