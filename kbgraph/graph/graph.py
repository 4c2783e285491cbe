"""The graph that every method works on."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.errors import InputError
from kbgraph.graph.arrays import Flags, Ids, Integers, distinct_rows, run_starts
from kbgraph.graph.names import Names
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import SAME_AS_PREDICATES, TYPE_PREDICATES

_TEXT = pa.large_string()
_LITERAL_TEXT = ["object", "datatype", "language"]


class Facts(NamedTuple):
    """Relationships between entities, as three columns of ids.

    Those of a graph are distinct, and sorted by relation, subject and object.
    """

    relation: Ids
    subject: Ids
    object: Ids

    def take(self, chosen: Integers | Flags | slice) -> "Facts":
        return Facts(self.relation[chosen], self.subject[chosen], self.object[chosen])

    @classmethod
    def joined(cls, parts: Iterable["Facts"]) -> "Facts":
        return cls(*map(np.concatenate, zip(np.empty((3, 0), dtype=np.int32), *parts, strict=True)))


class Pairs(NamedTuple):
    """Distinct pairs of entity ids, sorted."""

    subject: Ids
    object: Ids


class Literals(NamedTuple):
    """Distinct literal statements, sorted by subject and attribute. `text` has one row for each."""

    subject: Ids
    attribute: Ids
    text: pa.Table  # columns: object, datatype, language


class Embeddings(NamedTuple):
    """The vectors that one property holds, a row for each of `entities`, which are sorted."""

    entities: Ids
    vectors: npt.NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class PropertyGraphDetails:
    """What a property graph has that its triples do not say."""

    keys: Mapping[str, str]  # by label: the property that identifies its nodes
    property_keys: Mapping[str, str]  # by attribute, where they differ: `name` is read as schema:name
    repeated: Facts  # the facts that several parallel relationships state, sorted
    repeat_counts: Integers  # how many, for each of those
    embeddings: Mapping[str, Embeddings] = field(default_factory=dict)  # by property; read only on request


@dataclass(frozen=True, eq=False)
class Graph:
    """A knowledge graph in memory: its names, facts, types and literals.

    The same statements give the same arrays, whatever their order or source.
    """

    entities: Names  # every subject and every object that is no literal, classes included
    relations: Names  # predicates of facts
    attributes: Names  # predicates of literals
    facts: Facts
    types: Pairs  # entity, class
    same_as: Pairs
    literals: Literals
    type_predicates: frozenset[str]  # those that occur
    property_graph: PropertyGraphDetails | None = None  # None for RDF and tables of triples

    def key_as_written(self, attribute: str) -> str:
        """The owner's own name for an attribute: its property key, or its IRI."""
        return (
            self.property_graph.property_keys.get(attribute, attribute) if self.property_graph else attribute
        )

    def check_type_predicates(self, named: Collection[str]) -> None:
        """A misspelled one would silently turn types into facts."""
        if unused := set(named) - self.type_predicates:
            raise InputError(f"No triple has the type predicate {min(unused)}.")

    @classmethod
    def from_statements(
        cls, batches: Iterable[pa.Table], *, type_predicates: Collection[str] = ()
    ) -> "Graph":
        builder = GraphBuilder()
        for batch in batches:
            builder.add_statements(batch)
        return builder.build(type_predicates=type_predicates)


class GraphBuilder:
    """Collects statements under provisional numbers, which `build` replaces by sorted ids."""

    def __init__(self) -> None:
        self._entity_names: list[pa.Array] = []
        self._predicate_names: list[pa.Array] = []
        self._links: list[tuple[Integers, Integers, Integers]] = []
        self._literals: list[tuple[Integers, Integers]] = []
        self._literal_text = [STATEMENTS.empty_table().select(_LITERAL_TEXT)]

    def add_entities(self, names: pa.Array | Sequence[str]) -> int:
        """Number `names` consecutively and return the first number. A name may be added many times."""
        return _append_names(self._entity_names, names)

    def add_predicates(self, names: pa.Array | Sequence[str]) -> int:
        return _append_names(self._predicate_names, names)

    def add_links(self, subjects: Integers, predicates: Integers, objects: Integers) -> None:
        """Statements between two entities, types and sameAs links included."""
        self._links.append((subjects, predicates, objects))

    def add_literals(self, subjects: Integers, predicates: Integers, text: pa.Table) -> None:
        self._literals.append((subjects, predicates))
        self._literal_text.append(text.select(_LITERAL_TEXT))

    def add_statements(self, batch: pa.Table) -> None:
        if batch["datatype"].null_count < len(batch):
            is_literal = pc.is_valid(batch["datatype"])
            literals = batch.filter(is_literal)
            batch = batch.filter(pc.invert(is_literal))
            self.add_literals(
                _number(self._entity_names, literals["subject"]),
                _number(self._predicate_names, literals["predicate"]),
                literals,
            )
        if len(batch):
            both_ends = pa.chunked_array(batch["subject"].chunks + batch["object"].chunks)
            ends = _number(self._entity_names, both_ends)
            predicates = _number(self._predicate_names, batch["predicate"])
            self.add_links(ends[: len(batch)], predicates, ends[len(batch) :])

    def build(self, *, type_predicates: Collection[str] = ()) -> Graph:
        entities, entity_id = Names.encode(_joined(self._entity_names))
        predicates, predicate_id = Names.encode(_joined(self._predicate_names))
        subject = entity_id[_column(self._links, 0)]
        predicate = predicate_id[_column(self._links, 1)]
        target = entity_id[_column(self._links, 2)]

        def uses(names: Iterable[str]) -> Flags:
            return np.isin(predicate, predicates.ids_of(names))

        is_type = uses([*TYPE_PREDICATES, *type_predicates])
        is_same_as = uses(SAME_AS_PREDICATES)
        is_fact = ~(is_type | is_same_as)
        relations, relation = predicates.restricted_to(predicate[is_fact])
        attributes, attribute = predicates.restricted_to(predicate_id[_column(self._literals, 1)])
        return Graph(
            entities=entities,
            relations=relations,
            attributes=attributes,
            facts=Facts(*distinct_rows(relation, subject[is_fact], target[is_fact])),
            type_predicates=frozenset(predicates.take(np.flatnonzero(np.bincount(predicate[is_type])))),
            types=Pairs(*distinct_rows(subject[is_type], target[is_type])),
            same_as=Pairs(*distinct_rows(subject[is_same_as], target[is_same_as])),
            literals=_distinct_literals(
                entity_id[_column(self._literals, 0)], attribute, pa.concat_tables(self._literal_text)
            ),
        )


def _append_names(collected: list[pa.Array], names: pa.Array | Sequence[str]) -> int:
    first = sum(map(len, collected))
    collected.append(names.cast(_TEXT) if isinstance(names, pa.Array) else pa.array(names, _TEXT))
    return first


def _number(collected: list[pa.Array], column: pa.ChunkedArray) -> Ids:
    chunks = column.dictionary_encode().chunks
    first = _append_names(collected, chunks[-1].dictionary)
    numbers: Ids = np.concatenate([chunk.indices.to_numpy() for chunk in chunks])
    return numbers + np.int32(first)


def _joined(collected: list[pa.Array]) -> pa.Array:
    return pa.concat_arrays(collected) if collected else pa.array([], _TEXT)


def _column(parts: Sequence[tuple[Integers, ...]], position: int) -> Integers:
    return np.concatenate([np.empty(0, dtype=np.int32), *(part[position] for part in parts)])


def _distinct_literals(subject: Ids, attribute: Ids, text: pa.Table) -> Literals:
    if not len(text):
        return Literals(subject, attribute, text)
    ranks = [pc.rank(text[name].fill_null(""), tiebreaker="dense").to_numpy() for name in _LITERAL_TEXT]
    columns = (subject, attribute, *ranks)
    order = np.lexsort(columns[::-1])
    order = order[run_starts(*(column[order] for column in columns))]
    return Literals(subject[order], attribute[order], text.take(order).combine_chunks())
