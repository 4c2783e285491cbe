"""The family `copy`: a Product's `categoryID` is that of the Category that it is PART_OF."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.belief import belief, is_believed
from kbgraph.constraints.column import Column
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.indexed_graph import IndexedGraph
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.sampling import spaced
from kbgraph.constraints.violation import Outcome, Term, Violation
from kbgraph.graph.arrays import Flags, Ids, Integers, Longs, expand

_SAMPLE = 20
_MIN_SHARE_IF_CUT_SHORT = 0.7


class _Comparison(NamedTuple):
    """The relationships whose node has one `given` value, with that value and the neighbour's."""

    rows: Longs
    given_rows: Longs
    own: Longs  # -1 if no text of the graph equals it
    theirs: Longs  # -1 if the neighbour has none, or several

    @property
    def differs(self) -> Flags:
        differs: Flags = (self.own != self.theirs) | (self.own < 0)
        return differs


def learn(scope: NodeScope) -> Iterator[Constraint]:
    graph = scope.graph
    for column in scope.own_columns:
        if column.is_property or np.count_nonzero(column.value_counts == 1) < 0.8 * len(column.holders):
            continue
        for own_slot, their_slot, first_word in _candidates(column.single):
            whole = scope.column(graph.attributes[own_slot])
            given = scope.filled(whole).single
            compared = _compare(column, given, their_slot, first_word)
            differs = compared.differs
            neighbours, rows = np.unique(column.values[compared.rows], return_index=True)
            # A value that many neighbours share, such as a country, does not say which neighbour is meant.
            if len(neighbours) < 2 or len(sorted_ids.distinct(compared.theirs[rows])) < 0.9 * len(neighbours):
                continue
            counts = graph.label_counts(neighbours)
            label = (
                graph.labels[max(counts, key=lambda each: (counts[each], graph.label_rank[each]))]
                if counts
                else None
            )
            cases = len(differs)
            exceptions = int(differs.sum())
            cut_short = _cut_short(graph, compared, _owners(graph, label, their_slot)) if exceptions else 0
            if exceptions > (1 - _MIN_SHARE_IF_CUT_SHORT) * cases:
                continue
            if is_believed(cases - cut_short, exceptions - cut_short, max_share=0.03):
                their_key = graph.attributes[their_slot]
                text = f"{_own_part(scope.name_of(given), first_word)} is the {graph.shown(their_key)}"
                text += f" of its {column.name}"
                terms = {"given": given.record, "neighbour_property": their_key, "first_word": first_word}
                complete = np.mean(column.rows_of(given.nodes) >= 0) >= 0.9
                learned = {"neighbour_label": label, "complete": bool(complete)}
                score = belief(cases - cut_short, exceptions - cut_short)
                yield scope.constraint(
                    "copy", column, text, score, terms=terms, learned=learned, ignoring=[whole]
                )


def check(scope: NodeScope, constraint: Constraint) -> Outcome:
    graph = scope.graph
    column = scope.column_of(constraint)
    given = scope.second_column(constraint, "given").single
    first_word = constraint.terms["first_word"]
    their_slot = graph.slot_of(constraint.terms["neighbour_property"], "property")
    compared = _compare(column, given, their_slot, first_word)
    differs = compared.differs
    lacking = np.flatnonzero((column.rows_of(given.nodes) < 0) & constraint.learned["complete"])
    cases = len(sorted_ids.distinct(compared.given_rows)) + len(lacking)
    exceptions = len(sorted_ids.distinct(compared.given_rows[differs])) + len(lacking)
    if not exceptions:
        return Outcome(cases, 0)
    owners = _owners(graph, constraint.learned["neighbour_label"], their_slot)
    their_name = graph.shown(constraint.terms["neighbour_property"])
    counts = f"For {cases - exceptions:,} of {cases:,} {scope.name}, {_own_part(given.name, first_word)} is"
    counts += f" the {their_name} of their {column.name}"
    satisfied = set(compared.given_rows[~differs].tolist())
    violations = []
    for row, given_row, own, theirs in zip(*(part[differs].tolist() for part in compared), strict=True):
        claims = []
        if given_row in satisfied:
            claims.append(column.wrong(row))
        elif own in owners or first_word or theirs < 0:
            claims.append(column.wrong(row, owners.get(own)))
        if given_row not in satisfied and not first_word and theirs >= 0:
            claims.append(given.wrong(given_row, graph.texts[theirs], given.usual_datatype, weight=0.9))
        reason: list[Term] = [
            counts,
            ", but here it is ",
            given.in_words(own if own >= 0 else given.values[given_row]),
        ]
        reason += [" against ", given.in_words(theirs)] if theirs >= 0 else []
        violations.append(Violation(claims, constraint.score, reason))
    for node, own in zip(
        given.nodes[lacking], _parts(graph, given.values[lacking], first_word).tolist(), strict=True
    ):
        violations.append(
            Violation([column.missing(node, owners.get(own))], 0.85 * constraint.score, [counts])
        )
    return Outcome(cases, exceptions, violations)


def breaks(scope: NodeScope, constraint: Constraint, nodes: Ids, others: Ids) -> Flags:
    graph = scope.graph
    given = scope.second_column(constraint, "given").single
    rows = given.rows_of(nodes)
    known = rows >= 0
    own = _parts(graph, given.values[rows[known]], constraint.terms["first_word"])
    theirs = graph.only_values(
        others[known], graph.slot_of(constraint.terms["neighbour_property"], "property")
    )
    known[known] = (own != theirs) | (own < 0)
    return known


def _own_part(name: str, first_word: bool) -> str:
    return f"the first word of {name}" if first_word else name


def _parts(graph: IndexedGraph, values: Integers, first_word: bool) -> Longs:
    return (graph.first_word[values] if first_word else values).astype(np.int64)


def _compare(column: Column, given: Column, their_slot: int, first_word: bool) -> _Comparison:
    given_rows = given.rows_of(column.nodes)
    rows = np.flatnonzero(given_rows >= 0)
    own = _parts(column.graph, given.values[given_rows[rows]], first_word)
    return _Comparison(rows, given_rows[rows], own, column.graph.only_values(column.values[rows], their_slot))


def _candidates(column: Column) -> list[tuple[int, int, bool]]:
    """The node's and the neighbour's properties that are equal in most of a sample."""
    graph = column.graph
    rows = spaced(len(column), _SAMPLE)
    samples, cells = graph.property_cells_of(column.nodes[rows])
    their_samples, their_cells = graph.property_cells_of(column.values[rows])
    their_keys = their_samples << 32 | graph.cell_value[their_cells]
    order = np.argsort(their_keys, kind="stable")
    their_keys = their_keys[order]
    their_slots = graph.cell_slot[their_cells[order]]
    found: dict[tuple[int, int], bool] = {}
    for first_word in (False, True):
        keys = samples << 32 | _parts(graph, graph.cell_value[cells], first_word)
        starts = their_keys.searchsorted(keys)
        ends = their_keys.searchsorted(keys, "right")
        # A value that the neighbour has in many properties, such as 0, tells nothing.
        shared = np.flatnonzero((ends > starts) & (ends - starts <= 3))
        if len(shared) < len(rows) / 2:
            continue
        own, theirs = expand(starts[shared], ends[shared])
        pairs = Counter(
            zip(graph.cell_slot[cells[shared[own]]].tolist(), their_slots[theirs].tolist(), strict=True)
        )
        for pair, count in pairs.items():
            if count >= len(rows) / 2:
                found.setdefault(pair, first_word)
    return [(*pair, first_word) for pair, first_word in sorted(found.items())]


def _owners(graph: IndexedGraph, label: str | None, slot: int) -> dict[int, int]:
    """The one node with that label that has each value of the property."""
    nodes = (
        graph.members(graph.label_ids[label])
        if label in graph.label_ids
        else np.flatnonzero(graph.label_set == 0)
    )
    values, first, counts = np.unique(graph.only_values(nodes, slot), return_index=True, return_counts=True)
    kept = (values >= 0) & (counts == 1)
    return dict(zip(values[kept].tolist(), nodes[first[kept]].tolist(), strict=True))


def _cut_short(graph: IndexedGraph, compared: _Comparison, owners: dict[int, int]) -> int:
    """How many lead to OL1 where the value names another node, OL11. A join on a prefix does that to many."""
    differs = compared.differs & (compared.theirs >= 0)
    pairs = Counter(zip(compared.own[differs].tolist(), compared.theirs[differs].tolist(), strict=True))
    return sum(
        count
        for (own, theirs), count in pairs.items()
        if own in owners and graph.texts[own].startswith(graph.texts[theirs])
    )


COPY = Family(
    "copy",
    learn,
    check,
    breaks,
    terms={"given": dict, "neighbour_property": str, "first_word": bool},
    learned={"neighbour_label": (str, type(None)), "complete": bool},
)
