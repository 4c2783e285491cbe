"""Counts the schema that a graph has in fact: its labels, what joins them, and how complete each is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from kbgraph.graph.arrays import Flags, Ids, Integers
from kbgraph.graph.graph import Graph
from kbgraph.graph.labels import Labels

_MAX_LABELS = 30
_MAX_PROPERTIES = 30
_MAX_CONNECTIONS = 1000
_MAX_DRAWN = 12
_NEARLY_ALL = 0.85
_NEGLIGIBLE = 0.005  # so few nodes without a label are not shown
_LABELS_COMPARED = 200
_NO_LABEL = "(no label)"


@dataclass(frozen=True)
class PropertyCount:
    """How many nodes of a label have a property."""

    key: str  # as findings name it
    name: str
    nodes: int


@dataclass(frozen=True)
class LabelSummary:
    """A label or class, with its most frequent properties."""

    label: str | None  # None stands for the nodes without one
    name: str
    nodes: int
    properties: list[PropertyCount]
    property_count: int  # with those that are not listed


@dataclass(frozen=True)
class Connection:
    """The relationships of one type from one label to another. The ends are positions in `labels`."""

    source: int
    name: str
    target: int
    count: int


@dataclass(frozen=True)
class GraphSchema:
    """The size of a graph, and its largest labels."""

    nodes: int
    relationships: int
    values: int
    label_count: int  # with those that are not listed
    labels: list[LabelSummary]  # the largest
    drawn: list[int]  # the positions of the labels that a picture shows
    connections: list[Connection]  # largest first, among those


def schema_of(graph: Graph, names: Labels) -> GraphSchema:
    is_node = _is_node(graph)
    no_label = len(graph.entities)
    unlabelled = np.setdiff1d(np.flatnonzero(is_node), graph.types.subject)
    member = np.concatenate([graph.types.subject, unlabelled])
    label = np.concatenate([graph.types.object, np.full(len(unlabelled), no_label)])
    sizes = np.bincount(label, minlength=no_label + 1)
    members = _incidence(label, member, (no_label + 1, no_label))
    nodes_by_label = _largest_labels(members, sizes)
    if sizes[no_label] < _NEGLIGIBLE * is_node.sum():
        nodes_by_label.pop(no_label, None)
    if len(nodes_by_label) > _MAX_DRAWN and no_label in nodes_by_label:
        # Last, or every arrow of the picture would lead there.
        nodes_by_label[no_label] = nodes_by_label.pop(no_label)
    largest = list(nodes_by_label)
    drawn, label_of = _boxes(list(nodes_by_label.values()), no_label)
    has = _incidence(graph.literals.subject, graph.literals.attribute, (no_label, len(graph.attributes)))
    holders = (members[largest] @ has).toarray()
    labels = [
        _summary(graph, names, None if id == no_label else graph.entities[id], int(sizes[id]), counts)
        for id, counts in zip(largest, holders, strict=True)
    ]
    details = graph.property_graph
    repeats = int((details.repeat_counts - 1).sum()) if details else 0
    return GraphSchema(
        nodes=int(is_node.sum()),
        relationships=len(graph.facts.relation) + repeats,
        values=len(graph.literals.subject),
        label_count=int(np.count_nonzero(sizes[:no_label])),
        labels=labels,
        drawn=drawn,
        connections=_connections(graph, names, label_of),
    )


def _is_node(graph: Graph) -> Flags:
    """A class is an entity too, but counts as a node only if the graph says something of it."""
    is_node = np.zeros(len(graph.entities), dtype=np.bool_)
    ends = (graph.facts.subject, graph.facts.object, *graph.same_as)
    for ids in (*ends, graph.types.subject, graph.literals.subject):
        is_node[ids] = True
    is_class = np.zeros_like(is_node)
    is_class[graph.types.object] = True
    return is_node | ~is_class


def _largest_labels(members: sparse.csr_array, sizes: Integers) -> dict[int, Integers]:
    """Each with its nodes. Of labels that have the very same nodes, the first stands for all."""
    distinct: dict[bytes, tuple[int, Integers]] = {}
    for label in np.argsort(-sizes, kind="stable")[: min(_LABELS_COMPARED, np.count_nonzero(sizes))].tolist():
        nodes = members.indices[members.indptr[label] : members.indptr[label + 1]]
        distinct.setdefault(nodes.tobytes(), (label, nodes))
        if len(distinct) == _MAX_LABELS:
            break
    return dict(distinct.values())


def _incidence(rows: Integers, columns: Integers, shape: tuple[int, int]) -> sparse.csr_array:
    matrix = sparse.csr_array((np.ones(len(rows), dtype=np.int64), (rows, columns)), shape=shape)
    matrix.data[:] = 1
    return matrix


def _summary(graph: Graph, names: Labels, label: str | None, nodes: int, holders: Integers) -> LabelSummary:
    count = int(np.count_nonzero(holders))
    frequent = np.argsort(-holders, kind="stable")[: min(count, _MAX_PROPERTIES)]
    keys = [graph.key_as_written(attribute) for attribute in graph.attributes.take(frequent)]
    shown = names.of([*keys, label or ""])
    properties = [
        PropertyCount(key, shown[key], have)
        for key, have in zip(keys, holders[frequent].tolist(), strict=True)
    ]
    return LabelSummary(label, shown[label] if label else _NO_LABEL, nodes, properties, count)


def _boxes(members: Sequence[Integers], entity_count: int) -> tuple[list[int], Ids]:
    """The labels to draw, as positions in `members`, and for each node the one that it counts for, or -1.

    Nodes may have several labels. One that nearly all have says little, and so does one within a drawn one.
    """
    labels_held = np.bincount(np.concatenate([np.empty(0, dtype=np.int64), *members]), minlength=entity_count)
    label_of = np.full(entity_count, -1, dtype=np.int32)
    drawn: list[int] = []
    for position, nodes in enumerate(members):
        is_on_all = len(nodes) > _NEARLY_ALL * np.count_nonzero(labels_held)
        is_general = is_on_all and np.mean(labels_held[nodes] > 1) > _NEARLY_ALL
        free = nodes[label_of[nodes] < 0]
        if len(drawn) < _MAX_DRAWN and not is_general and len(free) > (1 - _NEARLY_ALL) * len(nodes):
            label_of[free] = position
            drawn.append(position)
    if members and not drawn:
        label_of[members[0]] = 0
        drawn.append(0)
    return drawn, label_of


def _connections(graph: Graph, names: Labels, label_of: Ids) -> list[Connection]:
    source = label_of[graph.facts.subject]
    target = label_of[graph.facts.object]
    known = (source >= 0) & (target >= 0)
    shape = (_MAX_LABELS, max(1, len(graph.relations)), _MAX_LABELS)
    codes = np.ravel_multi_index((source[known], graph.facts.relation[known], target[known]), shape)
    codes, counts = np.unique(codes, return_counts=True)
    largest = np.argsort(-counts, kind="stable")[:_MAX_CONNECTIONS]
    sources, relations, targets = np.unravel_index(codes[largest], shape)
    types = graph.relations.take(relations)
    shown = names.of(types)
    columns = (sources.tolist(), [shown[each] for each in types], targets.tolist(), counts[largest].tolist())
    return [Connection(*row) for row in zip(*columns, strict=True)]
