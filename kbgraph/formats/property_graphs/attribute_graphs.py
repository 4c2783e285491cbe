"""Finds the labels and types in formats whose nodes and edges have only attributes.

Those are GraphML, NetworkX and plain tables. The attribute that gives a label or a type is no property.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from kbgraph.formats.property_graphs.collector import DEFAULT_TYPE, Section
from kbgraph.formats.property_graphs.property_graph import Labels, Properties

# Each best first, as `plain_title` spells them.
_LABEL_LISTS = ("labels", "labelv", "nodelabels")
_CLASSES = ("nodetype", "entitytype", "kind", "type", "category", "class", "nodelabel", "label")
_TYPES = (
    *("predicate", "relation", "relationship", "relationtype", "relationshiptype", "reltype", "edgetype"),
    *("rel", "metaedge", "interaction", "labele", "type", "edgelabel", "label", "kind", "edge", "verb"),
)
_DIRECTIONS = {"directed", "undirected", "mixed", "mutual"}  # what Gephi calls an edge's type
_MIN_CLASSES_ALLOWED = 20
_MAX_CLASSES = 1000
_MAX_NAME_LENGTH = 100  # of a label or a type; a longer text is a description


class Node(NamedTuple):
    """A node with all its attributes. Without an id, no edge can name it."""

    id: str | None
    attributes: Properties
    line: int


class Edge(NamedTuple):
    """An edge with all its attributes. An undirected one runs as it is written."""

    source: str
    target: str
    attributes: Properties
    line: int


def plain_title(title: str) -> str:
    return re.sub(r"[\W_]+", "", title).lower()


def labels_in(value: Any) -> Labels:
    """From a list, from APOC's `:Person:Actor`, or from names with ; or | between them."""
    if not isinstance(value, list):
        text = "" if value is None else str(value).strip().strip('"')
        value = text.split(":") if text.startswith(":") else re.split(r"[;|]|::", text)
    return tuple(sorted({name for item in value if (name := _token(item))}))


def take_labels(nodes: Sequence[Node], given: str | None, default: str) -> tuple[list[Labels], str | None]:
    """The labels of each node, and the attribute that held them. With a label `given`, none is guessed."""
    key = _first_key(nodes, _LABEL_LISTS) or (None if given else _class_key(nodes))
    found = [labels_in(node.attributes.pop(key, None)) if key else () for node in nodes]
    whole = {own: tuple(sorted({*own, given})) if given else own or (default,) for own in set(found)}
    return [whole[own] for own in found], key


def add_edges(section: Section, edges: Sequence[Edge], default: str = DEFAULT_TYPE) -> str | None:
    """Returns the attribute that held the types."""
    key = _type_key(edges)
    for source, target, attributes, line in edges:
        kind = _token(attributes.pop(key, "") if key else "").removeprefix(":") or default
        section.add_relationship(("", source), kind, ("", target), attributes, line)
    return key


def keep_ids(nodes: Sequence[Node], ids: Sequence[Any]) -> str:
    """Makes a property of each node's id, unless one holds it already. Returns its key."""
    keys = _keys_of(nodes)
    for key in sorted(keys, key=lambda key: key != "id"):
        if all(key in node.attributes and str(node.attributes[key]) == node.id for node in nodes):
            return key
    key = "id"
    while key in keys:
        key = "node_" + key
    for node, value in zip(nodes, ids, strict=True):
        node.attributes[key] = value
    return key


def _token(value: object) -> str:
    """The Unicode spellings of one label or type are one."""
    return unicodedata.normalize("NFC", str(value).strip())


def _keys_of(items: Iterable[Node | Edge]) -> list[str]:
    return list(dict.fromkeys(key for item in items for key in item.attributes))


def _keys_titled(items: Iterable[Node | Edge], titles: Sequence[str]) -> list[str]:
    keys = [key for key in _keys_of(items) if plain_title(key) in titles]
    return sorted(keys, key=lambda key: titles.index(plain_title(key)))


def _first_key(items: Iterable[Node | Edge], titles: Sequence[str]) -> str | None:
    return next(iter(_keys_titled(items, titles)), None)


def _names_under(items: Iterable[Node | Edge], key: str) -> list[str]:
    """Empty unless the attribute holds nothing but short texts."""
    values = [value for item in items if (value := item.attributes.get(key)) not in (None, "")]
    return values if all(type(value) is str and len(value) <= _MAX_NAME_LENGTH for value in values) else []


def _class_key(nodes: Sequence[Node]) -> str | None:
    for key in _keys_titled(nodes, _CLASSES):
        values = _names_under(nodes, key)
        distinct = set(values)
        if 2 * len(values) < len(nodes) or not 0 < len(distinct) <= _MAX_CLASSES:
            continue
        repeats = 2 * len(distinct) <= len(values)
        is_few = len(distinct) <= _MIN_CLASSES_ALLOWED
        if repeats or (is_few and not (plain_title(key).endswith("label") and _is_caption(nodes, key))):
            return key
    return None


def _is_caption(nodes: Sequence[Node], key: str) -> bool:
    """To Gephi and yEd, a node's label is its name. It is a class only beside another name."""
    name = _first_key(nodes, ("name", "title"))
    return not name or any(
        key in node.attributes and node.attributes[key] in (node.attributes.get(name), node.id)
        for node in nodes
    )


def _type_key(edges: Sequence[Edge]) -> str | None:
    for key in _keys_titled(edges, _TYPES):
        values = set(_names_under(edges, key))
        if values and not {value.lower() for value in values} <= _DIRECTIONS:
            return key
    return None
