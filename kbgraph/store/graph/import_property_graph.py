"""Adds a property graph to the database as its owner would have loaded it, and only what is missing."""

import json
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from kbgraph import progress
from kbgraph.cypher import statement
from kbgraph.errors import InputError, KbgraphError
from kbgraph.formats.property_graphs.property_graph import Properties, PropertyGraph
from kbgraph.formats.property_graphs.values import Temporal
from kbgraph.graph.node_keys import choose_keys
from kbgraph.graph.read_options import Scope
from kbgraph.store.connection import Connection, Transaction, run
from kbgraph.store.graph.compare_import import Missing, alike_nodes, find_missing
from kbgraph.store.graph.file_values import as_parameter
from kbgraph.store.graph.find_keys import unique_properties
from kbgraph.store.graph.import_statements import MAX_RELATIONSHIP_TYPES, check_server
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.out_of_memory import in_parts_that_fit, resumable, write_unless_too_large
from kbgraph.store.graph.own_data import without_own_nodes
from kbgraph.store.graph.read_whole_graph import StoredGraph, read_whole_graph
from kbgraph.store.schema import ensure_schema

_log = logging.getLogger("kbgraph")

_BATCH_ROWS = 5_000
_BATCH_SIZE = 2_000_000  # characters and list items
_PLAIN_TYPES = {str, int, float, bool}


@dataclass
class Added:
    """What an import has written."""

    nodes: int = 0
    relationships: int = 0
    statements: int = 0  # one for each label, property of a node, and relationship


class _MiscountError(Exception):
    """Rolls back a transaction that did not create exactly what was asked for."""


def add_property_graph(
    connection: Connection, graph: PropertyGraph, type_predicates: Sequence[str] = ()
) -> Added:
    """It never deletes or overwrites. The connection's keys say which nodes the database has already."""
    graph = without_own_nodes(graph)
    added = Added()
    check_server(connection)
    # The keys and filters may name what this import brings, so they are checked and stored after it.
    unscoped = connection.with_scope(Scope())
    unscoped.resuming(ensure_schema)
    if type_predicates:
        connection.write(statement("import/add_type_predicates"), names=list(type_predicates))
    with resumable():
        unscoped.resuming(lambda resumed: _add_missing(resumed, graph, connection.scope.keys, added))
    connection.resuming(ensure_schema)
    return added


def count_nodes(connection: Connection) -> int:
    return int(connection.read(statement("import/count_nodes"))[0]["entities"])


def _add_missing(connection: Connection, graph: PropertyGraph, named: Sequence[str], added: Added) -> None:
    # Imports take turns, which lets each compare with the database once and then only create.
    def while_locked(lock: Transaction) -> None:
        with progress.task("Waiting for other imports"):
            run(lock, statement("import/lock"), {})
        layout = Layout.load(connection)
        _check_room(layout, graph)
        with progress.task("Comparing with the database"):
            labels = {label for own in set(graph.labels) for label in own or ("",)}
            has_any = "" in labels or "Resource" in labels or not labels.isdisjoint(layout.token_map.labels)
            stored = read_whole_graph(connection, labels) if has_any else StoredGraph()
            needs_keys = stored.graph or named or layout.token_map.has_resources
            keys, declared = _keys_of(connection, layout, graph, named) if needs_keys else ({}, set())
            missing = find_missing(graph, stored.graph, keys, declared)
        _warn_of_conflicts(graph, stored.graph, missing)
        with progress.task("Importing", len(missing.nodes) + len(missing.relationships)) as advance:

            def report(rows: int) -> None:
                run(lock, statement("import/confirm_lock"), {})
                advance(rows)

            _Writer(connection, graph, added, report).write(missing, stored)
        # Beside an RDF graph, nodes without a `uri` are read only if their keys are remembered.
        keys.pop("Resource", None)
        if keys and not layout.graph_filter.has_keys:
            connection.write(statement("schema/remember_keys"), keys=json.dumps(keys))

    connection.in_write(while_locked)


def _keys_of(
    connection: Connection, layout: Layout, graph: PropertyGraph, named: Sequence[str]
) -> tuple[dict[str, str], set[str]]:
    """The key of each label, and the labels whose key the user has declared."""
    graph_filter = layout.graph_filter
    is_only_graph = bool(named) and not layout.token_map.labels
    named = named or graph_filter.scope.keys
    unique = {label: keys[0] for label, keys in unique_properties(connection.read).items()}
    preferred = graph_filter.remembered_keys | unique
    keys = choose_keys(graph.labels, graph.properties, named, preferred, check=is_only_graph)
    declared = {
        label
        for label, key in keys.items()
        if key in named or f"{label}.{key}" in named or unique.get(label) == key
    }
    return keys, declared


def _check_room(layout: Layout, graph: PropertyGraph) -> None:
    used = layout.token_map.relationship_types
    if len(used) + len(new := set(graph.types).difference(used)) > MAX_RELATIONSHIP_TYPES:
        raise InputError(
            f"The database has {len(used):,} relationship types, and the input needs {len(new):,} more. "
            f"Neo4j has room for {MAX_RELATIONSHIP_TYPES:,}. Nothing was imported."
        )


def _warn_of_conflicts(graph: PropertyGraph, stored: PropertyGraph, missing: Missing) -> None:
    if missing.conflicts:
        node, key = missing.conflicts[0]
        _log.warning(
            "%s value(s) differ from those in the database, which stay, as an import never overwrites. "
            "For example, one %s has the %s %.80r there, and %.80r in the file.",
            f"{len(missing.conflicts):,}",
            ":".join(graph.labels[node]) or "node",
            key,
            as_parameter(stored.properties[missing.partners[node]][key]),
            as_parameter(graph.properties[node][key]),
        )


class _Writer:
    """Writes what is missing, in batches. All nodes come before any relationship."""

    def __init__(
        self, connection: Connection, graph: PropertyGraph, added: Added, report: Callable[[int], None]
    ) -> None:
        self._connection = connection
        self._graph = graph
        self._added = added
        self._report = report

    def write(self, missing: Missing, stored: StoredGraph) -> None:
        ids = {node: stored.node_ids[partner] for node, partner in missing.partners.items()}
        ids |= self._create_nodes(missing.nodes)
        self._extend(missing, stored)
        self._create_relationships(missing.relationships, ids)

    def _create_nodes(self, nodes: list[int]) -> dict[int, int]:
        labels = [self._graph.labels[node] for node in nodes]
        properties = [self._graph.properties[node] for node in nodes]
        created: list[int] = []
        for rows, ids in self._written("create_nodes", "node", properties, labels=labels):
            created += ids
            self._added.nodes += len(rows)
            self._added.statements += sum(self._graph.statements_about(nodes[row]) for row in rows)
            self._report(len(rows))
        id_of = dict(zip(nodes, created, strict=True))
        if created != sorted(created):
            # Nodes that are alike get their ids in order, by which the next import will pair them.
            for alike in alike_nodes(self._graph, nodes).values():
                id_of.update(zip(alike, sorted(id_of[node] for node in alike), strict=True))
        return id_of

    def _extend(self, missing: Missing, stored: StoredGraph) -> None:
        ids = [stored.node_ids[node] for node, _, _ in missing.of_nodes]
        labels = [own for _, own, _ in missing.of_nodes]
        properties = [own for _, _, own in missing.of_nodes]
        for rows, _ in self._written("extend_nodes", "node", properties, ids=ids, labels=labels):
            self._added.statements += sum(len(labels[row]) + len(properties[row]) for row in rows)
        ids = [stored.relationship_ids[link] for link, _ in missing.of_relationships]
        properties = [own for _, own in missing.of_relationships]
        for _ in self._written("extend_relationships", "relationship", properties, ids=ids):
            self._report(0)

    def _create_relationships(self, relationships: list[int], ids: Mapping[int, int]) -> None:
        graph = self._graph
        for rows, _ in self._written(
            "create_relationships",
            "relationship",
            [graph.relationship_properties[at] for at in relationships],
            starts=[ids[graph.starts[at]] for at in relationships],
            types=[graph.types[at] for at in relationships],
            ends=[ids[graph.ends[at]] for at in relationships],
        ):
            self._added.relationships += len(rows)
            self._added.statements += len(rows)
            self._report(len(rows))

    def _written(
        self, name: str, owner: str, properties: Sequence[Properties], **columns: Sequence[object]
    ) -> Iterator[tuple[range, list[int]]]:
        """Runs import/NAME on the columns. Yields the rows of each transaction, and the ids that it gave."""

        def write(rows: range) -> tuple[range, list[int]]:
            work = partial(
                _write_rows, name=name, owner=owner, properties=properties, columns=columns, rows=rows
            )
            try:
                return rows, write_unless_too_large(self._connection, work)
            except _MiscountError:
                return rows, write_unless_too_large(self._connection, partial(work, is_type_by_type=True))

        for batch in _batches(properties):
            yield from in_parts_that_fit(batch, write)


def _write_rows(
    transaction: Transaction,
    *,
    name: str,
    owner: str,
    properties: Sequence[Properties],
    columns: Mapping[str, Sequence[object]],
    rows: range,
    is_type_by_type: bool = False,
) -> list[int]:
    parts: dict[str, Sequence[int]] = {statement(f"import/{name}"): rows}
    if is_type_by_type:
        by_type: dict[str, list[int]] = {}
        for row in rows:
            by_type.setdefault(str(columns["types"][row]), []).append(row)
        parts = {statement(f"import/{name}_of_type", type=kind): some for kind, some in by_type.items()}
    ids: dict[int, int] = {}
    temporals: list[tuple[int, str, list[Temporal], bool]] = []
    for query, some in parts.items():
        parameters = {key: [column[row] for row in some] for key, column in columns.items()}
        parameters["properties"] = [_without_temporals(properties[row], row, temporals) for row in some]
        written = run(transaction, query, parameters)[0]["ids"]
        if len(written) != len(some):
            if "types" in columns and not is_type_by_type:
                raise _MiscountError
            raise KbgraphError("Some nodes were deleted during the import. Run it again to complete it.")
        ids.update(zip(some, written, strict=True))
    if temporals:
        values = [
            [ids[row], key, items[0].kind, [item.text for item in items], is_list]
            for row, key, items, is_list in temporals
        ]
        run(transaction, statement(f"import/set_{owner}_temporals"), {"values": values})
    run(transaction, statement("import/next_revision"), {})
    return [ids[row] for row in rows]


def _without_temporals(
    properties: Properties, row: int, temporals: list[tuple[int, str, list[Temporal], bool]]
) -> Properties:
    """The properties as the driver takes them. Dates, times and durations go to `temporals` instead."""
    if _PLAIN_TYPES.issuperset(map(type, properties.values())):
        return properties
    others = {}
    for key, value in properties.items():
        items = value if type(value) is list else [value]
        if items and type(items[0]) is Temporal:
            temporals.append((row, key, items, items is value))
        else:
            others[key] = as_parameter(value)
    return others


def _batches(properties: Sequence[Properties]) -> Iterator[range]:
    """Fewer rows where they hold long texts or embeddings."""
    start = 0
    size = 0
    for row, own in enumerate(properties):
        size += sum(len(value) for value in own.values() if type(value) is str or type(value) is list)
        if row + 1 - start == _BATCH_ROWS or size >= _BATCH_SIZE or row + 1 == len(properties):
            yield range(start, row + 1)
            start = row + 1
            size = 0
