"""Wraps Oxigraph's parser, and adds the checks that its lenient mode lacks."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, parse

from kbgraph.formats.file_options import File
from kbgraph.formats.input_file import ChunkReader
from kbgraph.formats.rdf.nesting_check import check_nesting
from kbgraph.formats.terms import LANGUAGE_TAG

FORMATS = {
    "nt": RdfFormat.N_TRIPLES,
    "nq": RdfFormat.N_QUADS,
    "ttl": RdfFormat.TURTLE,
    "trig": RdfFormat.TRIG,
    "rdf": RdfFormat.RDF_XML,
    "jsonld": RdfFormat.JSON_LD,
}
LINE_BASED = ("nt", "nq")
# For a parser that insists on a base where the file has none. It never reaches a name.
PLACEHOLDER_BASE = "relative://kbgraph/"

_UNCLOSED_IRI = re.compile(r"[\r\n]|\s<")
_LANGUAGE_TAG = re.compile(LANGUAGE_TAG)


@dataclass(frozen=True)
class Parser:
    """Parses one RDF syntax into quads, within the file's limits."""

    syntax: str
    options: File
    base: str | None = None
    # Real dumps have faulty IRIs, so only --strict refuses those.
    is_strict: bool = False

    def quads(self, pieces: Iterable[bytes]) -> Iterator[Quad]:
        if self.syntax != "rdf":
            limits = {"deepest": self.options.max_nesting, "longest": self.options.max_line}
            pieces = check_nesting(pieces, is_json=self.syntax == "jsonld", **limits)
        stream: Any = ChunkReader(pieces)
        return parse(stream, FORMATS[self.syntax], base_iri=self.base, lenient=not self.is_strict)

    def checked_quads(self, pieces: Iterable[bytes]) -> Iterator[Quad]:
        """Slow. A reader checks each distinct name instead, and comes here to find a fault's place."""
        for quad in self.quads(pieces):
            target = quad.object
            for term in (quad.subject, quad.predicate, target, quad.graph_name):
                if type(term) is NamedNode:
                    check_iri(term.value)
            if type(target) is Literal:
                check_iri(target.datatype.value)
                check_language(target.language)
            yield quad

    def fault_in(self, text: bytes) -> str | None:
        try:
            for _ in self.checked_quads([text + b"\n"]):
                pass
        except SyntaxError as error:
            return cause_of(error)
        return None


def check_iri(name: str) -> None:
    if _UNCLOSED_IRI.search(name):
        start = name.splitlines()[0][:200]
        raise SyntaxError(f"the IRI that starts with <{start} is not closed", (None, None, None, start))


def check_language(tag: str | None) -> None:
    if tag and not _LANGUAGE_TAG.fullmatch(tag):
        raise SyntaxError(f"{tag!r} is not a language tag")


def cause_of(error: SyntaxError) -> str:
    cause = re.sub(r"^Parser error (at|between) line [^:]*: ", "", error.msg)[:300]
    return cause + ". Name the file's encoding with --encoding" * ("UTF-8" in cause.upper())
