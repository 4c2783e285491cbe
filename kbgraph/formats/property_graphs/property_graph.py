"""A property graph as its files state it, before its nodes have names."""

from dataclasses import dataclass, field
from typing import Any

Labels = tuple[str, ...]  # sorted
Properties = dict[str, Any]  # values.py lists the types of the values


@dataclass
class PropertyGraph:
    """Nodes and relationships as columns. A node is known by its position."""

    labels: list[Labels] = field(default_factory=list)
    properties: list[Properties] = field(default_factory=list)
    origins: list[str] = field(default_factory=list)  # the file that describes each node
    starts: list[int] = field(default_factory=list)
    types: list[str] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    relationship_properties: list[Properties] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.labels)

    def statement_count(self) -> int:
        """How many triples would say the same: one for each label, property of a node, and relationship."""
        return sum(map(self.statements_about, range(len(self.labels)))) + len(self.types)

    def statements_about(self, node: int) -> int:
        return len(self.labels[node]) + len(self.properties[node]) or 1

    def add_node(self, labels: Labels, properties: Properties, origin: str = "") -> int:
        self.labels.append(labels)
        self.properties.append(properties)
        self.origins.append(origin)
        return len(self.labels) - 1

    def add_relationship(self, start: int, kind: str, end: int, properties: Properties) -> None:
        self.starts.append(start)
        self.types.append(kind)
        self.ends.append(end)
        self.relationship_properties.append(properties)
