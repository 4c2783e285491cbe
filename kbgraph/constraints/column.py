"""What the nodes of a scope have under one predicate: a property's values, or a relationship's other ends."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.indexed_graph import IndexedGraph
from kbgraph.constraints.literal_values import NULL_MARKER, NULL_WORD, TEXT
from kbgraph.constraints.violation import Claim, Term, quoted
from kbgraph.graph.arrays import Flags, Ids, Integers, Longs, run_starts
from kbgraph.graph.names import Names


@dataclass(frozen=True, eq=False)
class Column:
    """One row for each value, sorted by node."""

    graph: IndexedGraph
    predicate: str
    target: str  # "property", "relationship" or "incoming relationship"
    other_label: str | None
    nodes: Ids
    cells: Longs

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def is_property(self) -> bool:
        return self.target == "property"

    @property
    def slot(self) -> int:
        return self.graph.slot_of(self.predicate, self.target)

    @property
    def terms(self) -> dict[str, Any]:
        return {"target": self.target} | ({"other_label": self.other_label} if self.other_label else {})

    @property
    def record(self) -> dict[str, Any]:
        return {"predicate": self.predicate, **self.terms}

    @property
    def short_name(self) -> str:
        """For a sentence that goes on to name a value."""
        shown = self.graph.shown(self.predicate)
        return f"incoming {shown} from" if self.target == "incoming relationship" else shown

    @property
    def name(self) -> str:
        """As a sentence has it: "born", "PART_OF" or "incoming CONTAINS from Country"."""
        shown = self.graph.shown(self.predicate)
        incoming = self.target == "incoming relationship"
        name = f"incoming {shown}" if incoming else shown
        if self.other_label:
            return f"{name} {'from' if incoming else 'to'} {self.graph.shown(self.other_label)}"
        return name

    @property
    def value_names(self) -> Names:
        """What the numbers in `values` stand for."""
        return self.graph.texts if self.is_property else self.graph.entities

    @cached_property
    def values(self) -> Ids:
        return self.graph.cell_value[self.cells]

    @cached_property
    def kinds(self) -> Ids:
        return self.graph.form_kind[self.graph.cell_form[self.cells]]

    @cached_property
    def first_rows(self) -> Longs:
        """Where each node's rows start."""
        return np.flatnonzero(run_starts(self.nodes))

    @cached_property
    def holders(self) -> Ids:
        return self.nodes[self.first_rows]

    @cached_property
    def value_counts(self) -> Longs:
        """For each holder."""
        return np.diff(self.first_rows, append=len(self))

    @cached_property
    def distinct(self) -> tuple[Ids, Longs, Longs]:
        """The distinct values, each row's position among them, and how many rows each has."""
        return np.unique(self.values, return_inverse=True, return_counts=True)

    @cached_property
    def distinct_texts(self) -> pa.Array:
        return self.graph.texts.array.take(self.distinct[0])

    @cached_property
    def single(self) -> "Column":
        """Only the nodes that have one value."""
        return self if len(self.holders) == len(self) else self.take(self.first_rows[self.value_counts == 1])

    @cached_property
    def text(self) -> "Column":
        """Only the values that are text."""
        return self.where(self.kinds == TEXT)

    @cached_property
    def null_like(self) -> list[str]:
        """The values that may stand for "no value"."""
        if not self.is_property:
            return []
        likeness = self.graph.null_likeness[self.values]
        found = self.values[(likeness == NULL_MARKER) | (likeness == NULL_WORD)]
        return self.graph.texts.take(sorted_ids.distinct(found)) if len(found) else []

    @cached_property
    def usual_datatype(self) -> str | None:
        if not (self.is_property and len(self)):
            return None
        return self.graph.datatypes[np.bincount(self.graph.cell_form[self.cells]).argmax()]

    @cached_property
    def quantity_kind(self) -> str | None:
        """Whether nearly all values spell a "number" or a "date"."""
        if self.is_property and len(self):
            for kind in ("number", "date"):
                if np.isfinite(self.graph.quantities(kind)[self.values]).mean() >= 0.8:
                    return kind
        return None

    def take(self, rows: Integers | Flags) -> "Column":
        return replace(self, nodes=self.nodes[rows], cells=self.cells[rows])

    def where(self, kept: Flags) -> "Column":
        return self if kept.all() else self.take(kept)

    def without(self, texts: list[str]) -> "Column":
        if not (texts and self.is_property):
            return self
        return self.where(~np.isin(self.values, self.graph.texts.ids_of(texts)))

    def rows_of(self, nodes: Integers) -> Longs:
        """Each node's first row, or -1."""
        if not len(self):
            return np.full(len(nodes), -1)
        rows = np.searchsorted(self.nodes, nodes).clip(max=len(self) - 1)
        return np.where(self.nodes[rows] == nodes, rows, -1)

    def term(self, value: int) -> Term:
        return self.graph.texts[value] if self.is_property else int(value)

    def in_words(self, value: int) -> Term:
        return quoted(self.graph.texts[value]) if self.is_property else int(value)

    def datatype(self, row: int) -> str | None:
        return self.graph.datatypes[self.graph.cell_form[self.cells[row]]] if self.is_property else None

    def wrong(
        self, row: int, suggestion: Term | None = None, datatype: str | None = None, weight: float = 1.0
    ) -> Claim:
        """The claim that this row is wrong. `datatype` is the suggestion's, if it is not the row's own."""
        node = int(self.nodes[row])
        value = int(self.values[row])
        if self.target == "incoming relationship":
            # A repair can replace the object of a relationship, but not its subject.
            return Claim("suspect", value, self.predicate, node, weight=weight)
        action = "remove" if suggestion is None else "replace"
        if not self.is_property:
            return Claim(
                "suspect", node, self.predicate, value, self.target, action, suggestion, weight=weight
            )
        return Claim(
            kind="value",
            subject=node,
            predicate=self.predicate,
            object=self.graph.texts[value],
            target=self.target,
            action=action,
            suggestion=suggestion,
            datatype=self.datatype(row),
            language=self.graph.languages[self.graph.cell_form[self.cells[row]]] or None,
            suggestion_datatype=None if suggestion is None else datatype or self.datatype(row),
            weight=weight,
        )

    def missing(self, node: int, suggestion: Term | None = None) -> Claim:
        """The claim that the node lacks a value. Its object only tells one gap from another."""
        return Claim(
            kind="gap",
            subject=int(node),
            predicate=self.predicate,
            object=self.other_label or "",
            target=self.target,
            action="add",
            suggestion=suggestion,
            datatype=self.usual_datatype,
            suggestion_datatype=self.usual_datatype,
        )
