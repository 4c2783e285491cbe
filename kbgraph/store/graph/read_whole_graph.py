"""Reads nodes and relationships with all their values and types, to export them or to compare an import."""

from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.formats.property_graphs.property_graph import Properties, PropertyGraph
from kbgraph.store.connection import Connection, Row
from kbgraph.store.graph.file_values import from_server
from kbgraph.store.graph.property_values import UnknownValueError
from kbgraph.store.graph.read_entities import READERS

_SLICE_NODES = 5_000


@dataclass
class StoredGraph:
    """Part of the database's graph, with the internal id of each node and relationship."""

    graph: PropertyGraph = field(default_factory=PropertyGraph)
    node_ids: list[int] = field(default_factory=list)
    relationship_ids: list[int] = field(default_factory=list)


def read_whole_graph(connection: Connection, labels: Collection[str] | None = None) -> StoredGraph:
    """The nodes that have one of `labels`, or all, and the relationships among them, in the order of ids.

    The empty label stands for the nodes that have none.
    """
    wanted = None if labels is None else sorted(labels)

    def nodes_in(bounds: Row) -> list[Any]:
        query = statement("read/whole_nodes")
        return sorted(
            connection.read(query, first=bounds["first"], last=bounds["last"], labels=wanted)[0]["nodes"]
        )

    def relationships_from(start: int) -> list[Any]:
        ids = stored.node_ids[start : start + _SLICE_NODES]
        return list(connection.read(statement("read/whole_relationships"), ids=ids)[0]["relationships"])

    stored = StoredGraph()
    with ThreadPoolExecutor(READERS) as pool:
        for nodes in pool.map(nodes_in, connection.read(statement("read/all_slices"), size=_SLICE_NODES)):
            for node, own, keys, values in nodes:
                stored.node_ids.append(node)
                stored.graph.add_node(tuple(sorted(own)), _properties(keys, values, "node", node))
        slices = pool.map(relationships_from, range(0, len(stored.node_ids), _SLICE_NODES))
        relationships = sorted(each for some in slices for each in some)
    position = {node: at for at, node in enumerate(stored.node_ids)}
    for link, start, kind, end, keys, values in relationships:
        if end in position:
            stored.relationship_ids.append(link)
            properties = _properties(keys, values, "relationship", link)
            stored.graph.add_relationship(position[start], kind, position[end], properties)
    return stored


def _properties(keys: Sequence[str], values: Sequence[Any], owner: str, internal_id: int) -> Properties:
    try:
        return {key: from_server(value) for key, value in zip(keys, values, strict=True) if value is not None}
    except UnknownValueError as error:
        raise KbgraphError(
            f"Cannot read a property of the {owner} with id() {internal_id}: {error}. "
            "Upgrade the neo4j package, or store the value as text."
        ) from None
