"""The RDF syntaxes, parsed by Oxigraph."""

import io
import logging
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from hashlib import sha256
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyoxigraph import BlankNode, DefaultGraph, Literal, NamedNode, Quad, RdfFormat, parse

from kbgraph.errors import InputError
from kbgraph.formats import terms
from kbgraph.formats.batches import Row, rewritten_where, tables_of
from kbgraph.formats.detect import Syntax
from kbgraph.formats.files import InputFile
from kbgraph.formats.ntriples import split_simple_lines
from kbgraph.formats.xml_check import check_xml

_FORMATS = {
    "nt": RdfFormat.N_TRIPLES,
    "nq": RdfFormat.N_QUADS,
    "ttl": RdfFormat.TURTLE,
    "trig": RdfFormat.TRIG,
    "rdf": RdfFormat.RDF_XML,
    "jsonld": RdfFormat.JSON_LD,
}
_BLOCK_BYTES = 1 << 24
# The parser refuses `@prefix : <#>` without a base, so such a file gets this one, which is removed again.
_STAND_IN_BASE = "relative://kbgraph/"
_NAME_COLUMNS = ("subject", "predicate", "object", "datatype")

_log = logging.getLogger("kbgraph")


def read_rdf(file: InputFile, syntax: Syntax) -> Iterator[pa.Table]:
    if syntax == "rdf":
        check_xml(file)
    document = _Document(file, syntax)
    try:
        yield from document.read()
    except SyntaxError as error:
        raise _explain(file, syntax, error) from error
    document.warn()


def warn_of_losses(source: str, *, in_named_graphs: int, graph_count: int, triple_terms: int = 0) -> None:
    losses = []
    if in_named_graphs:
        losses.append(
            f"the names of {graph_count:,} named graph(s) are left out, "
            f"and their {in_named_graphs:,} triple(s) are kept"
        )
    if triple_terms:
        losses.append(f"{triple_terms:,} statement(s) whose object is a triple term are left out")
    if losses:
        _log.warning("%s: %s.", source, "; ".join(losses))


class _Document:
    """One file being read: its blank nodes, and what it has that deserves a warning."""

    def __init__(self, file: InputFile, syntax: Syntax) -> None:
        self._file = file
        self._format = _FORMATS[syntax]
        self._is_line_based = syntax in ("nt", "nq")
        self._base = None if self._is_line_based else _base_for(file)
        self._blank_numbers: dict[str, int] = {}
        self._graphs: set[object] = set()
        self._in_named_graphs = 0
        self._triple_terms = 0
        self._invalid_iris: set[str] = set()

    def read(self) -> Iterator[pa.Table]:
        if not self._is_line_based:
            with self._file.open() as stream:
                yield from self._parse(io.BufferedReader(stream, 1 << 16))
            return
        for block in self._file.blocks(_BLOCK_BYTES):
            simple, other_lines = split_simple_lines(block)
            yield pa.concat_tables([_with_plain_names(simple), *self._parse(other_lines)])

    def warn(self) -> None:
        warn_of_losses(
            self._file.name,
            in_named_graphs=self._in_named_graphs,
            graph_count=len(self._graphs),
            triple_terms=self._triple_terms,
        )
        if self._invalid_iris:
            _log.warning(
                "%s: %s IRI(s) are relative or not valid, such as <%s>. They are kept as written.",
                self._file.name,
                f"{len(self._invalid_iris):,}",
                min(self._invalid_iris)[:200],
            )

    def _parse(self, content: Any) -> Iterator[pa.Table]:
        # Real dumps have faulty IRIs, so parsing is lenient, and `_check` looks at what it let through.
        for batch in tables_of(self._rows(parse(content, self._format, base_iri=self._base, lenient=True))):
            if self._base:
                batch = _renamed(batch, self._base, lambda iri: iri.removeprefix(_STAND_IN_BASE))
            self._check(batch)
            yield _with_plain_names(batch)

    def _rows(self, quads: Iterable[Quad]) -> Iterator[Row]:
        for quad in quads:
            subject, target = quad.subject, quad.object
            name = subject.value if type(subject) is NamedNode else self._blank_node(subject)
            if type(target) is NamedNode:
                yield name, quad.predicate.value, target.value, None, None
            elif type(target) is Literal:
                language = target.language
                if language and target.direction:
                    language = f"{language}--{target.direction}"
                yield name, quad.predicate.value, target.value, target.datatype.value, language
            elif type(target) is BlankNode:
                yield name, quad.predicate.value, self._blank_node(target), None, None
            else:
                self._triple_terms += 1
                continue
            if type(quad.graph_name) is not DefaultGraph:
                self._graphs.add(quad.graph_name)
                self._in_named_graphs += 1

    def _blank_node(self, node: Any) -> str:
        label: str = node.value
        if terms.is_own_blank_label(label):
            return terms.BLANK_PREFIX + label
        if not self._is_line_based:
            # The parser gives anonymous nodes random labels; their order of appearance is stable.
            label = str(self._blank_numbers.setdefault(label, len(self._blank_numbers)))
        return terms.blank_node(self._content_hash, label)

    @cached_property
    def _content_hash(self) -> str:
        digest = sha256()
        for block in self._file.blocks():
            digest.update(block)
        return digest.hexdigest()

    def _check(self, batch: pa.Table) -> None:
        entities = batch["object"].filter(pc.is_null(batch["datatype"]))
        columns = (batch["subject"], batch["predicate"], entities, batch["datatype"])
        names = pc.unique(pa.chunked_array([chunk for column in columns for chunk in column.chunks]))
        for name in names.drop_null().to_pylist():
            if terms.is_valid_iri(name):
                continue
            if re.search(r"[\r\n]|\s<", name):
                start = name.splitlines()[0]
                cause = f"the IRI that starts with <{start[:200]} is not closed"
                raise self._file.error(cause, self._file.line_with(start))
            self._invalid_iris.add(name)
        for tag in pc.unique(batch["language"]).drop_null().to_pylist():
            if not re.fullmatch(terms.LANGUAGE_TAG, tag):
                _, line = _first_error(self._file, self._format, lenient=False) or ("", None)
                raise self._file.error(f"{tag!r} is not a language tag", line)


def _base_for(file: InputFile) -> str | None:
    with file.open() as stream:
        has_relative_prefix = re.search(rb"(?im)^\s*@?prefix\s+\S*:\s*<[^:>]*>", stream.read(1 << 16))
    return _STAND_IN_BASE if has_relative_prefix else None


def _with_plain_names(batch: pa.Table) -> pa.Table:
    return _renamed(batch, terms.NAME_PREFIX, terms.name_of)


def _renamed(batch: pa.Table, prefix: str, rename: Callable[[str], str]) -> pa.Table:
    """Applies `rename` to every IRI that starts with `prefix`."""
    for position, title in enumerate(_NAME_COLUMNS):
        chosen = pc.fill_null(pc.starts_with(batch[title], prefix), False)
        if title == "object":
            chosen = pc.and_(chosen, pc.is_null(batch["datatype"]))
        batch = batch.set_column(position, title, rewritten_where(batch[title], chosen, rename))
    return batch


class _LineFeed(io.RawIOBase):
    """Hands out at most a line at a time, which shows where a parser without positions stopped."""

    def __init__(self, file: InputFile) -> None:
        self.line = 0
        self._lines = file.lines()
        self._current = io.BytesIO()

    def read(self, size: int = -1) -> bytes:
        if data := self._current.read(size):
            return data
        self._current = io.BytesIO(next(self._lines, b""))
        data = self._current.read(size)
        self.line += bool(data)
        return data


def _first_error(file: InputFile, rdf_format: RdfFormat, *, lenient: bool) -> tuple[str, int] | None:
    feed: Any = _LineFeed(file)
    try:
        for _ in parse(feed, rdf_format, lenient=lenient):
            pass
    except SyntaxError as error:
        return error.msg, error.lineno or feed.line
    return None


def _explain(file: InputFile, syntax: Syntax, error: SyntaxError) -> InputError:
    message, line = error.msg, error.lineno
    if "LoadDocumentCallback" in message:
        return _remote_context_error(file)
    if line is None or syntax in ("nt", "nq"):
        message, line = _first_error(file, _FORMATS[syntax], lenient=True) or (message, None)
    if syntax in ("nt", "nq"):
        message, line = _bad_line_near(file, _FORMATS[syntax], line) or (message, line)
    cause = re.sub(r"^Parser error (at|between) line [^:]*: ", "", message)
    return file.error(f"not valid {_FORMATS[syntax].name}: {cause[:300]}", line)


def _bad_line_near(file: InputFile, rdf_format: RdfFormat, reported: int | None) -> tuple[str, int] | None:
    """An unclosed quote or bracket is noticed only later, so the lines before are tried one by one."""
    for number, line in enumerate(file.lines(), 1):
        if reported is None or number > reported:
            break
        if number > reported - 1000:
            try:
                list(parse(line, rdf_format, lenient=True))
            except SyntaxError as error:
                return error.msg.replace("end of file", "end of line"), number
    return None


def _remote_context_error(file: InputFile) -> InputError:
    text = b"".join(file.blocks()).decode(errors="replace")
    found = re.search(r'"@(?:context|import)"\s*:\s*(?:\[\s*(?:\{[^{}]*\}\s*,\s*)*)?"([^"]*)"', text)
    context = f"the context {found[1]}" if found else "a context"
    return file.error(
        f"{context} is in another document, and kbgraph opens none. Copy its content into the file",
        text.count("\n", 0, found.start(1)) + 1 if found else None,
    )
