"""Makes RDF/XML safe for the RDF parser: expat reads it first, and it is written out again as plain XML.

That one would accept a file cut short, expand entities without bound, keep CRLF in literals, and
leave XML literals in a form that is not canonical.
"""

import re
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import ParseError, canonicalize
from xml.parsers import expat

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.rdf.xml_faults import xml_error
from kbgraph.graph.vocabulary import OWL, RDF

# So much text may come from entities at any ratio.
_RATIO_EXEMPT_BYTES = 1 << 23
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;", "\n": "&#10;", "\t": "&#9;"}
_IN_TEXT = re.compile("[&<>\r]")
_IN_ATTRIBUTE = re.compile('[&<"\r\n\t]')


def plain_xml(file: InputFile, pieces: Iterable[bytes]) -> Iterator[bytes]:
    """One piece for each that is given."""
    rewriter = _Rewriter(file)
    for piece in pieces:
        yield rewriter.feed(piece, is_last=False)
    yield rewriter.feed(b"", is_last=True)


class _Rewriter:
    """Receives expat's events, and writes them out as XML without entities or a doctype."""

    def __init__(self, file: InputFile) -> None:
        self._file = file
        self._options = file.options
        self._output: list[str] = []
        self._open: list[dict[str, str]] = []  # the attributes of each open element
        self._literal: list[str] | None = None  # the content of a parseType="Literal" element
        self._literal_depth = 0
        self._read = self._written = self._text_length = self._nested_entities = 0

        parser = self._parser = expat.ParserCreate(encoding="utf-8")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.CommentHandler = lambda text: self._markup(f"<!--{text}-->")
        parser.ProcessingInstructionHandler = lambda target, data: self._markup(f"<?{target} {data}?>")
        parser.StartDoctypeDeclHandler = self._doctype
        parser.EntityDeclHandler = self._entity

    def feed(self, piece: bytes, *, is_last: bool) -> bytes:
        self._read += len(piece)
        try:
            self._parser.Parse(piece, is_last)
        except expat.ExpatError as error:
            if "amplification" in (expat.ErrorString(error.code) or ""):
                raise self._too_expanded() from error
            raise xml_error(self._file, error, self._parser.ErrorByteIndex) from error
        if self._read - max(self._parser.CurrentByteIndex, 0) > self._options.max_line + len(piece):
            raise self._too_long()
        text = "".join(self._output)
        self._output = []
        return text.encode()

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._open.append(attributes)
        self._text_length = 0
        if len(self._open) == 1:
            self._check_root(name)
        elif len(self._open) > self._options.max_nesting:
            cause = f"elements are nested more than {self._options.max_nesting:,} deep"
            raise self._file.beyond("nesting", cause, self._parser.CurrentLineNumber)
        starts_literal = self._literal is None and "Literal" in attributes.values() and self._literal_key()
        if starts_literal:
            datatype = starts_literal.replace(":parseType", ":datatype")
            attributes = {key: value for key, value in attributes.items() if key != starts_literal}
            attributes[datatype] = RDF + "XMLLiteral"
        self._write(f"<{name}{_attributes(attributes)}>")
        if starts_literal:
            self._literal = []
            self._literal_depth = len(self._open)

    def _end(self, name: str) -> None:
        if self._literal is not None and len(self._open) == self._literal_depth:
            content = "".join(self._literal)
            self._literal = None
            self._write(_IN_TEXT.sub(_escape, self._canonical(content)))
        self._open.pop()
        self._text_length = 0
        self._write(f"</{name}>")

    def _text(self, text: str) -> None:
        self._text_length += len(text)
        self._write(_IN_TEXT.sub(_escape, text))
        if self._text_length > self._options.max_line:
            raise self._too_long()

    def _markup(self, text: str) -> None:
        if self._literal is not None:
            self._write(text)

    def _write(self, text: str) -> None:
        (self._output if self._literal is None else self._literal).append(text)
        self._written += len(text)
        if self._written > _RATIO_EXEMPT_BYTES + self._options.max_expansion * self._read:
            raise self._too_expanded()

    def _literal_key(self) -> str | None:
        """The parseType attribute, unless it has company that the RDF parser must refuse."""
        keys = [key for key in self._open[-1] if not key.startswith("xml") and self._iri(key) != RDF + "ID"]
        return (
            keys[0] if len(keys) == 1 and ":" in keys[0] and self._iri(keys[0]) == RDF + "parseType" else None
        )

    def _namespaces(self) -> dict[str, str]:
        return {key: value for each in self._open for key, value in each.items() if key.startswith("xmlns")}

    def _iri(self, name: str) -> str:
        prefix, _, local = name.rpartition(":")
        return self._namespaces().get(f"xmlns:{prefix}".rstrip(":"), "") + local

    def _canonical(self, content: str) -> str:
        namespaces = _attributes({**self._namespaces(), "xmlns:kbgraph": "urn:kbgraph:wrapper"})
        try:
            wrapped = canonicalize(f"<kbgraph:w{namespaces}>{content}</kbgraph:w>", with_comments=True)
        except (ParseError, ValueError) as error:
            raise self._file.error(
                f"not a valid XML literal: {error}", self._parser.CurrentLineNumber
            ) from error
        return wrapped[wrapped.index(">") + 1 : wrapped.rindex("<")]

    def _check_root(self, name: str) -> None:
        if self._iri(name) == RDF + "RDF" or any(self._iri(key).startswith(RDF) for key in self._open[0]):
            return
        if self._iri(name) == OWL + "Ontology":
            raise self._file.error(
                "this is OWL/XML, which is not RDF. Save the ontology as RDF/XML or Turtle"
            )
        is_declared = ".rdf" in self._file.short_name.lower() or self._options.format == "rdf"
        has_namespace = self._iri(name) != name.rpartition(":")[2]
        if not (has_namespace and (is_declared or self._file.line_with(RDF))):
            raise self._file.error(f"this is XML with the root element <{name}>, not RDF/XML")

    def _doctype(self, name: str, address: str | None, *others: object) -> None:
        if address:
            self._refuse_external("the DOCTYPE", address)

    def _entity(
        self,
        name: str,
        is_parameter: bool,
        value: str | None,
        base: object,
        address: str | None,
        *others: object,
    ) -> None:
        if address:
            self._refuse_external(f"the entity {name!r}", address)
        # expat expands entities by recursion.
        self._nested_entities += "&" in (value or "")
        if self._nested_entities > self._options.max_nesting:
            cause = f"more than {self._options.max_nesting:,} entities are defined by other entities"
            raise self._file.beyond("nesting", cause, self._parser.CurrentLineNumber)

    def _refuse_external(self, what: str, address: str) -> None:
        cause = f"{what} refers to {address}, and kbgraph opens no other document"
        raise self._file.error(cause, self._parser.CurrentLineNumber)

    def _too_expanded(self) -> Exception:
        cause = f"its entities expand to more than {self._options.max_expansion:,} times its size"
        return self._file.beyond("expansion", cause, self._parser.CurrentLineNumber)

    def _too_long(self) -> Exception:
        cause = f"a literal or a tag is longer than {self._options.max_line:,} bytes"
        return self._file.beyond("line", cause, self._parser.CurrentLineNumber)


def _attributes(attributes: dict[str, str]) -> str:
    return "".join([f' {key}="{_IN_ATTRIBUTE.sub(_escape, value)}"' for key, value in attributes.items()])


def _escape(found: re.Match[str]) -> str:
    return _ESCAPES[found[0]]
