"""Turns the quads of one RDF document into statements: names its blank nodes and collects warnings."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyoxigraph import BlankNode, DefaultGraph, Literal, NamedNode, Quad

from kbgraph.formats import terms
from kbgraph.formats.batches import Row, map_strings_where, tables_of
from kbgraph.formats.input_file import InputFile
from kbgraph.formats.rdf.parser import LINE_BASED, PLACEHOLDER_BASE, Parser, check_iri, check_language
from kbgraph.graph.vocabulary import BLANK_PREFIX

_NAME_COLUMNS = ("subject", "predicate", "object", "datatype")
# The parser gives anonymous nodes random labels like this.
_RANDOM_LABEL = re.compile(r"[0-9a-f]{20,32}")


@dataclass
class ParseWarnings:
    """Counts what an RDF file has that kbgraph leaves out or doubts, to warn about each kind once."""

    graphs: set[object] = field(default_factory=set)
    in_named_graphs: int = 0
    triple_terms: int = 0
    invalid_iris: set[str] = field(default_factory=set)

    def include(self, other: "ParseWarnings") -> None:
        self.graphs |= other.graphs
        self.in_named_graphs += other.in_named_graphs
        self.triple_terms += other.triple_terms
        self.invalid_iris |= other.invalid_iris

    def messages(self) -> Iterator[str]:
        losses = []
        if self.in_named_graphs:
            losses.append(
                f"the names of {len(self.graphs):,} named graph(s) are left out, "
                f"and their {self.in_named_graphs:,} triple(s) are kept"
            )
        if self.triple_terms:
            losses.append(f"{self.triple_terms:,} statement(s) whose object is a triple term are left out")
        if losses:
            yield "; ".join(losses)
        if self.invalid_iris:
            yield (
                f"{len(self.invalid_iris):,} IRI(s) are relative or not valid, such as "
                f"<{min(self.invalid_iris)[:200]}>. They are kept as written"
            )


class Document:
    """Converts one RDF file's quads to tables. Blank nodes get the same names at every reading."""

    def __init__(self, file: InputFile, parser: Parser) -> None:
        self._file = file
        self._parser = parser
        self._blank_numbers: dict[str, int] = {}

    def tables(self, pieces: Iterable[bytes], warnings: ParseWarnings) -> Iterator[pa.Table]:
        for batch in tables_of(self._rows(self._parser.quads(pieces), warnings)):
            if self._parser.base == PLACEHOLDER_BASE:
                batch = _renamed(batch, PLACEHOLDER_BASE, lambda iri: iri.removeprefix(PLACEHOLDER_BASE))
            _check(batch, warnings)
            yield with_plain_names(batch)

    def _rows(self, quads: Iterable[Quad], warnings: ParseWarnings) -> Iterator[Row]:
        for quad in quads:
            subject = quad.subject
            target = quad.object
            name = subject.value if type(subject) is NamedNode else self._blank_node(subject)
            if type(target) is NamedNode:
                yield name, quad.predicate.value, target.value, None, None
            elif type(target) is Literal:
                language = target.language
                if language and target.direction:
                    language = f"{language}--{target.direction}"
                # xml:lang="" takes a language away.
                datatype = terms.XSD_STRING if language == "" else target.datatype.value
                yield (
                    name,
                    quad.predicate.value,
                    target.value,
                    datatype,
                    language.lower() if language else None,
                )
            elif type(target) is BlankNode:
                yield name, quad.predicate.value, self._blank_node(target), None, None
            else:
                warnings.triple_terms += 1
                continue
            if type(quad.graph_name) is not DefaultGraph:
                warnings.graphs.add(quad.graph_name)
                warnings.in_named_graphs += 1

    def _blank_node(self, node: Any) -> str:
        label: str = node.value
        if terms.is_own_blank_label(label):
            return BLANK_PREFIX + label
        if self._parser.syntax not in LINE_BASED and _RANDOM_LABEL.fullmatch(label):
            # Their order of appearance is stable.
            label = f"#{self._blank_numbers.setdefault(label, len(self._blank_numbers))}"
        return terms.blank_node(self._content_hash, label)

    @cached_property
    def _content_hash(self) -> str:
        """Of the text, so that compression, encoding and line ends make no difference."""
        digest = sha256()
        for chunk in self._file.chunks():
            digest.update(chunk.translate(None, b"\r\n"))
        return digest.hexdigest()


def with_plain_names(batch: pa.Table) -> pa.Table:
    return _renamed(batch, terms.NAME_PREFIX, terms.name_of)


def _check(batch: pa.Table, warnings: ParseWarnings) -> None:
    entities = batch["object"].filter(pc.is_null(batch["datatype"]))
    columns = (batch["subject"], batch["predicate"], entities, batch["datatype"])
    names = pc.unique(pa.chunked_array([chunk for column in columns for chunk in column.chunks]))
    for name in names.drop_null().to_pylist():
        if not terms.is_valid_iri(name):
            check_iri(name)
            warnings.invalid_iris.add(name)
    for tag in pc.unique(batch["language"]).drop_null().to_pylist():
        check_language(tag)


def _renamed(batch: pa.Table, prefix: str, rename: Callable[[str], str]) -> pa.Table:
    """Applies `rename` to every IRI that starts with `prefix`."""
    for position, title in enumerate(_NAME_COLUMNS):
        chosen = pc.fill_null(pc.starts_with(batch[title], prefix), False)
        if title == "object":
            chosen = pc.and_(chosen, pc.is_null(batch["datatype"]))
        batch = batch.set_column(position, title, map_strings_where(batch[title], chosen, rename))
    return batch
