"""Turns a property graph from files into the Graph that a database holding it would give."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from kbgraph.formats.batches import TEXT, link_table
from kbgraph.formats.property_graphs.property_graph import Properties, PropertyGraph
from kbgraph.graph.arrays import Longs, run_starts
from kbgraph.graph.graph import Embeddings, Facts, Graph, GraphBuilder, PropertyGraphDetails
from kbgraph.graph.long_values import embeddings_of, is_long_list
from kbgraph.graph.names import Names
from kbgraph.graph.node_keys import identify_nodes
from kbgraph.graph.read_options import ReadOptions
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.store.graph.file_values import literal_columns
from kbgraph.store.graph.token_map import TokenMap
from kbgraph.store.graph.token_names import is_reserved


class NamedPropertyGraph:
    """A property graph's nodes under their names, and what is said of them as statements."""

    def __init__(self, graph: PropertyGraph, options: ReadOptions) -> None:
        self._graph = graph
        self._options = options
        layout = _layout_of(graph)
        self._tokens = TokenMap(layout)
        self._type_predicates = (*layout["type_predicates"], *options.type_predicates)
        self._property_keys: dict[str, str] = {}

        label_sets = set(graph.labels)
        # An export of a database that kbgraph or n10s has worked on holds their nodes too.
        is_users = {
            labels: all(label == "Resource" or self._tokens.is_class(label) for label in labels)
            for labels in label_sets
        }
        stated = [at for at, own in enumerate(graph.relationship_properties) if not own.get("kb_amended")]
        self._keys, names = self._named([is_users[labels] for labels in graph.labels], stated)
        self._names = pa.array(names, TEXT)

        is_read = np.array([is_users[labels] for labels in graph.labels], dtype=np.bool_)
        self._nodes: list[int] = np.flatnonzero(is_read).tolist()

        number_of = {kind: number for number, kind in enumerate(sorted(set(graph.types)))}
        self._predicates = [self._tokens.predicate_of(kind) for kind in number_of]
        is_taken = np.array([not is_reserved(kind) for kind in number_of], dtype=np.bool_)
        links = _longs([graph.starts, [number_of[kind] for kind in graph.types], graph.ends])[:, stated]
        self._links = links[:, is_read[links[0]] & is_taken[links[1]] & is_read[links[2]]]

    def build(self, builder: GraphBuilder) -> Graph:
        """The graph of these nodes, and of the triples that `builder` has already."""
        for batch in self.statements():
            builder.add_statements(batch)
        graph = builder.build(type_predicates=self._type_predicates)
        if self._tokens.has_resources and not self._keys:
            return graph
        entity = graph.entities.ids_of(self._names.to_pylist())
        relation = graph.relations.ids_of(self._predicates)[self._links[1]]
        facts = np.stack([relation, entity[self._links[0]], entity[self._links[2]]])[:, relation >= 0]
        facts = facts[:, np.lexsort(facts[::-1])]
        firsts = np.flatnonzero(run_starts(*facts))
        counts = np.diff(firsts, append=facts.shape[1])
        repeated = Facts(*facts[:, firsts[counts > 1]])
        embeddings = self._embeddings(graph.entities) if self._options.embeddings else {}
        details = PropertyGraphDetails(
            self._keys, self._property_keys, repeated, counts[counts > 1], embeddings
        )
        return replace(graph, property_graph=details)

    def described(self) -> dict[str, pa.Array]:
        """The names of the nodes that each file describes."""
        by_origin = defaultdict(list)
        for node in self._nodes:
            by_origin[self._graph.origins[node]].append(node)
        return {origin: self._names.take(_longs(nodes)) for origin, nodes in by_origin.items()}

    def statements(self) -> Iterator[pa.Table]:
        starts, kinds, ends = self._links
        predicates = pa.array(self._predicates, TEXT).take(kinds)
        yield link_table(self._names.take(starts), predicates, self._names.take(ends))
        yield from self._types()
        yield from self._literals()

    def _named(self, is_users: list[bool], stated: list[int]) -> tuple[dict[str, str], list[str]]:
        graph = self._graph
        names = [
            _uri_of(labels, properties) if self._tokens.has_resources else ""
            for labels, properties in zip(graph.labels, graph.properties, strict=True)
        ]
        nodes = [node for node, name in enumerate(names) if is_users[node] and not name]

        def relationships() -> Iterator[tuple[int, str, int]]:
            position = {node: at for at, node in enumerate(nodes)}
            for at in stated:
                if graph.starts[at] in position and graph.ends[at] in position:
                    yield position[graph.starts[at]], graph.types[at], position[graph.ends[at]]

        keys, found = identify_nodes(
            [graph.labels[node] for node in nodes],
            [graph.properties[node] for node in nodes],
            relationships(),
            self._options.scope.keys,
        )
        for node, name in zip(nodes, found, strict=True):
            names[node] = name
        return keys, names

    def _embeddings(self, entities: Names) -> dict[str, Embeddings]:
        lists: defaultdict[str, dict[str, object]] = defaultdict(dict)
        for node in self._nodes:
            for key, value in self._graph.properties[node].items():
                if is_long_list(value) and not key.startswith("kb_"):
                    lists[key][self._names[node].as_py()] = value
        found = {key: embeddings_of(entities, list(own), list(own.values())) for key, own in lists.items()}
        return {key: each for key, each in found.items() if each is not None}

    def _types(self) -> Iterator[pa.Table]:
        by_labels = defaultdict(list)
        for node in self._nodes:
            by_labels[self._graph.labels[node]].append(node)
        members: defaultdict[str, list[int]] = defaultdict(list)
        for labels, nodes in by_labels.items():
            for label in filter(self._tokens.is_class, labels):
                members[self._tokens.name_of(label)] += nodes
        for name, nodes in members.items():
            yield link_table(self._names.take(_longs(nodes)), _same(RDF_TYPE, nodes), _same(name, nodes))

    def _literals(self) -> Iterator[pa.Table]:
        holders: defaultdict[str, list[int]] = defaultdict(list)
        properties = self._graph.properties
        for node in self._nodes:
            for key in properties[node]:
                holders[key].append(node)
        hidden = "uri" if self._tokens.has_resources else None
        keys = [key for key in holders if key != hidden and not key.startswith("kb_")]
        columns = ((key, holders[key], [properties[node] for node in holders[key]]) for key in keys)
        for key, nodes, text in literal_columns(columns, self._tokens, whole_texts=self._options.whole_texts):
            if (attribute := self._tokens.attribute_of(key)) != key:
                self._property_keys[attribute] = key
            starts = [self._names.take(nodes), _same(attribute, nodes)]
            yield pa.Table.from_arrays([*starts, *text.columns], schema=STATEMENTS)


def _layout_of(graph: PropertyGraph) -> dict[str, Any]:
    """What cypher/schema/layout.cypher would tell TokenMap of the graph."""
    labels = {label for own in set(graph.labels) for label in own}

    def having(label: str) -> list[Properties]:
        nodes = zip(graph.labels, graph.properties, strict=True) if label in labels else ()
        return [properties for own, properties in nodes if label in own]

    return {
        "labels": labels,
        "relationship_types": set(graph.types),
        "has_resources": any("uri" in node for node in having("Resource")),
        "configs": having("_GraphConfig"),
        "prefix_tables": having("_NsPrefDef"),
        "aliases": [(str(node.get("token")), str(node.get("name"))) for node in having("KbAlias")],
        "mappings": [],
        "type_predicates": [
            name for node in having("_GraphConfig") for name in node.get("_typePredicates", ())
        ],
    }


def _uri_of(labels: Iterable[str], properties: Properties) -> str:
    return str(properties.get("kb_uri", properties.get("uri", ""))) if "Resource" in labels else ""


def _same(name: str, rows: Any) -> pa.Array:
    return pa.repeat(pa.scalar(name, TEXT), len(rows))


def _longs(numbers: Any) -> Longs:
    return np.array(numbers, dtype=np.int64)
