"""Reads a NetworkX graph. NetworkX itself is not imported."""

from typing import Any

from kbgraph.formats.property_graphs.attribute_graphs import Edge, Node, add_edges, keep_ids, take_labels
from kbgraph.formats.property_graphs.collector import DEFAULT_LABEL, Section
from kbgraph.formats.property_graphs.values import storable


def read_networkx(graph: Any, section: Section) -> None:
    """Each edge is one relationship. For lack of another type, a multigraph's text keys are the types."""
    as_text = section.stored_as_text
    position = {node: str(at) for at, node in enumerate(graph.nodes)}
    nodes = [Node(str(node), storable(data, as_text), 0) for node, data in graph.nodes(data=True)]
    labels, _ = take_labels(nodes, None, DEFAULT_LABEL)
    keep_ids(nodes, [_id_value(node) for node in graph.nodes])
    for node, own, node_id in zip(nodes, labels, position.values(), strict=True):
        section.add_node(("", node_id), own, node.attributes)
    edges = [
        Edge(position[source], position[target], storable(data, as_text), 0)
        for source, target, data in graph.edges(data=True)
    ]
    keys = [key for _, _, key in graph.edges(keys=True)] if graph.is_multigraph() else []
    first = len(section.relationships)
    if not add_edges(section, edges):
        for at, key in enumerate(keys, first):
            if isinstance(key, str) and key:
                section.relationships[at] = section.relationships[at]._replace(kind=key)
    try:
        for attributes in (*(node.attributes for node in nodes), *(edge.attributes for edge in edges)):
            "".join(f"{key}{value}" for key, value in attributes.items()).encode()
    except UnicodeEncodeError:
        raise section.file.error("a text in it is not valid Unicode") from None


def _id_value(node: Any) -> Any:
    value = node.item() if hasattr(node, "dtype") else node
    return value if type(value) is int and abs(value) < 2**63 else str(value)
