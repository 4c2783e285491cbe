"""Turns a property graph from files into the Graph that a database holding it would give."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from kbgraph.formats.batches import TEXT, link_table
from kbgraph.formats.property_graphs.property_graph import PropertyGraph
from kbgraph.formats.property_graphs.values import Point, Temporal
from kbgraph.formats.terms import XSD_STRING, Literal
from kbgraph.graph.arrays import run_starts
from kbgraph.graph.graph import Facts, Graph, PropertyGraphDetails
from kbgraph.graph.read_options import Scope
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.store.graph.node_keys import entity_name
from kbgraph.store.graph.property_values import literals_listed
from kbgraph.store.graph.token_map import TokenMap


class NamedPropertyGraph:
    """The nodes of a property graph under their names, and what is said of them as statements."""

    def __init__(self, graph: PropertyGraph, scope: Scope) -> None:
        self._graph = graph
        stored = {
            "labels": {label for labels in set(graph.labels) for label in labels},
            "relationship_types": set(graph.types),
            "has_resources": False,
            **dict.fromkeys(("configs", "prefix_tables", "aliases", "mappings", "type_predicates"), ()),
        }
        self._tokens = TokenMap(stored)
        self._keys: dict[str, str] = {}
        self._property_keys: dict[str, str] = {}
        members = defaultdict(list)
        for node, labels in enumerate(graph.labels):
            members[labels[0] if labels else "Node"].append(node)
        names = [""] * len(graph.labels)
        for label, nodes in members.items():
            own = [graph.properties[node] for node in nodes]
            for key in sorted(
                own[0], key=lambda key: (not key.lower().endswith(("id", "name", "title")), key)
            ):
                found = [entity_name(label, each.get(key)) for each in own]
                if None not in found and len(set(found)) == len(nodes):
                    self._keys[label] = key
                    break
            else:
                found = [f"{label}:#{node}" for node in nodes]
            for node, name in zip(nodes, found, strict=True):
                names[node] = name or ""
        self._names = pa.array(names, TEXT)

    def statements(self) -> Iterator[pa.Table]:
        graph = self._graph
        yield self._links()
        members = [node for node, labels in enumerate(graph.labels) for _ in labels]
        classes = pa.array([label for labels in graph.labels for label in labels], TEXT)
        is_a = pa.repeat(pa.scalar(RDF_TYPE, TEXT), len(members))
        yield link_table(self._names.take(np.array(members, np.int64)), is_a, classes)
        by_key: defaultdict[str, tuple[list[int], list[Literal]]] = defaultdict(lambda: ([], []))
        for node, properties in enumerate(graph.properties):
            for key, value in properties.items():
                nodes, literals = by_key[key]
                if type(value) is str:
                    nodes.append(node)
                    literals.append((value, XSD_STRING, None))
                elif type(value) not in (Point, Temporal) and not (type(value) is list and len(value) > 50):
                    literals += map(tuple, literals_listed(value))
                    nodes += [node] * (len(literals) - len(nodes))
        for key, (nodes, literals) in by_key.items():
            if (attribute := self._tokens.attribute_of(key)) != key:
                self._property_keys[attribute] = key
            text = pa.array(literals, pa.struct(list(STATEMENTS)[2:])).flatten()
            starts = [
                self._names.take(np.array(nodes, np.int64)),
                pa.repeat(pa.scalar(attribute, TEXT), len(nodes)),
            ]
            yield pa.Table.from_arrays([*starts, *text], schema=STATEMENTS)

    def _links(self) -> pa.Table:
        graph = self._graph
        predicates = {kind: self._tokens.predicate_of(kind) for kind in set(graph.types)}
        return link_table(
            self._names.take(np.array(graph.starts, np.int64)),
            pa.array([predicates[kind] for kind in graph.types], TEXT),
            self._names.take(np.array(graph.ends, np.int64)),
        )

    def with_details(self, graph: Graph) -> Graph:
        entity = graph.entities.ids_of(self._names.to_pylist())
        relation = graph.relations.ids_of(self._links()["predicate"].to_pylist())
        rows = np.stack([relation, entity[self._graph.starts], entity[self._graph.ends]])[:, relation >= 0]
        rows = rows[:, np.lexsort(rows[::-1])]
        starts = np.flatnonzero(run_starts(*rows))
        counts = np.diff(starts, append=rows.shape[1])
        repeated = Facts(*rows[:, starts[counts > 1]])
        details = PropertyGraphDetails(self._keys, self._property_keys, repeated, counts[counts > 1])
        return replace(graph, property_graph=details)
