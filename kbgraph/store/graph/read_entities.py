"""Finds the nodes that are entities, and their names."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from kbgraph.cypher import statement
from kbgraph.errors import InputError
from kbgraph.graph.long_values import LIST_LIMITS
from kbgraph.graph.node_descriptions import DESCRIPTION_LIMITS, Link, name_nodes
from kbgraph.graph.node_keys import notes_on_keys
from kbgraph.graph.node_names import entity_name
from kbgraph.store.connection import Connection, Row
from kbgraph.store.graph.filters import announce_remembered_filters, say_once
from kbgraph.store.graph.layout import Layout

_log = logging.getLogger("kbgraph")

READERS = 2
_SAMPLE_NODES = 20  # of each set of labels
_MIN_SAMPLED_VECTORS = 10


class EntityGroup(NamedTuple):
    """Entities that have the same labels."""

    labels: list[str]
    ids: list[int]
    names: list[str]


@dataclass
class Entities:
    """The nodes that a read takes as entities, and counts of those that it has to leave out."""

    groups: list[EntityGroup] = field(default_factory=list)
    without_uri: Counter[str] = field(default_factory=Counter)  # beside an RDF graph, by their labels

    def report(self, connection: Connection, layout: Layout, *, filtered: bool = True) -> None:
        """Says how the graph is read."""
        graph_filter = layout.graph_filter
        if filtered:
            announce_remembered_filters(connection, graph_filter.given, graph_filter.remembered)
        if graph_filter.filters_nodes and not (self.groups or self.without_uri):
            raise InputError("The label filters leave no node. `kbgraph scope --whole-graph` drops them.")
        if self.without_uri:
            _log.warning(
                "Left out nodes that have no uri: %s. Name their key with --key LABEL.PROPERTY, or use "
                "--exclude-label.",
                _listed(self.without_uri),
            )
        if graph_filter.has_keys:
            labels = {label for group in self.groups for label in group.labels}
            keys = {label: key for label, key in graph_filter.keys.items() if label in labels}
            names = (name for group in self.groups for name in group.names)
            for note in notes_on_keys(keys, graph_filter.scope.keys, names):
                say_once(connection, logging.INFO, note)


def read_entities(connection: Connection, layout: Layout, slice_nodes: int, *, filtered: bool) -> Entities:
    graph_filter = layout.graph_filter
    entities = Entities()

    def is_ours(labels: Sequence[str]) -> bool:
        return any(label != "Resource" and not layout.token_map.is_class(label) for label in labels)

    def is_wanted(labels: Sequence[str]) -> bool:
        return not is_ours(labels) and (not filtered or graph_filter.includes_node(labels))

    if graph_filter.has_keys:
        rows = _read_slices(
            connection, "read/all_slices", "read/keyed_nodes", slice_nodes, key_of=graph_filter.keys
        )
        rows = [row for row in rows if not is_ours(row["labels"])]
        wanted = [is_wanted(row["labels"]) for row in rows]
        names = iter(_names_of(connection, rows, wanted, graph_filter.keys, slice_nodes))
        groups = [
            EntityGroup(row["labels"], row["ids"], list(islice(names, len(row["ids"])))) for row in rows
        ]
        return Entities([group for group, is_read in zip(groups, wanted, strict=True) if is_read])
    rows = _read_slices(connection, "read/slices", "read/entities", slice_nodes)
    for row in rows:
        if filtered and not graph_filter.includes_node(row["labels"]):
            continue
        if row["is_nameless"]:
            entities.without_uri["Resource"] += len(row["ids"])
        else:
            entities.groups.append(EntityGroup(row["labels"], row["ids"], row["names"]))
    for row in connection.read(statement("read/other_nodes")):
        if is_wanted(row["labels"]):
            entities.without_uri[":".join(sorted(row["labels"])) or "unlabelled"] += row["nodes"]
    return entities


def vector_keys(connection: Connection, groups: Iterable[tuple[Sequence[str], Sequence[int]]]) -> list[str]:
    """The properties that hold embeddings, going by a sample of each group's labels and internal ids.

    Even to measure a list the server must load it, so these are better not touched at all.
    """
    samples = {frozenset(labels): ids[:: max(1, len(ids) // _SAMPLE_NODES)] for labels, ids in groups}
    rows = connection.read(
        statement("read/vector_keys"),
        ids=[node for sample in samples.values() for node in sample],
        numbers=LIST_LIMITS["numbers"],
        min_nodes=_MIN_SAMPLED_VECTORS,
    )
    return list(rows[0]["keys"])


def has_vectors(connection: Connection) -> bool:
    """Whether any node may have an embedding. If none has, it looks at every property."""
    return bool(connection.read(statement("read/has_vectors"), numbers=LIST_LIMITS["numbers"])[0]["found"])


def _read_slices(
    connection: Connection, slices: str, query: str, size: int, **parameters: object
) -> list[Row]:
    def read(bounds: Row) -> list[Row]:
        return connection.read(statement(query), first=bounds["first"], last=bounds["last"], **parameters)

    with ThreadPoolExecutor(READERS) as pool:
        return [row for rows in pool.map(read, connection.read(statement(slices), size=size)) for row in rows]


def _names_of(
    connection: Connection, rows: Sequence[Row], wanted: Sequence[bool], keys: dict[str, str], at_once: int
) -> list[str]:
    """For the nodes of all rows in turn. A name must find no other node, whether that is wanted or not."""
    order = {label: position for position, label in enumerate(keys)}
    ids: list[int] = []
    labels: list[list[str]] = []
    key_names: list[list[str]] = []
    unwanted: set[int] = set()
    for row, is_wanted in zip(rows, wanted, strict=True):
        if not is_wanted:
            unwanted.update(range(len(ids), len(ids) + len(row["ids"])))
        keyed = sorted((order[label], at, label) for at, label in enumerate(row["labels"]) if label in order)
        ids += row["ids"]
        labels += [row["labels"]] * len(row["ids"])
        key_names += (
            [uri] if uri else [name for _, at, label in keyed if (name := entity_name(label, values[at]))]
            for uri, values in row["nodes"]
        )

    @cache
    def positions() -> dict[int, int]:
        return {node: position for position, node in enumerate(ids)}

    def read(name: str, column: str, nodes: list[int], **parameters: object) -> Iterator[list[Any]]:
        for start in range(0, len(nodes), at_once):
            some = [ids[node] for node in nodes[start : start + at_once]]
            yield from connection.read(statement(name), ids=some, **parameters)[0][column]

    def properties_of(nodes: list[int]) -> list[Row]:
        vectors = vector_keys(connection, ((row["labels"], row["ids"]) for row in rows))
        found = read("read/descriptions", "nodes", nodes, vectors=vectors, limits=DESCRIPTION_LIMITS)
        by_id = {node: dict(pairs) for node, pairs in found}
        return [by_id.get(ids[node], {}) for node in nodes]  # a node may have been deleted just now

    def links_of(nodes: list[int]) -> Iterator[Link]:
        for node, kind, is_outgoing, other in read("read/neighbours", "links", nodes):
            yield Link(positions()[node], kind, is_outgoing, positions().get(other, -1))

    marks = {positions()[node]: name for row in rows for node, name in row["marks"]}
    return name_nodes(labels, key_names, marks, keys, properties_of, links_of, unwanted)


def _listed(counts: Counter[str]) -> str:
    most = ", ".join(f"{count:,} {caption}" for caption, count in counts.most_common(5))
    rest = sum(count for _, count in counts.most_common()[5:])
    return most + (f" and {rest:,} more" if rest else "")
