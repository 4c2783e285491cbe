"""Facts and literal statements as one table of integers. Types and sameAs links are left out."""

import json
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Ids, Integers, row_numbers
from kbgraph.graph.graph import Graph
from kbgraph.graph.names import Names
from kbgraph.rules.association import OBJECT, PREDICATE, SUBJECT, entity_item, literal_item
from kbgraph.rules.clause import entity_of, is_literal


class Triples:
    """The table that associations are mined from: a subject, a predicate and an object id in each row.

    Relations and attributes share one numbering. Objects are the entities, and after them the literals.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.entity_count = len(graph.entities)
        self.predicates, ids = Names.encode(pa.concat_arrays([graph.relations.array, graph.attributes.array]))
        self.predicate_of_relation = ids[: len(graph.relations)]
        attribute = ids[len(graph.relations) :][graph.literals.attribute]
        self.subject: Ids = np.concatenate([graph.facts.subject, graph.literals.subject])
        self.predicate: Ids = np.concatenate([self.predicate_of_relation[graph.facts.relation], attribute])

    @cached_property
    def object(self) -> Ids:
        return np.concatenate([self.graph.facts.object, self._literal_numbers + np.int32(self.entity_count)])

    def column(self, part: int) -> Ids:
        return self.object if part == OBJECT else self.predicate if part == PREDICATE else self.subject

    def id_count(self, part: int) -> int:
        if part == PREDICATE:
            return len(self.predicates)
        return self.entity_count + (0 if part == SUBJECT else len(self._literal_rows))

    def items(self, part: int, ids: Integers) -> list[str]:
        """As rules name them."""
        return self._names(part, ids, as_items=True)

    def names(self, part: int, ids: Integers) -> list[str]:
        """As the input names them. A literal is written as in N-Triples."""
        return self._names(part, ids, as_items=False)

    def ids_of(self, part: int, items: Sequence[str]) -> Ids:
        """The inverse of `items`, with -1 for what the graph lacks."""
        if part == PREDICATE:
            return self.predicates.ids_of(items)
        ids = self.graph.entities.ids_of(map(entity_of, items))
        if literals := [position for position, item in enumerate(items) if is_literal(item)]:
            known = self._literal_ids([items[position] for position in literals]) if part == OBJECT else {}
            ids[literals] = [known.get(items[position], -1) for position in literals]
        return ids

    def _names(self, part: int, ids: Integers, *, as_items: bool) -> list[str]:
        if part == PREDICATE:
            return self.predicates.take(ids)
        is_entity = ids < self.entity_count
        names = self.graph.entities.take(ids[is_entity])
        entities = map(entity_item if as_items else str, names)
        if is_entity.all():
            return list(entities)
        rows = self.graph.literals.text.take(self._literal_rows[ids[~is_entity] - self.entity_count])
        literals = map(literal_item, *(column.to_pylist() for column in rows.columns))
        return [next(entities if each else literals) for each in is_entity.tolist()]

    def _literal_ids(self, items: Sequence[str]) -> dict[str, int]:
        column = self.graph.literals.text["object"]
        texts = pa.array([json.JSONDecoder().raw_decode(item)[0] for item in items], column.type)
        rows = np.flatnonzero(pc.is_in(column, value_set=texts).to_numpy())
        ids = np.unique(self._literal_numbers[rows]) + self.entity_count
        return dict(zip(self.items(OBJECT, ids), ids.tolist(), strict=True))

    @cached_property
    def _literal_numbers(self) -> Ids:
        """For each literal statement, a number that equal literals share."""
        text = self.graph.literals.text
        if not len(text):
            return np.empty(0, dtype=np.int32)
        ranks = [pc.rank(column.fill_null(""), tiebreaker="dense").to_numpy() for column in text.columns]
        return row_numbers(np.stack(ranks, axis=1)).astype(np.int32)

    @cached_property
    def _literal_rows(self) -> Ids:
        """For each literal, one statement that has it."""
        rows = np.empty(int(self._literal_numbers.max(initial=-1)) + 1, dtype=np.int32)
        rows[self._literal_numbers] = np.arange(len(self._literal_numbers))
        return rows
