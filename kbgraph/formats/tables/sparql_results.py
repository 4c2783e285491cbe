"""Reads the results of a SPARQL SELECT in XML, and spells their terms as the cells of its TSV."""

from collections.abc import Iterator
from xml.parsers import expat

import pyarrow as pa

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.rdf.xml_faults import xml_error
from kbgraph.formats.rejected_lines import RejectedLines
from kbgraph.formats.tables.table_layout import Record, trim_cells
from kbgraph.formats.tables.typed_cells import statements_of_table
from kbgraph.formats.terms import XSD_STRING, Literal, format_literal

_LANGUAGE = "http://www.w3.org/XML/1998/namespace lang"
_BINDING_DEPTH = 4  # sparql, results, result, binding


def term_of(kind: str, value: str, datatype: str, language: str) -> str:
    if kind == "uri":
        return f"<{value}>"
    if kind == "bnode":
        return f"_:{value}"
    return format_literal(Literal(value, datatype or XSD_STRING, language or None))


def read_sparql_xml(file: InputFile, rejects: RejectedLines) -> Iterator[pa.Table]:
    file.found.append("SPARQL results in XML")
    records = _Results(file).records()
    if header := next(records, None):
        yield from statements_of_table(file, records, rejects, header)


class _Results:
    """Receives expat's events, and makes a row of the variables and one of each result."""

    def __init__(self, file: InputFile) -> None:
        self._file = file
        self._ready: list[Record] = []
        self._variables: list[str] = []
        self._row: dict[str, str] = {}
        self._open: list[dict[str, str]] = []  # the attributes of each open element
        self._texts: list[str] = []
        parser = self._parser = expat.ParserCreate(encoding="utf-8", namespace_separator=" ")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.StartDoctypeDeclHandler = self._doctype

    def records(self) -> Iterator[Record]:
        try:
            for chunk in self._file.chunks():
                self._parser.Parse(chunk, False)
                yield from self._ready
                self._ready = []
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise xml_error(self._file, error, self._parser.ErrorByteIndex) from error
        yield from self._ready

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._open.append(attributes)
        self._texts = []
        if len(self._open) > self._file.options.max_nesting:
            cause = f"elements are nested more than {self._file.options.max_nesting:,} deep"
            raise self._file.beyond("nesting", cause, self._parser.CurrentLineNumber)

    def _end(self, name: str) -> None:
        kind = name.rpartition(" ")[2]
        attributes = self._open.pop()
        if kind == "variable":
            self._variables.append(attributes.get("name", ""))
        elif kind == "head" and self._variables:
            self._ready.append(Record(0, [f"?{variable}" for variable in self._variables]))
        elif kind in ("uri", "bnode", "literal") and len(self._open) == _BINDING_DEPTH:
            text = "".join(self._texts)
            self._row[self._open[-1].get("name", "")] = term_of(
                kind,
                text if kind == "literal" else text.strip(),
                attributes.get("datatype", ""),
                attributes.get(_LANGUAGE, ""),
            )
        elif kind == "result":
            if cells := trim_cells([self._row.get(variable, "") for variable in self._variables]):
                self._ready.append(Record(self._parser.CurrentLineNumber, cells))
            self._row = {}

    def _text(self, text: str) -> None:
        self._texts.append(text)
        if len(self._texts) > 1 and sum(map(len, self._texts)) > self._file.options.max_line:
            cause = f"a literal is longer than {self._file.options.max_line:,} bytes"
            raise self._file.beyond("line", cause, self._parser.CurrentLineNumber)

    def _doctype(self, *_: object) -> None:
        raise self._file.error("SPARQL's results have no DOCTYPE. Remove it", self._parser.CurrentLineNumber)
