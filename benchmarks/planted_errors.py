"""Plants errors in a property graph, at places chosen from its data and not from what kbgraph learns."""

import gzip
import json
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path
from typing import Any

from kbgraph.graph.node_keys import identify_nodes

_MIN_CASES = 20
_MIN_RELATIONSHIPS = 10


@dataclass(frozen=True)
class Planted:
    """An error counts as found if a finding names its nodes and its type or property."""

    kind: str
    nodes: tuple[int, ...]
    predicate: str


class EditableGraph:
    """The nodes and relationships of an APOC export. A relationship is [start, type, end]."""

    def __init__(self, file: Path) -> None:
        with gzip.open(file, "rt", encoding="utf-8") as lines:
            records = list(map(json.loads, lines))
        nodes = [each for each in records if each["type"] == "node"]
        position = {node["id"]: number for number, node in enumerate(nodes)}
        self.labels = [tuple(node.get("labels", ())) for node in nodes]
        self.properties: list[dict[str, Any]] = [node.get("properties", {}) for node in nodes]
        self.relationships: list[list[Any]] = [
            [position[each["start"]["id"]], each["label"], position[each["end"]["id"]]]
            for each in records
            if each["type"] == "relationship"
        ]

    def identified(self) -> Any:
        return identify_nodes(self.labels, self.properties, map(tuple, self.relationships))

    def write(self, file: Path) -> Path:
        with file.open("w", encoding="utf-8") as output:
            for number, (labels, properties) in enumerate(zip(self.labels, self.properties, strict=True)):
                node = {"type": "node", "id": str(number), "labels": labels, "properties": properties}
                print(json.dumps(node), file=output)
            for number, (start, name, end) in enumerate(self.relationships):
                ends = {"start": {"id": str(start)}, "end": {"id": str(end)}}
                print(
                    json.dumps({"type": "relationship", "id": str(number), "label": name, **ends}),
                    file=output,
                )
        return file


def plant_errors(graph: EditableGraph, count: int, seed: int) -> list[Planted]:
    """`count` errors of each kind, spread evenly over the types and properties that allow it."""
    return _Planter(graph, seed).plant(count)


class _Planter:
    def __init__(self, graph: EditableGraph, seed: int) -> None:
        self.graph = graph
        self.random = random.Random(seed)
        self.touched: set[int] = set()
        self.members: dict[Any, list[int]] = defaultdict(list)
        for node, labels in enumerate(graph.labels):
            self.members[labels].append(node)
        self.by_route: dict[tuple[Any, str, Any], list[list[Any]]] = defaultdict(list)
        for each in graph.relationships:
            self.by_route[graph.labels[each[0]], each[1], graph.labels[each[2]]].append(each)
        sizes = Counter(name for _, name, _ in graph.relationships)
        self.types = sorted(name for name, size in sizes.items() if size >= _MIN_RELATIONSHIPS)

    def plant(self, count: int) -> list[Planted]:
        routes = [route for route, found in self.by_route.items() if len(found) >= _MIN_RELATIONSHIPS]
        one_way = [
            route
            for route in routes
            if not set(route[0]) & set(route[2]) and route[::-1] not in self.by_route
        ]
        retypable = [
            (route, name) for route in routes for name in self.types if self._is_foreign(route, name)
        ]
        to_one = [(route, end) for route in routes for end in (0, 2) if self._has_exactly_one(route, end)]
        usual, numeric = self._usual_properties()
        kinds: list[tuple[str, Sequence[Any], Callable[..., tuple[tuple[int, ...], str]]]] = [
            ("reversed", [(route,) for route in one_way], self._reverse),
            ("mislabelled", retypable, self._retype),
            ("second value", to_one, self._add_second),
            ("missing relationship", to_one, self._remove_relationship),
            ("missing property", usual, self._remove_property),
            ("far-out number", numeric, self._inflate),
            ("text for a number", numeric, self._spell),
        ]
        planted = []
        for kind, places, change in kinds:
            for place in islice(cycle(self.random.sample(places, len(places))), count):
                planted.append(Planted(kind, *change(*place)))
        return planted

    def _is_foreign(self, route: tuple[Any, str, Any], name: str) -> bool:
        """Whether one of the route's ends never stands there with that type."""
        others = [each for each in self.by_route if each[1] == name]
        return any(all(not set(route[end]) & set(each[end]) for each in others) for end in (0, 2))

    def _has_exactly_one(self, route: tuple[Any, str, Any], end: int) -> bool:
        counts = Counter(each[end] for each in self.by_route[route])
        size = len(self.members[route[end]])
        has_choice = len(self.members[route[2 - end]]) > 1
        return has_choice and size >= _MIN_CASES and sum(each == 1 for each in counts.values()) >= 0.97 * size

    def _usual_properties(self) -> tuple[list[tuple[Any, str]], list[tuple[Any, str]]]:
        """Those that 95% of a label have, without its key; and the numeric ones among them."""
        keys = self.graph.identified().keys
        usual = []
        numeric = []
        for labels, nodes in self.members.items():
            held = Counter(key for node in nodes for key in self.graph.properties[node])
            for key in sorted(held.keys() - {keys.get(label) for label in labels}):
                types = {type(self.graph.properties[node].get(key, 0)) for node in nodes}
                if held[key] >= max(_MIN_CASES, 0.95 * len(nodes)) and list not in types:
                    usual.append((labels, key))
                    numeric += [(labels, key)] * (types <= {int, float})
        return usual, numeric

    def _relationship(self, route: Any) -> list[Any]:
        """One that has no error yet, and if possible neither have its nodes."""
        choices = self.by_route[route]
        tried = self.random.sample(choices, min(50, len(choices)))
        chosen = min(tried, key=lambda each: len(self.touched & {each[0], each[2]}))
        choices.remove(chosen)
        self.touched |= {chosen[0], chosen[2]}
        return chosen

    def _node(self, labels: Any, key: str) -> int:
        holders = [each for each in self.members[labels] if key in self.graph.properties[each]]
        node = self.random.choice([each for each in holders if each not in self.touched] or holders)
        self.touched.add(node)
        return node

    def _reverse(self, route: Any) -> tuple[tuple[int, ...], str]:
        chosen = self._relationship(route)
        chosen.reverse()
        return (chosen[0], chosen[2]), chosen[1]

    def _retype(self, route: Any, name: str) -> tuple[tuple[int, ...], str]:
        chosen = self._relationship(route)
        chosen[1] = name
        return (chosen[0], chosen[2]), name

    def _add_second(self, route: Any, end: int) -> tuple[tuple[int, ...], str]:
        second = list(self._relationship(route))
        other = 2 - end
        second[other] = self.random.choice(
            [each for each in self.members[route[other]] if each != second[other]]
        )
        self.graph.relationships.append(second)
        return (second[0], second[2]), second[1]

    def _remove_relationship(self, route: Any, end: int) -> tuple[tuple[int, ...], str]:
        chosen = self._relationship(route)
        self.graph.relationships.remove(chosen)
        return (chosen[end],), chosen[1]

    def _remove_property(self, labels: Any, key: str) -> tuple[tuple[int, ...], str]:
        node = self._node(labels, key)
        del self.graph.properties[node][key]
        return (node,), key

    def _inflate(self, labels: Any, key: str) -> tuple[tuple[int, ...], str]:
        node = self._node(labels, key)
        values = (self.graph.properties[each].get(key, 0) for each in self.members[labels])
        self.graph.properties[node][key] = 100 * max(map(abs, values)) + 100
        return (node,), key

    def _spell(self, labels: Any, key: str) -> tuple[tuple[int, ...], str]:
        node = self._node(labels, key)
        value = self.graph.properties[node][key]
        self.graph.properties[node][key] = self.random.choice([str(value), f"about {value}", "unknown"])
        return (node,), key
