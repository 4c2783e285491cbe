"""Finds the nodes that are entities, and their names. Those that cannot be named are reported."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple

from kbgraph.cypher import statement
from kbgraph.errors import InputError
from kbgraph.store.connection import Connection, Row
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.node_keys import entity_name, properties_by_label

_log = logging.getLogger("kbgraph")

READERS = 2


class EntityGroup(NamedTuple):
    """Entities that have the same labels."""

    labels: list[str]
    ids: list[int]
    names: list[str]


@dataclass
class Entities:
    """The nodes that a read takes as entities, and counts of those that it has to leave out."""

    groups: list[EntityGroup] = field(default_factory=list)
    # The nodes left out, by their labels.
    without_key: Counter[str] = field(default_factory=Counter)
    sharing_key: Counter[str] = field(default_factory=Counter)

    def report(self, connection: Connection, layout: Layout) -> None:
        if layout.graph_filter.filters_nodes and not (self.groups or self.without_key or self.sharing_key):
            raise InputError("The label filters leave no node. `kbgraph scope --whole-graph` drops them.")
        if self.without_key and layout.graph_filter.has_keys and not (self.groups or self.sharing_key):
            raise InputError(
                f"No node has a key: {_listed(self.without_key)}. Name the property that identifies a node "
                f"with --key, or give it a uniqueness constraint. {properties_by_label(connection.read)}"
            )
        if self.without_key:
            reason = "no text or number as their key" if layout.graph_filter.has_keys else "no uri"
            _log.warning(
                "Left out nodes that have %s: %s. Name their key with --key LABEL.PROPERTY, or use "
                "--exclude-label.",
                reason,
                _listed(self.without_key),
            )
        if self.sharing_key:
            message = f"nodes whose key another node of their label has too: {_listed(self.sharing_key)}."
            if not self.groups:
                raise InputError(f"There are only {message} Choose another --key.")
            _log.warning("Left out %s", message)


def read_entities(connection: Connection, layout: Layout, slice_nodes: int, *, filtered: bool) -> Entities:
    graph_filter = layout.graph_filter
    entities = Entities()

    def caption(labels: Sequence[str]) -> str | None:
        """None for a node that is ours, or that the user has filtered out."""
        is_ours = any(label != "Resource" and not layout.token_map.is_class(label) for label in labels)
        if is_ours or (filtered and not graph_filter.includes_node(labels)):
            return None
        return ":".join(sorted(labels)) or "unlabelled"

    if graph_filter.has_keys:
        rows = _read_slices(
            connection, "read/all_slices", "read/keyed_nodes", slice_nodes, key_of=graph_filter.keys
        )
        _name_by_keys(rows, [caption(row["labels"]) for row in rows], graph_filter.keys, entities)
        return entities
    rows = _read_slices(connection, "read/slices", "read/entities", slice_nodes)
    for row in rows:
        if filtered and not graph_filter.includes_node(row["labels"]):
            continue
        if row["is_nameless"]:
            entities.without_key["Resource"] += len(row["ids"])
        else:
            entities.groups.append(EntityGroup(row["labels"], row["ids"], row["names"]))
    for row in connection.read(statement("read/other_nodes")):
        if shown := caption(row["labels"]):
            entities.without_key[shown] += row["nodes"]
    return entities


def _read_slices(
    connection: Connection, slices: str, query: str, size: int, **parameters: object
) -> list[Row]:
    def read(bounds: Row) -> list[Row]:
        return connection.read(statement(query), first=bounds["first"], last=bounds["last"], **parameters)

    with ThreadPoolExecutor(READERS) as pool:
        return [row for rows in pool.map(read, connection.read(statement(slices), size=size)) for row in rows]


def _name_by_keys(
    rows: Sequence[Row], captions: Sequence[str | None], keys: Mapping[str, str], entities: Entities
) -> None:
    """A node takes the first of its possible names that finds no other node, filtered out or not."""
    order = {label: position for position, label in enumerate(keys)}
    possible: list[list[list[str]]] = []  # by row and node
    for row in rows:
        keyed = sorted((order[label], at, label) for at, label in enumerate(row["labels"]) if label in order)
        possible.append(
            [
                [uri] if uri else [name for _, at, label in keyed if (name := entity_name(label, values[at]))]
                for uri, values in row["nodes"]
            ]
        )
    claims = Counter(name for nodes in possible for names in nodes for name in names)
    for row, caption, nodes in zip(rows, captions, possible, strict=True):
        if caption is None:
            continue
        group = EntityGroup(row["labels"], [], [])
        for node, names in zip(row["ids"], nodes, strict=True):
            for name in names:
                if claims[name] == 1:
                    group.ids.append(node)
                    group.names.append(name)
                    break
            else:
                (entities.sharing_key if names else entities.without_key)[caption] += 1
        if group.ids:
            entities.groups.append(group)


def _listed(counts: Counter[str]) -> str:
    most = ", ".join(f"{count:,} {caption}" for caption, count in counts.most_common(5))
    rest = sum(count for _, count in counts.most_common()[5:])
    return most + (f" and {rest:,} more" if rest else "")
