"""Tells the user, for `kbgraph scope`, which labels are read and by which key."""

from collections import Counter
from dataclasses import dataclass

from kbgraph.graph.read_options import Scope
from kbgraph.store.connection import Connection, can_write
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.read_entities import read_entities
from kbgraph.store.schema import ensure_schema

_SLICE_NODES = 20_000


@dataclass(frozen=True)
class LabelUse:
    """How the nodes with one label are named, and how many of them are read."""

    label: str
    key: str | None  # None if its nodes are named by another label, or by all their properties
    nodes_read: int


def label_overview(connection: Connection) -> tuple[Scope, list[LabelUse]]:
    """Remembers the connection's scope, if it has one and may write."""
    layout = Layout.load(connection)
    entities = read_entities(connection, layout, _SLICE_NODES, filtered=True)
    entities.report(connection, layout)
    if connection.scope and can_write(connection):
        ensure_schema(connection)
    counts: Counter[str] = Counter()
    for group in entities.groups:
        counts.update(dict.fromkeys(group.labels, len(group.ids)))
    keys = ({"Resource": "uri"} if layout.token_map.has_resources else {}) | layout.graph_filter.keys
    labels = dict.fromkeys([*keys, *layout.token_map.labels])
    return layout.graph_filter.scope, [LabelUse(label, keys.get(label), counts[label]) for label in labels]
