"""Gives every node of a property graph a name of its own: by its key, or else by what it holds.

Nodes that hold the same are told apart by their relationships, and those alike in that too are numbered.
"""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from kbgraph.graph.node_names import (
    Address,
    Description,
    address_of,
    as_json,
    description_of,
    whole_if_possible,
)

# cypher/read/descriptions.cypher takes these as parameters.
DESCRIPTION_LIMITS = {"text": 100, "start": 60, "items": 20}


class Link(NamedTuple):
    """A relationship as one of its ends sees it. Nodes are positions, and `other` is -1 if it is not read."""

    node: int
    type: str
    is_outgoing: bool
    other: int


def described_value(value: object) -> Any:
    """A property value as a name holds it: a long text by its start and size, and None for an embedding."""
    if isinstance(value, str) and len(value) > DESCRIPTION_LIMITS["text"]:
        return {"starts": value[: DESCRIPTION_LIMITS["start"]], "size": len(value)}
    if isinstance(value, dict):
        return value if value.keys() in ({"starts", "size"}, {"point"}) else None
    if hasattr(value, "coordinates"):
        return {"point": list(map(float, value.coordinates[:2]))}
    if isinstance(value, bytes | bytearray):
        value = memoryview(value[: DESCRIPTION_LIMITS["items"] + 1]).cast("b").tolist()
    if isinstance(value, list):
        items = list(map(_plain_value, value[: DESCRIPTION_LIMITS["items"] + 1]))
        is_plain = all(isinstance(item, str | int | float) for item in value[: len(items)])
        is_short = len(items) <= DESCRIPTION_LIMITS["items"] and None not in items
        return items if is_plain and is_short else None
    return _plain_value(value)


def _plain_value(value: object) -> str | int | float | None:
    if isinstance(value, float):
        return whole_if_possible(value) if math.isfinite(value) else None
    if isinstance(value, str):
        return value if len(value) <= DESCRIPTION_LIMITS["text"] else None
    if isinstance(value, int):
        return value
    if hasattr(value, "isoformat"):
        return str(value.isoformat()).replace("+00:00", "Z")
    return None


def name_nodes(
    labels: Sequence[Sequence[str]],
    key_names: Sequence[Sequence[str]],
    marks: Mapping[int, object],
    keys: Mapping[str, str],
    properties_of: Callable[[list[int]], Iterable[Mapping[str, Any]]],
    links_of: Callable[[list[int]], Iterable[Link]],
    unwanted: Container[int] = (),
) -> list[str]:
    """The name of each node. It takes the first of its `key_names` that no other node has.

    `marks` holds each NAME_PROPERTY, by node. The functions are asked only about nodes that need them.
    An `unwanted` node may be left without a name.
    """
    claims = Counter(name for names in key_names for name in names)
    names = [next((name for name in own if claims[name] == 1), "") for own in key_names]
    uses = Counter(mark for mark in marks.values() if isinstance(mark, str) and description_of(mark))
    kept = {node: mark for node, mark in marks.items() if isinstance(mark, str) and uses[mark] == 1}

    keyless = [node for node, name in enumerate(names) if not name and node not in unwanted]
    order = {label: position for position, label in enumerate(keys)}

    def described(nodes: list[int]) -> dict[int, Description]:
        pairs = zip(nodes, properties_of(nodes) if nodes else (), strict=True)
        return {node: _described(labels[node], properties, order) for node, properties in pairs}

    descriptions = described(keyless)
    alike = defaultdict(list)
    for node, description in descriptions.items():
        alike[description.name].append(node)

    def as_neighbour(node: int) -> list[Any]:
        if node in descriptions:
            return [sorted(labels[node]), None, descriptions[node].properties]
        label, key, value = address_of(names[node], keys) or Address("Resource", "uri", names[node])
        return [[label], key, value]

    groups = [group for group in alike.values() if len(group) > 1]
    links: dict[int, set[str]] = defaultdict(set)
    degrees: Counter[int] = Counter()
    found = list(links_of([node for group in groups for node in group])) if groups else []
    neighbours = {link.other for link in found if link.other >= 0 and not names[link.other]}
    descriptions |= described(sorted(neighbours - descriptions.keys()))
    for link in found:
        degrees[link.node] += 1
        if link.other >= 0:
            links[link.node].add(as_json([link.type, link.is_outgoing, *as_neighbour(link.other)]))

    for name, group in alike.items():
        own = [name] if len(group) == 1 else _told_apart(group, descriptions[group[0]], links, degrees, kept)
        for node, chosen in zip(group, own, strict=True):
            names[node] = chosen
            # The marked node was edited, and this one holds what that one held.
            while uses[names[node]] and kept.get(node) != names[node]:
                names[node] += "+"
    for node, mark in kept.items():
        names[node] = mark
    return names


def _described(labels: Sequence[str], properties: Mapping[str, Any], order: Mapping[str, int]) -> Description:
    label = min(labels, key=lambda label: (order.get(label, len(order)), label), default="")
    values = {
        key: described_value(value)
        for key, value in properties.items()
        if value is not None and not key.startswith("kb_")
    }
    return Description(label, values, sorted(set(labels) - {label}))


def _told_apart(
    group: list[int],
    shared: Description,
    links: Mapping[int, set[str]],
    degrees: Mapping[int, int],
    marks: Mapping[int, str],
) -> list[str]:
    """cypher/nodes/find_described.cypher is the inverse of this."""
    holders = defaultdict(set)
    same_links = defaultdict(list)
    for node in group:
        same_links[degrees[node], frozenset(links[node])].append(node)
        for link in links[node]:
            holders[link].add(node)

    names = {}
    for (degree, own), copies in same_links.items():
        telling, fitting = _telling_links(own, holders)
        among = len(fitting) if telling else len(group)
        description = replace(shared, degree=degree, links=telling, among=among)
        stem = description.stem
        if among == 1:
            names[copies[0]] = stem
            continue
        marked = {node: marks[node] for node in copies if marks.get(node, "").startswith(stem + "#")}
        taken = set(marked.values())
        free = (name for copy in range(1, len(copies) + 1) if (name := f"{stem}#{copy}") not in taken)
        names |= {node: marked.get(node) or next(free) for node in copies}
    return [names[node] for node in group]


def _telling_links(own: Iterable[str], holders: Mapping[str, set[int]]) -> tuple[list[Any], set[int]]:
    """A few of a node's links that leave as few nodes as all of them do, and those nodes."""
    telling: list[Any] = []
    fitting: set[int] = set()
    for link in sorted(own, key=lambda link: (len(holders[link]), link)):
        narrowed = fitting & holders[link] if telling else holders[link]
        if len(narrowed) != len(fitting):
            telling.append(json.loads(link))
            fitting = narrowed
    return telling, fitting
