"""The family `linked_order`: a parent's `birthYear` is at most the child's."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.column import Column
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.indexed_graph import IndexedGraph
from kbgraph.constraints.ordering import order_belief
from kbgraph.constraints.relationship_scope import RelationshipScope
from kbgraph.constraints.sampling import spaced
from kbgraph.constraints.violation import Outcome, Violation
from kbgraph.graph.arrays import Flags, Floats, Ids

_SAMPLE = 100
_MIN_CASES = 20


def learn(scope: RelationshipScope) -> Iterator[Constraint]:
    graph = scope.graph
    if len(scope) < _MIN_CASES:
        return
    for slot, kind in _candidates(scope):
        starts, ends = (_values(graph, nodes, slot, kind) for nodes in (scope.subjects, scope.objects))
        known = np.isfinite(starts) & np.isfinite(ends)
        nodes = sorted_ids.union(scope.subjects[known], scope.objects[known])
        # Serial numbers follow the order in which the nodes were loaded.
        if kind == "number" and len(sorted_ids.distinct(_values(graph, nodes, slot, kind))) == len(nodes):
            continue
        for smaller, first, second in (("subject", starts, ends), ("object", ends, starts)):
            if score := order_belief(first[known], second[known]):
                key = graph.attributes[slot]
                text = f"{graph.shown(key)} never {_change(smaller)} along {scope.name}"
                terms = {"property": key, "smaller": smaller}
                yield scope.constraint("linked_order", text, score, terms=terms, learned={"kind": kind})


def check(scope: RelationshipScope, constraint: Constraint) -> Outcome:
    graph = scope.graph
    key = constraint.terms["property"]
    slot = graph.slot_of(key, "property")
    known, wrong = _compare(scope, constraint, scope.subjects, scope.objects)
    counts = f"Along {known.sum() - wrong.sum():,} of {known.sum():,} {scope.name} relationships, "
    counts += f"{graph.shown(key)} never {_change(constraint.terms['smaller'])}, but "
    # A value that is in order with other neighbours is less likely to be the wrong one.
    fitting = known & ~wrong
    confirmed = Counter(
        np.concatenate([scope.subjects[fitting], scope.objects[fitting]]).tolist() if wrong.any() else ()
    )
    violations = []
    for row in np.flatnonzero(wrong).tolist():
        nodes = np.array([scope.subjects[row], scope.objects[row]])
        both = Column(graph, key, "property", None, nodes, graph.only_cells(nodes, slot))
        first, second = nodes.tolist()
        claims = [
            both.wrong(end, weight=0.8 + 0.1 / (1 + confirmed[node]))
            for end, node in enumerate((first, second))
        ]
        reason = [
            counts,
            first,
            " has ",
            both.in_words(both.values[0]),
            " and ",
            second,
            " has ",
            both.in_words(both.values[1]),
        ]
        violations.append(Violation([scope.wrong(row), *claims], constraint.score, reason))
    return Outcome(int(known.sum()), len(violations), violations)


def breaks(scope: RelationshipScope, constraint: Constraint, subjects: Ids, objects: Ids) -> Flags:
    return _compare(scope, constraint, subjects, objects)[1]


def _change(smaller: str) -> str:
    return "falls" if smaller == "subject" else "rises"


def _compare(
    scope: RelationshipScope, constraint: Constraint, subjects: Ids, objects: Ids
) -> tuple[Flags, Flags]:
    """Which pairs have both values, and which have them in the wrong order."""
    slot = scope.graph.slot_of(constraint.terms["property"], "property")
    starts, ends = (
        _values(scope.graph, nodes, slot, constraint.learned["kind"]) for nodes in (subjects, objects)
    )
    wrong = starts > ends if constraint.terms["smaller"] == "subject" else ends > starts
    return np.isfinite(starts) & np.isfinite(ends), wrong


def _values(graph: IndexedGraph, nodes: Ids, slot: int, kind: str) -> Floats:
    texts = graph.only_values(nodes, slot)
    values = np.full(len(nodes), np.nan)
    values[texts >= 0] = graph.quantities(kind)[texts[texts >= 0]]
    return values


def _candidates(scope: RelationshipScope) -> Iterator[tuple[int, str]]:
    """The properties that nearly always change in one direction, on a sample."""
    graph = scope.graph
    rows = spaced(len(scope), _SAMPLE)
    samples, cells = graph.property_cells_of(scope.subjects[rows])
    other_samples, other_cells = graph.property_cells_of(scope.objects[rows])
    keys = (samples << 32 | graph.cell_slot[cells], other_samples << 32 | graph.cell_slot[other_cells])
    own = np.flatnonzero(sorted_ids.is_in(keys[0], keys[1]))
    theirs = np.searchsorted(keys[1], keys[0][own])
    slots = graph.cell_slot[cells[own]]
    for kind in ("number", "date") if len(own) else ():
        quantities = graph.quantities(kind)
        change = quantities[graph.cell_value[other_cells[theirs]]] - quantities[graph.cell_value[cells[own]]]
        rises, falls = (np.bincount(slots, moved) for moved in (change > 0, change < 0))
        changes = rises + falls
        for slot in np.flatnonzero((changes >= 4) & (np.minimum(rises, falls) <= 0.15 * changes)).tolist():
            yield slot, kind


LINKED_ORDER = Family(
    "linked_order", learn, check, breaks, terms={"property": str, "smaller": str}, learned={"kind": str}
)
