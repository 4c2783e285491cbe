"""What SHACL and Cypher must know of a graph, beyond its constraints, to find the same exceptions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.literal_values import KINDS, kind_of
from kbgraph.graph.arrays import run_starts
from kbgraph.graph.graph import Graph
from kbgraph.graph.vocabulary import RDF_TYPE, RDFS


class NotExpressibleError(Exception):
    """A language cannot state this constraint. The message says why, for a comment in the output."""


class ColumnName(NamedTuple):
    """What a node has under one predicate, as docs/constraint-records.md defines it."""

    predicate: str
    target: str = "property"
    other_label: str | None = None

    @property
    def is_property(self) -> bool:
        return self.target == "property"

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "ColumnName":
        return cls(record["predicate"], record["target"], record.get("other_label"))

    @classmethod
    def of(cls, constraint: Constraint) -> "ColumnName":
        return cls.from_record({**constraint.terms, "predicate": constraint.predicate})


@dataclass(frozen=True)
class PropertyUse:
    """How one property is used across the graph."""

    datatypes: frozenset[str] = frozenset()
    is_single: bool = True  # no node has several values
    longest: int = 0  # in bytes

    @property
    def kinds(self) -> set[str]:
        return {KINDS[kind_of(datatype)] for datatype in self.datatypes}


@dataclass(frozen=True)
class GraphVocabulary:
    """A graph's predicates and how it uses them. It is small, and does not keep the graph alive."""

    properties: Mapping[str, PropertyUse]  # by key, as constraints name them
    relations: frozenset[str]
    type_predicates: frozenset[str]
    keys: Mapping[str, str] | None  # of a property graph, by label; None for triples
    # Where Neo4j spells them otherwise. A label of None means that the class is not stored as one.
    stored_labels: Mapping[str, str | None] = field(default_factory=dict)
    stored_types: Mapping[str, str] = field(default_factory=dict)
    stored_keys: Mapping[str, str] = field(default_factory=dict)

    def use_of(self, key: str) -> PropertyUse:
        return self.properties.get(key, PropertyUse())

    @property
    def has_plain_classes(self) -> bool:
        """Whether SHACL's instances of a class, which include those of its subclasses, are just its own."""
        return self.type_predicates <= {RDF_TYPE} and RDFS + "subClassOf" not in self.relations

    @classmethod
    def of(cls, graph: Graph) -> "GraphVocabulary":
        subject, attribute, text = graph.literals
        repeated = set(np.unique(attribute[~run_starts(subject, attribute)]).tolist())
        columns = {"key": attribute, "datatype": text["datatype"], "size": pc.binary_length(text["object"])}
        uses = pa.table(columns).group_by("key").aggregate([("datatype", "distinct"), ("size", "max")])
        properties = {
            graph.key_as_written(graph.attributes[row["key"]]): PropertyUse(
                frozenset(row["datatype_distinct"]), row["key"] not in repeated, row["size_max"]
            )
            for row in uses.to_pylist()
        }
        keys = graph.property_graph.keys if graph.property_graph else None
        return cls(properties, frozenset(graph.relations), graph.type_predicates, keys)
