"""Takes kbgraph's own nodes and flags out of a property graph that is imported or exported."""

import re
from dataclasses import replace

from kbgraph.formats.property_graphs.property_graph import Properties, PropertyGraph

_OWN_LABEL = re.compile(r"Kb[A-Z]")
# An imported RDF graph means something else without these.
_LABEL_OF_ALIASES = "KbAlias"
_KEYS_OF_RDF = ("kb_exact__", "kb_uri")


def without_own_nodes(graph: PropertyGraph) -> PropertyGraph:
    """As for `kbgraph remove`, a node with another label, or a relationship of the user's, is the user's."""
    own_labels = {
        labels
        for labels in set(graph.labels)
        if labels and all(map(_OWN_LABEL.match, labels)) and _LABEL_OF_ALIASES not in labels
    }
    if not own_labels:
        return graph
    links = list(zip(graph.starts, graph.types, graph.ends, graph.relationship_properties, strict=True))
    linked = {node for start, kind, end, _ in links if not kind.startswith("KB_") for node in (start, end)}
    kept = PropertyGraph()
    position = {
        node: kept.add_node(labels, graph.properties[node], graph.origins[node])
        for node, labels in enumerate(graph.labels)
        if labels not in own_labels or node in linked
    }
    for start, kind, end, properties in links:
        if start in position and end in position:
            kept.add_relationship(position[start], kind, position[end], properties)
    return kept


def without_flags(graph: PropertyGraph) -> PropertyGraph:
    """Accepted amendments then look like any other part of the graph."""
    return replace(
        graph,
        properties=list(map(_unflagged, graph.properties)),
        relationship_properties=list(map(_unflagged, graph.relationship_properties)),
    )


def only_amendments(graph: PropertyGraph) -> PropertyGraph:
    """The accepted relationships, and the nodes that they join."""
    kept = PropertyGraph()
    position: dict[int, int] = {}
    for start, kind, end, properties in zip(
        graph.starts, graph.types, graph.ends, graph.relationship_properties, strict=True
    ):
        if properties.get("kb_amended"):
            for node in (start, end):
                if node not in position:
                    position[node] = kept.add_node(graph.labels[node], graph.properties[node])
            kept.add_relationship(position[start], kind, position[end], properties)
    return kept


def _unflagged(properties: Properties) -> Properties:
    return {
        key: value for key, value in properties.items() if key[:3] != "kb_" or key.startswith(_KEYS_OF_RDF)
    }
