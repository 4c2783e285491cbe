"""Reads the node and relationship files of `neo4j-admin database import`, and Neptune's, which are alike."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.property_graphs.collector import ID_SEPARATOR, NodeId, Section, label_of_space
from kbgraph.formats.property_graphs.file_names import label_from_name, type_from_name
from kbgraph.formats.property_graphs.property_graph import Properties
from kbgraph.formats.property_graphs.table_rows import Row, add_rows
from kbgraph.formats.property_graphs.text_values import TYPES, Parse, map_of, parser_of
from kbgraph.formats.property_graphs.values import storable
from kbgraph.formats.rejected_lines import RejectedLines

_TITLE = re.compile(r"(.*?):(\w+)(\[\])?(?:\(([^()]*)\))?\s*(\{.*\})?(?:\(([^()]*)\))?", re.DOTALL)
_FIELDS = ("id", "label", "start_id", "end_id", "type", "ignore")
_OF_NEPTUNE = {"~id": "id:ID", "~label": ":LABEL", "~from": ":START_ID", "~to": ":END_ID"}
_OF_NEPTUNE_EDGES = {"~id": "id", "~label": ":TYPE"}
# Words of a header that name no type here, such as those of the incremental import.
_UNSUPPORTED = re.compile(r".*:(ACTION|[+-]LABEL|-PROPERTY)")


class Field(NamedTuple):
    """One title of a header: `name:kind[](space){options}`."""

    position: int
    name: str
    kind: str  # in lower case; empty if the title has none
    is_list: bool = False
    space: str = ""
    options: str = ""


def fields_of(titles: Sequence[str]) -> list[Field]:
    if "~id" in titles or "~from" in titles:
        renamed = _OF_NEPTUNE | (_OF_NEPTUNE_EDGES if "~from" in titles else {})
        titles = [renamed.get(title, title) for title in titles]
    return [_field(position, title) for position, title in enumerate(titles)]


def is_admin_header(titles: Sequence[str]) -> bool:
    """A row of triples, such as `ex:a rdf:type ex:label`, must not pass for one."""
    fields = fields_of(titles)
    kinds = {field.kind for field in fields}
    is_marked = any(re.search(r"^~id$|:ID\b|^:(?i:id|label)\b", title) for title in titles)
    return {"start_id", "end_id"} <= kinds or (is_marked and bool({"id", "label"} & kinds))


def _field(position: int, title: str) -> Field:
    if re.fullmatch(r"(.*:(START|END)_ID(\([^()]*\))?):\w+", title):
        title = title.rpartition(":")[0]
    found = _TITLE.fullmatch(title)
    if not found or found[2].lower() not in (*_FIELDS, *TYPES):
        return Field(position, title, "")
    # `rdfs:label` and `dc:type` are keys.
    if found[1] and found[2] in ("label", "type"):
        return Field(position, title, "")
    return Field(
        position, found[1], found[2].lower(), bool(found[3]), found[4] or found[6] or "", found[5] or ""
    )


def read_admin_csv(
    file: InputFile,
    titles: list[str],
    rows: Iterator[Row],
    section: Section,
    rejects: RejectedLines,
    *,
    name: str,
    array_delimiter: str,
) -> Iterator[None]:
    """`name` is that of the file with the header. It stands in for a label or a type that nothing gives."""
    for title in titles:
        if _UNSUPPORTED.fullmatch(title):
            raise file.error(f"the column {title} changes a graph, and kbgraph only adds to one. Remove it")
    fields = fields_of(titles)
    for field in fields:
        if not field.kind and re.search(r":(?:[A-Z_]{2,}\b|\w+\[\])", field.name):
            raise file.error(f"the column {field.name} has no known type. Those are: {', '.join(TYPES)}")
    table = _Table(file, fields, section, name, array_delimiter)
    is_of_relationships = any(field.kind == "start_id" for field in fields)
    file.found.append(f"neo4j-admin {'relationships' if is_of_relationships else 'nodes'}")
    add = table.add_relationship if is_of_relationships else table.add_node
    return add_rows(rows, len(titles), rejects, add)


class _Table:
    """Adds the rows of one file, as its header describes them."""

    def __init__(
        self, file: InputFile, fields: list[Field], section: Section, name: str, array_delimiter: str
    ) -> None:
        self._file = file
        self._section = section
        self._array_delimiter = array_delimiter
        self._fields = {kind: [field for field in fields if field.kind == kind] for kind in _FIELDS}
        ids = self._fields["id"]
        stored = [field for field in fields if field.name and field.kind not in _FIELDS[1:]]
        self._columns = [(field.position, field.name, self._parser(field)) for field in stored]
        declared = (map_of(field.options).get("label") for field in ids)
        self._common_labels = set(filter(None, [file.options.nodes, *declared]))
        self._default_label = label_of_space(ids[0].space) if ids and ids[0].space else label_from_name(name)
        self._default_type = type_from_name(name)
        self._notes: set[str] = set()

    def add_node(self, line: int, cells: list[Any]) -> None:
        labels = set(self._common_labels)
        for field in self._fields["label"]:
            cell = cells[field.position] or ""
            items = cell if isinstance(cell, list) else str(cell).split(self._array_delimiter)
            labels.update(filter(None, map(str.strip, items)))
        if not labels and not self._fields["label"]:
            labels = {self._default_label}
            self._note(f"it has no :LABEL, so its nodes get the label {self._default_label}")
        node_id = self._id("id", cells) if self._fields["id"] else None
        self._section.add_node(node_id, tuple(sorted(labels)), self._properties(cells))

    def add_relationship(self, line: int, cells: list[Any]) -> None:
        if self._fields["type"]:
            if not (kind := str(cells[self._fields["type"][0].position] or "").strip()):
                raise ValueError("the :TYPE is empty")
        else:
            kind = self._default_type
            self._note(f"it has no :TYPE, so its relationships get the type {kind}")
        start = self._id("start_id", cells)
        self._section.add_relationship(start, kind, self._id("end_id", cells), self._properties(cells), line)

    def _note(self, message: str) -> None:
        if message not in self._notes:
            self._notes.add(message)
            self._file.warn(message)

    def _id(self, kind: str, cells: list[Any]) -> NodeId:
        """Several columns make one id, which a relationship may also give in one column."""
        fields = self._fields[kind]
        parts = [cells[field.position] for field in fields]
        if None in parts or "" in parts:
            raise ValueError(f"the :{kind.upper()} is empty")
        return fields[0].space, ID_SEPARATOR.join(map(str, parts))

    def _properties(self, cells: list[Any]) -> Properties:
        properties: Properties = {}
        for position, key, parse in self._columns:
            cell = cells[position]
            if type(cell) is not str:
                if cell is not None:
                    properties |= storable({key: cell}, self._section.stored_as_text)
            elif cell or parse is str:
                try:
                    properties[key] = parse(cell)
                except ValueError as error:
                    raise ValueError(f"{cell[:60]!r} in the column {key} cannot be read: {error}") from None
        return properties

    def _parser(self, field: Field) -> Parse:
        options = map_of(field.options)
        kind = options.get("id-type", "string").lower() if field.kind == "id" else field.kind
        parse = parser_of(
            options.get("coordinatetype", "float").lower() if kind == "vector" else kind, options
        )
        if not (field.is_list or kind == "vector"):
            return parse
        delimiter = ";" if kind == "vector" else self._array_delimiter
        return lambda text: list(map(parse, text.split(delimiter)))
