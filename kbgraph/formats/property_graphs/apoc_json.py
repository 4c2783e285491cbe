"""Reads what apoc.export.json writes: JSON lines, an array, or an object of `nodes` and `rels`.

Nodes and relationships are found at any depth, so the rows and paths of apoc.export.json.query are read too.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.property_graphs.collector import NodeId, Section
from kbgraph.formats.property_graphs.property_graph import Labels, Properties
from kbgraph.formats.property_graphs.values import storable
from kbgraph.formats.rejected_lines import RejectedLines

_BLOCK_BYTES = 1 << 20
_SURROGATE = re.compile(rb"\\u[dD][89a-fA-F]")


def read_apoc_json(file: InputFile, section: Section, rejects: RejectedLines) -> Iterator[None]:
    """Yields now and then, so that progress can be shown."""
    records = _Records(file, section)
    if _is_json_lines(file):
        file.found.append("APOC JSON lines")
        yield from _read_lines(file, records, rejects)
    else:
        file.found.append("APOC JSON")
        section.unit = rejects.unit = "record"
        for number, record in enumerate(_records_in(_document(file)), 1):
            try:
                records.add(record, number)
            except ValueError as error:
                rejects.add(number, json.dumps(record).encode(), str(error))


def _is_json_lines(file: InputFile) -> bool:
    """The other shapes may be all on one line too, but start differently."""
    head = file.head().lstrip()
    if re.match(rb'\[|\{\s*"(nodes|rels)"\s*:\s*[\[{]', head):
        return bool(re.match(rb"\{[^\n]*\}\s*\n\{", head))
    return not re.match(rb"\{[ \t]*[\r\n]", head)


def _read_lines(file: InputFile, records: "_Records", rejects: RejectedLines) -> Iterator[None]:
    decode = json.JSONDecoder().decode
    deepest = file.options.max_nesting
    for first, block in file.numbered_blocks(_BLOCK_BYTES):
        has_surrogates = _SURROGATE.search(block)
        for number, line in enumerate(block.splitlines(), first):
            if not line or line.isspace():
                continue
            if len(line) > deepest and line.count(b"{") + line.count(b"[") > deepest:
                _check_nesting(file, line, number)
            try:
                value = decode(line.decode())
                if has_surrogates:
                    _check_characters(value)
                found = _records_in(value)
                if not found:
                    raise ValueError("this is no node and no relationship")
                for record in found:
                    records.add(record, number)
            except RecursionError:
                raise file.error("the JSON is nested too deeply", number) from None
            except ValueError as error:
                rejects.add(number, line, _cause(error))
        yield


def _document(file: InputFile) -> Any:
    text = b"".join(file.chunks())
    _check_nesting(file, text, 1)
    try:
        value = json.loads(text.decode())
        if _SURROGATE.search(text):
            _check_characters(value)
    except RecursionError:
        raise file.error("the JSON is nested too deeply") from None
    except UnicodeDecodeError as error:
        raise file.error(_cause(error), text.count(b"\n", 0, error.start) + 1) from None
    except ValueError as error:
        raise file.error(_cause(error), getattr(error, "lineno", None)) from None
    return value


def _check_nesting(file: InputFile, text: bytes, first_line: int) -> None:
    from kbgraph.formats.rdf.nesting_check import LimitError, check_nesting

    options = file.options
    pieces = (text[start : start + _BLOCK_BYTES] for start in range(0, len(text), _BLOCK_BYTES))
    try:
        for _ in check_nesting(pieces, is_json=True, deepest=options.max_nesting, longest=options.max_line):
            pass
    except LimitError as error:
        cause = (
            f"the JSON is nested more than {options.max_nesting:,} deep"
            if error.limit == "nesting"
            else f"a text is longer than {options.max_line:,} bytes"
        )
        raise file.beyond(error.limit, cause, first_line + (error.line or 1) - 1) from None


def _check_characters(value: Any) -> None:
    try:
        json.dumps(value, ensure_ascii=False).encode()
    except UnicodeEncodeError:
        raise ValueError("a \\u escape is half of a character") from None


def _cause(error: ValueError) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"the JSON is broken or cut short at column {error.colno} ({error.msg.removesuffix(' at')})"
    if isinstance(error, UnicodeDecodeError):
        return "the text is not valid UTF-8. Name its encoding with --encoding"
    return str(error)


def _records_in(value: Any) -> list[dict[str, Any]]:
    found = []
    waiting = [value]
    while waiting:
        value = waiting.pop()
        if type(value) is dict:
            if value.get("type") in ("node", "relationship"):
                found.append(value)
            else:
                waiting += reversed(value.values())
        elif type(value) is list:
            waiting += reversed(value)
    return found


class _Records:
    """Adds one file's records to its section."""

    def __init__(self, file: InputFile, section: Section) -> None:
        self._file = file
        self._section = section
        self._labels: dict[tuple[Any, ...], Labels] = {}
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
        node_id = _id_of(end, f"{which} node")
        section = self._section
        is_new = node_id not in section.nodes and node_id not in section.ends_described
        if is_new and ("labels" in end or "properties" in end):
            section.ends_described[node_id] = (self._labels_of(end), self._properties(end))
        return node_id

    def _labels_of(self, record: dict[str, Any]) -> Labels:
        listed = record.get("labels") or []
        if type(listed) is not list or not all(type(label) is str and label for label in listed):
            raise ValueError('"labels" must be a list of names')
        if (key := tuple(listed)) not in self._labels:
            self._labels[key] = tuple(sorted(set(listed)))
        return self._labels[key]

    def _properties(self, record: dict[str, Any]) -> Properties:
        given = record.get("properties")
        if given is None:
            return {}
        if type(given) is not dict:
            raise ValueError('"properties" must be an object')
        return storable(given, self._section.stored_as_text)


def _id_of(record: dict[str, Any], what: str) -> NodeId:
    value = record.get("id")
    if type(value) is not str and type(value) is not int:
        raise ValueError(f'the {what} has no "id"')
    return "", str(value)
