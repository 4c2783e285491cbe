"""Reads GraphML, as NetworkX, Gephi, APOC, LightRAG, TinkerPop and yEd write it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.parsers import expat

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.property_graphs.attribute_graphs import (
    Edge,
    Node,
    add_edges,
    keep_ids,
    labels_in,
    take_labels,
)
from kbgraph.formats.property_graphs.collector import DEFAULT_LABEL, Section
from kbgraph.formats.property_graphs.property_graph import Labels, Properties
from kbgraph.formats.property_graphs.text_values import infer_types, json_value, parser_of
from kbgraph.formats.property_graphs.values import Point
from kbgraph.formats.rejected_lines import RejectedLines

_LIGHTRAG_KEYS = {"entity_type", "description", "source_id"}
_CAPTIONS_OF_YED = ("NodeLabel", "EdgeLabel")
_CAUSES = {"no element found": "the file ends too early", "unclosed token": "the file ends too early"}


@dataclass
class _Key:
    """What a <key> declares about an attribute."""

    name: str
    owner: str = "all"
    kind: str = ""  # empty if it is not declared
    item_kind: str = ""  # of a list, as APOC declares one
    default: str | None = None


def read_graphml(file: InputFile, section: Section, rejects: RejectedLines) -> Iterator[None]:
    document = _Document(file, rejects)
    for piece in file.chunks():
        document.feed(piece, is_last=False)
        yield
    document.feed(b"", is_last=True)
    nodes = document.nodes
    if document.apoc_labels:
        file.found.append("GraphML of APOC")
        labels = _as_apoc_wrote(document)
    elif {key.name for key in document.keys.values() if key.owner != "edge"} >= _LIGHTRAG_KEYS:
        file.found.append("GraphML of LightRAG")
        labels = _as_lightrag_wrote(document)
        section.implied_node = ("Entity", "entity_id")
    else:
        file.found.append("GraphML")
        labels, source = take_labels(nodes, file.options.nodes, DEFAULT_LABEL)
        file.found += [f"labels from {source}"] * bool(source)
        section.implied_node = (
            file.options.nodes or DEFAULT_LABEL,
            keep_ids(nodes, [node.id for node in nodes]),
        )
    for node, own in zip(nodes, labels, strict=True):
        try:
            section.add_node(("", node.id or ""), own, node.attributes)
        except ValueError as error:
            rejects.add(node.line, f"node {node.id}".encode(), str(error))
    if document.apoc_labels:
        for edge, kind in zip(document.edges, document.apoc_types, strict=True):
            section.add_relationship(("", edge.source), kind, ("", edge.target), edge.attributes, edge.line)
    elif source := add_edges(section, document.edges):
        file.found.append(f"types from {source}")


def _as_apoc_wrote(document: "_Document") -> list[Labels]:
    """Its ids are internal ones, and it declares no types unless it is asked to."""
    untyped = {key.name for key in document.keys.values() if not key.kind}
    alike: defaultdict[Labels | str, list[Properties]] = defaultdict(list)
    labels = [document.apoc_labels.get(at, ()) for at in range(len(document.nodes))]
    for node, own in zip(document.nodes, labels, strict=True):
        alike[own].append(node.attributes)
        for key, value in node.attributes.items():
            if type(value) is str and value.startswith('{"crs":'):
                node.attributes[key] = _point_or_text(value)
    for edge, kind in zip(document.edges, document.apoc_types, strict=True):
        alike[kind].append(edge.attributes)
        for key in ("label", "TYPE", "labelE"):
            if edge.attributes.get(key) in (kind, ":" + kind):
                del edge.attributes[key]
    for records in alike.values():
        infer_types(records, untyped, is_from_java=True)
    return labels


def _point_or_text(text: str) -> Point | str:
    try:
        point: Point = json_value(text)
    except ValueError:
        return text
    return point


def _as_lightrag_wrote(document: "_Document") -> list[Labels]:
    """Its early releases left the quotes of the model's answer around every text."""
    items: list[Node | Edge] = [*document.nodes, *document.edges]
    for item in items:
        for key, value in item.attributes.items():
            if type(value) is str:
                item.attributes[key] = _unquoted(value)
    for node in document.nodes:
        node.attributes.setdefault("entity_id", _unquoted(node.id or ""))
    return [
        tuple(sorted({"Entity", *labels_in(node.attributes.get("entity_type"))})) for node in document.nodes
    ]


def _unquoted(text: str) -> str:
    return text[1:-1] if text.count('"') == 2 and text[0] == text[-1] == '"' else text


class _Document:
    """Collects the keys, nodes and edges from expat's events. A nested graph is part of the outer one."""

    def __init__(self, file: InputFile, rejects: RejectedLines) -> None:
        self.keys: dict[str, _Key] = {}
        self.nodes: list[Node] = []
        self.edges: list[Edge] = []
        self.apoc_labels: dict[int, Labels] = {}  # by the position of the node
        self.apoc_types: list[str] = []
        self._file = file
        self._rejects = rejects
        self._read = 0
        self._depth = 0
        self._owners: list[tuple[str, Properties, int]] = []  # element, attributes, position in its list
        self._key = _Key("")  # of the open <key> or <data>
        self._value_depth = 0  # of the open <data> or <default>
        self._texts: list[str] = []
        self._text_length = 0
        self._caption: str | None = None  # for a value that holds markup
        self._defaults: defaultdict[str, Properties] = defaultdict(dict)

        parser = self._parser = expat.ParserCreate(encoding="utf-8")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = self._entity

    def feed(self, piece: bytes, *, is_last: bool) -> None:
        self._read += len(piece)
        try:
            self._parser.Parse(piece, is_last)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code) or ""
            raise self._file.error(
                f"not well-formed XML: {_CAUSES.get(cause, cause)}", error.lineno
            ) from None
        if self._read - max(self._parser.CurrentByteIndex, 0) > self._file.options.max_line + len(piece):
            raise self._too_long()

    def _start(self, tag: str, given: dict[str, str]) -> None:
        self._depth += 1
        name = tag.rpartition(":")[2]
        line = self._parser.CurrentLineNumber
        if self._depth > (deepest := self._file.options.max_nesting):
            raise self._file.beyond("nesting", f"elements are nested more than {deepest:,} deep", line)
        if self._value_depth:
            self._caption = self._caption or ""
            if name in _CAPTIONS_OF_YED:
                self._texts = []
        elif name in ("data", "default"):
            if name == "data":
                key = self._needed(given, "key", name)
                self._key = self.keys.get(key) or self.keys.setdefault(key, _Key(key))
            self._value_depth = self._depth
            self._texts = []
            self._text_length = 0
            self._caption = None
        elif name == "node":
            self._owners.append((name, dict(self._defaults[name]), len(self.nodes)))
            if "labels" in given:
                self.apoc_labels[len(self.nodes)] = labels_in(given["labels"])
            self.nodes.append(Node(self._needed(given, "id", name), self._owners[-1][1], line))
        elif name == "edge":
            self._owners.append((name, dict(self._defaults[name]), len(self.edges)))
            ends = (self._needed(given, "source", name), self._needed(given, "target", name))
            self.edges.append(Edge(*ends, self._owners[-1][1], line))
            self.apoc_types.append(given.get("label", ""))
        elif name in ("graph", "port"):
            self._owners.append((name, {}, 0))
        elif name == "key":
            key = self._needed(given, "id", name)
            kinds = (given.get("attr.type", "").lower(), given.get("attr.list", "").lower())
            self._key = _Key(given.get("attr.name", key), given.get("for", "all"), *kinds)
            # APOC declares one id for nodes and for edges, perhaps with two types.
            self.keys[key if key not in self.keys else f"{self._key.owner}\0{key}"] = self._key
        elif name == "hyperedge":
            raise self._file.error("a hyperedge joins more than two nodes, and a relationship cannot", line)
        elif self._depth == 1 and name != "graphml":
            raise self._file.error(f"this is XML with the root element <{tag}>, not GraphML")
        if name == "data" and self._value_depth == self._depth and self._owners:
            self._key = self.keys.get(f"{self._owners[-1][0]}\0{given['key']}", self._key)

    def _end(self, tag: str) -> None:
        name = tag.rpartition(":")[2]
        if self._depth == self._value_depth:
            self._value_depth = 0
            self._take_value(name)
        elif self._value_depth:
            if name in _CAPTIONS_OF_YED:
                self._caption = self._caption or "".join(self._texts).strip()
        elif name in ("node", "edge", "graph", "port"):
            self._close(*self._owners.pop())
        self._depth -= 1

    def _close(self, element: str, attributes: Properties, position: int) -> None:
        if element == "node":
            for key in ("labels", "TYPE"):
                if type(value := attributes.get(key)) is str and value.startswith(":"):
                    self.apoc_labels[position] = labels_in(attributes.pop(key))
        elif element == "edge":
            kind = self.apoc_types[position] or str(attributes.get("label", ""))
            self.apoc_types[position] = kind.removeprefix(":") or "RELATED"

    def _take_value(self, element: str) -> None:
        key = self._key
        if element == "default":
            owners = [self._defaults[owner] for owner in ("node", "edge") if key.owner in (owner, "all")]
        else:
            owners = [attributes for _, attributes, _ in self._owners[-1:]]
        name = key.name if self._caption is None else "label"
        text = "".join(self._texts) if self._caption is None else self._caption
        try:
            value = _value_of(text, key) if self._caption is None else text or None
        except ValueError as error:
            cause = f"the value {text[:60]!r} of {name} cannot be read: {error}"
            self._rejects.add(self._parser.CurrentLineNumber, text.encode(), cause)
            return
        if value is not None:
            for attributes in owners:
                attributes[name] = value

    def _text(self, text: str) -> None:
        if self._value_depth:
            self._texts.append(text)
            self._text_length += len(text)
            if self._text_length > self._file.options.max_line:
                raise self._too_long()

    def _entity(self, name: str, *others: object) -> None:
        cause = f"it declares the entity {name!r}, which GraphML has no use for. Write out its text"
        raise self._file.error(cause, self._parser.CurrentLineNumber)

    def _needed(self, given: dict[str, str], attribute: str, element: str) -> str:
        if attribute not in given:
            raise self._file.error(f"<{element}> lacks its `{attribute}`", self._parser.CurrentLineNumber)
        return given[attribute]

    def _too_long(self) -> Exception:
        cause = f"a value or a tag is longer than {self._file.options.max_line:,} bytes"
        return self._file.beyond("line", cause, self._parser.CurrentLineNumber)


def _value_of(text: str, key: _Key) -> Any:
    if key.item_kind:
        try:
            return json_value(text.strip())
        except ValueError:
            items = text.strip().removeprefix("[").removesuffix("]").split(",")
            return [parser_of(key.item_kind)(item.strip().strip('"')) for item in items if item.strip()]
    if key.kind in ("", "string"):
        return text
    return parser_of(key.kind)(text) if text.strip() else None
