"""The nodes that a constraint speaks of, as a table with a column for each predicate."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from kbgraph.constraints.belief import MIN_CASES
from kbgraph.constraints.column import Column
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.indexed_graph import IndexedGraph
from kbgraph.constraints.null_values import placeholders_in
from kbgraph.constraints.violation import listed
from kbgraph.graph.arrays import Ids, Longs, run_starts
from kbgraph.graph.steps import is_backward, relation_of


class NodeScope:
    """The nodes with a label, or else those that have one of the columns in `having`.

    `own_slots` are those whose values are learned here, and not in another scope that overlaps this one.
    """

    def __init__(
        self,
        graph: IndexedGraph,
        label: str | None,
        having: Sequence[Mapping[str, Any]] = (),
        own_slots: Collection[int] = (),
    ) -> None:
        self.graph = graph
        self.label = label
        self.having = list(having)
        self._own_slots = set(own_slots)
        self._columns: dict[tuple[Any, ...], Column] = {}
        self._filled: dict[Column, Column] = {}
        self._placeholders: dict[Column, list[str]] = {}

    @cached_property
    def nodes(self) -> Ids:
        graph = self.graph
        if self.label is not None:
            label = graph.label_ids.get(self.label)
            return np.empty(0, dtype=np.int32) if label is None else graph.members(label)
        slots = [graph.slot_of(each["predicate"], each["target"]) for each in self.having]
        nodes = (graph.arrays["cell_key"][np.isin(graph.cell_slot, slots)] >> 32).astype(np.int32)
        distinct: Ids = nodes[run_starts(nodes)]
        return distinct

    @property
    def name(self) -> str:
        """As a sentence has it: "Person nodes", or "nodes with isbn or title"."""
        if self.label is not None:
            return f"{self.graph.shown(self.label)} nodes"
        if len(self.nodes) == self.graph.subject_count:
            return "nodes"
        return f"nodes with {listed([self.graph.shown(each['predicate']) for each in self.having])}"

    def name_of(self, column: Column) -> str:
        """Such as "Person.born"."""
        if self.label is None:
            return column.name
        label = self.graph.shown(self.label)
        return f"{label}.{column.name}" if column.is_property else f"the {column.name} of {label} nodes"

    @property
    def holder_name(self) -> str:
        """For a sentence that goes on to name a predicate that the nodes have."""
        return "nodes" if self.label is None else self.name

    @cached_property
    def columns(self) -> list[Column]:
        """Those with enough values to learn from."""
        slots, starts, _, _ = self._by_slot
        return [each for slot in slots[np.diff(starts) >= MIN_CASES].tolist() for each in self._split(slot)]

    @cached_property
    def own_columns(self) -> list[Column]:
        return [column for column in self.columns if column.slot in self._own_slots]

    @cached_property
    def own_properties(self) -> list[Column]:
        return [column for column in self.own_columns if column.is_property]

    def column(self, predicate: str, target: str = "property", other_label: str | None = None) -> Column:
        key = (predicate, target, other_label)
        if key not in self._columns:
            slots, starts, nodes, cells = self._by_slot
            slot = self.graph.slot_of(predicate, target)
            rows = slice(starts[np.searchsorted(slots, slot)], starts[np.searchsorted(slots, slot, "right")])
            column = Column(self.graph, predicate, target, other_label, nodes[rows], cells[rows])
            if other_label:
                column = column.where(self.graph.has_any_label(column.values, [other_label]))
            self._columns[key] = column
        return self._columns[key]

    def column_of(self, constraint: Constraint) -> Column:
        """The constraint's own column, without the placeholders that it ignores."""
        terms = constraint.terms
        column = self.column(constraint.predicate, terms["target"], terms.get("other_label"))
        return column.without(constraint.learned.get("ignored", []))

    def placeholders(self, column: Column) -> list[str]:
        if column not in self._placeholders:
            self._placeholders[column] = placeholders_in(column)
        return self._placeholders[column]

    def filled(self, column: Column) -> Column:
        """The column without its placeholders."""
        if column not in self._filled:
            self._filled[column] = column.without(self.placeholders(column))
        return self._filled[column]

    def second_column(self, constraint: Constraint, term: str) -> Column:
        """The column that one of the constraint's terms names, without the placeholders that it ignores."""
        named = constraint.terms[term]
        column = self.column(named) if isinstance(named, str) else self.column(**named)
        return column.without(constraint.learned.get("ignored", []))

    def constraint(
        self,
        family: str,
        column: Column,
        text: str,
        score: float,
        *,
        terms: Mapping[str, Any] | None = None,
        learned: Mapping[str, Any] | None = None,
        ignoring: Sequence[Column] = (),
    ) -> Constraint:
        """A constraint that is yet to be counted. It ignores the placeholders of the columns `ignoring`."""
        ignored = sorted({value for each in ignoring for value in self.placeholders(each)})
        return Constraint(
            family=family,
            scope=self.label,
            predicate=column.predicate,
            terms={**column.terms, **({"having": self.having} if self.having else {}), **(terms or {})},
            learned={**(learned or {}), **({"ignored": ignored} if ignored else {})},
            text=text,
            cases=0,
            exceptions=0,
            score=round(float(score), 3),
        )

    @cached_property
    def _by_slot(self) -> tuple[Ids, Longs, Ids, Longs]:
        """The slots that occur, where each one's rows start, and the node and cell of each row."""
        owners, cells = self.graph.cells_of(self.nodes)
        slots = self.graph.cell_slot[cells]
        order = np.argsort(slots, kind="stable")
        starts = np.flatnonzero(run_starts(slots[order]))
        return slots[order[starts]], np.append(starts, len(order)), self.nodes[owners[order]], cells[order]

    def _split(self, slot: int) -> Iterator[Column]:
        """A slot's column, or one for each label if most nodes have a neighbour of each.

        An airport that both a country and a continent contain has two columns.
        """
        graph = self.graph
        predicate, target = named_slot(graph, slot)
        column = self.column(predicate, target)
        if column.is_property or len(column) < 1.5 * len(column.holders):
            yield column
            return
        reached = graph.label_counts(column.values)
        common = [label for label, count in reached.items() if count >= 0.8 * len(column.holders)]
        parts = []
        if 2 <= len(common) <= 8 and sum(reached[label] for label in common) <= len(column):
            parts = [self.column(predicate, target, graph.labels[label]) for label in sorted(common)]
            parts = [part for part in parts if len(part.holders) >= 0.8 * len(column.holders)]
        yield from parts if len(parts) >= 2 else [column]


def named_slot(graph: IndexedGraph, slot: int) -> tuple[str, str]:
    """A slot's predicate and target."""
    step = slot - len(graph.attributes)
    if step < 0:
        return graph.attributes[slot], "property"
    return graph.relations[relation_of(step)], "incoming relationship" if is_backward(
        step
    ) else "relationship"
