"""Reads what apoc.export.json writes: JSON lines, an array, or an object of `nodes` and `rels`.

Nodes and relationships are found at any depth, so the rows and paths of apoc.export.json.query are read too.
"""

from collections.abc import Iterator
from typing import Any

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.property_graphs.collector import NodeId, Section
from kbgraph.formats.property_graphs.json_values import is_json_lines, read_json_records
from kbgraph.formats.property_graphs.property_graph import Labels, Properties
from kbgraph.formats.property_graphs.text_values import typed_json
from kbgraph.formats.property_graphs.values import storable
from kbgraph.formats.rejected_lines import RejectedLines

# Beside "properties", kbgraph's export names the types that JSON lacks. APOC ignores it.
TYPES_FIELD = "propertyTypes"

_KINDS = ("node", "relationship")


def read_apoc_json(file: InputFile, section: Section, rejects: RejectedLines) -> Iterator[None]:
    has_lines = is_json_lines(file)
    file.found.append("APOC JSON lines" if has_lines else "APOC JSON")
    section.unit = "line" if has_lines else "record"
    return read_json_records(file, rejects, _records_in, _Records(section).add)


def _records_in(value: Any) -> list[dict[str, Any]]:
    if type(value) is dict and value.get("type") in _KINDS:
        return [value]
    found = []
    waiting = [value]
    while waiting:
        item = waiting.pop()
        if type(item) is dict:
            if item.get("type") in _KINDS:
                found.append(item)
            elif "id" in item and "type" in item and ("labels" in item or "start" in item):
                raise ValueError(
                    f'the "type" {str(item["type"])[:40]!r} is neither "node" nor "relationship"'
                )
            else:
                waiting += reversed(item.values())
        elif type(item) is list:
            waiting += reversed(item)
    # A row of a query may hold nothing but nulls, and an export may be empty.
    if not found and any(value.values() if type(value) is dict else [value]):
        raise ValueError('this has no "type": "node" and no "type": "relationship"')
    return found


class _Records:
    """Adds one file's records to its section."""

    def __init__(self, section: Section) -> None:
        self._section = section
        self._labels: dict[str, Labels] = {}
        self._relationships: set[tuple[str, NodeId, str, NodeId]] = set()

    def add(self, record: dict[str, Any], line: int) -> None:
        """Raises ValueError."""
        if record["type"] == "node":
            self._section.add_node(_id_of(record, "node"), self._labels_of(record), self._properties(record))
            return
        kind = record.get("label")
        if type(kind) is not str or not kind:
            raise ValueError('the relationship has no "label"')
        start = self._end(record, "start")
        end = self._end(record, "end")
        if "id" in record:
            # The rows of a query repeat a relationship.
            identity = (str(record["id"]), start, kind, end)
            if identity in self._relationships:
                return
            self._relationships.add(identity)
        self._section.add_relationship(start, kind, end, self._properties(record), line)

    def _end(self, record: dict[str, Any], which: str) -> NodeId:
        end = record.get(which)
        if type(end) is not dict:
            raise ValueError(f'the relationship has no "{which}" node')
        node_id = _id_of(end, which)
        section = self._section
        is_new = node_id not in section.nodes and node_id not in section.ends_described
        if is_new and ("labels" in end or "properties" in end):
            section.ends_described[node_id] = (self._labels_of(end), self._properties(end))
        return node_id

    def _labels_of(self, record: dict[str, Any]) -> Labels:
        listed = record.get("labels") or []
        if (key := repr(listed)) not in self._labels:
            if type(listed) is not list or not all(type(label) is str and label for label in listed):
                raise ValueError('"labels" must be a list of names')
            self._labels[key] = tuple(sorted(set(listed)))
        return self._labels[key]

    def _properties(self, record: dict[str, Any]) -> Properties:
        given = record.get("properties")
        if given is None:
            return {}
        if type(given) is not dict:
            raise ValueError('"properties" must be an object')
        if type(kinds := record.get(TYPES_FIELD)) is dict:
            for key in kinds.keys() & given.keys():
                try:
                    given[key] = typed_json(given[key], str(kinds[key]))
                except ValueError as error:
                    raise ValueError(f"the property {key} cannot be read: {error}") from None
        return storable(given, self._section.stored_as_text)


def _id_of(record: dict[str, Any], what: str) -> NodeId:
    value = record.get("id")
    if type(value) is not str and type(value) is not int:
        raise ValueError(f'the {what} has no "id"')
    return "", str(value)
