"""Converts between rules with names, which users see, and rows of integers, which kernels count."""

from collections.abc import Mapping, Sequence
from itertools import repeat, starmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kbgraph.counting.rule_rows import NO_ATOM, RuleRows, stacked
from kbgraph.graph.arrays import Flags, Longs
from kbgraph.graph.snapshot import Snapshot
from kbgraph.rules.clause import (
    INNER_VARIABLES,
    Atom,
    Clause,
    canonical,
    constant,
    entity_of,
    is_variable,
    why_not_joinable,
)
from kbgraph.rules.rule import Rule

VARIABLE_IDS = {name: -1 - position for position, name in enumerate(("?a", "?b", *INNER_VARIABLES))}


class CountedRules(NamedTuple):
    """Rules with their three counts."""

    rows: RuleRows
    support: Longs
    body_size: Longs
    pca_body_size: Longs

    def take(self, chosen: NDArray[Any]) -> "CountedRules":
        return CountedRules(
            self.rows[chosen], self.support[chosen], self.body_size[chosen], self.pca_body_size[chosen]
        )

    def most_confident(self, top: int | None) -> "CountedRules":
        """The `top` most confident rules, and any that tie with the last of them."""
        if top is None or top >= len(self.rows):
            return self
        confidence = self.support / self.body_size
        return self.take(confidence >= np.partition(confidence, -top)[-top])

    @classmethod
    def joined(cls, parts: Sequence["CountedRules"]) -> "CountedRules":
        rows, *counts = zip(_NOTHING, *parts, strict=True)
        return cls(stacked(rows), *map(np.concatenate, counts))


_NOTHING = CountedRules(stacked([]), *np.empty((3, 0), dtype=np.int64))


def clauses_of(snapshot: Snapshot, rows: RuleRows) -> list[Clause]:
    graph = snapshot.graph
    entities = np.unique(rows[:, :, 1:][rows[:, :, 1:] >= 0])
    terms = dict(zip(entities.tolist(), map(constant, graph.entities.take(entities)), strict=True))
    terms |= {number: name for name, number in VARIABLE_IDS.items()}
    relations = list(graph.relations)

    clauses = []
    for row in rows.tolist():
        atoms = []
        types = []
        for relation, subject, target in row:
            if relation == snapshot.type_relation:
                types.append((terms[subject], entity_of(terms[target])))
            elif relation != NO_ATOM:
                atoms.append(Atom(terms[subject], relations[relation], terms[target]))
        clauses.append(canonical(atoms[0], atoms[1:], types))
    return clauses


def rules_of(
    snapshot: Snapshot,
    counted: CountedRules,
    *,
    method: str,
    distinct: bool,
    measures: Mapping[str, NDArray[Any]] | None = None,
) -> list[Rule]:
    """`measures` are the method's own, one column each."""
    clauses = clauses_of(snapshot, counted.rows)
    heads = counted.rows[:, 0]
    by_subject = np.where(
        heads[:, 1:].max(axis=1) >= 0, heads[:, 1] < 0, snapshot.subject_is_functional[heads[:, 0]]
    )
    own = {key: column.tolist() for key, column in (measures or {}).items()}
    columns = zip(
        clauses,
        names_of(snapshot, clauses),
        repeat(method),
        counted.support.tolist(),
        counted.body_size.tolist(),
        counted.pca_body_size.tolist(),
        snapshot.relation_sizes[heads[:, 0]].tolist(),
        np.where(by_subject, "?a", "?b").tolist(),
        repeat(distinct),
        ({key: column[position] for key, column in own.items()} for position in range(len(clauses))),
    )
    return list(starmap(Rule, columns))


def names_of(snapshot: Snapshot, clauses: Sequence[Clause]) -> list[str]:
    """Each rule as people read it."""
    predicates, entities = _mentioned(clauses)
    show = snapshot.labels.of(predicates | entities).__getitem__
    return [clause.render(show) for clause in clauses]


def rows_for(snapshot: Snapshot, clauses: Sequence[Clause]) -> tuple[RuleRows, Flags]:
    """Rows for the clauses that the join can apply and whose names are all in the graph, and which those are.

    Associations and unsafe rules are not among them. Rows with types need `snapshot.with_types`.
    """
    graph = snapshot.graph
    entities = list(_mentioned(clauses)[1])
    ids = graph.entities.ids_of(entities).tolist()
    terms = {constant(name): number for name, number in zip(entities, ids, strict=True) if number >= 0}
    terms |= VARIABLE_IDS
    relations = {name: number for number, name in enumerate(graph.relations)}

    sizes = (len(clause.body) + len(clause.types) for clause in clauses if not clause.configuration)
    width = 1 + max(1, max(sizes, default=1))
    rows = []
    known = np.ones(len(clauses), dtype=np.bool_)
    for position, clause in enumerate(clauses):
        if why_not_joinable(clause):
            known[position] = False
            continue
        try:
            row = [(relations[p], terms[s], terms[o]) for s, p, o in (clause.head, *clause.body)]
            row += [(snapshot.type_relation, terms[v], terms[constant(name)]) for v, name in clause.types]
        except KeyError:
            known[position] = False
        else:
            rows.append(row + [(NO_ATOM,) * 3] * (width - len(row)))
    return np.array(rows, dtype=np.int32).reshape(-1, width, 3), known


def _mentioned(clauses: Sequence[Clause]) -> tuple[set[str], set[str]]:
    """Predicates, and entities or classes."""
    atoms = {atom for clause in clauses for atom in (clause.head, *clause.body)}
    entities = {entity_of(term) for atom in atoms for term in atom[::2] if not is_variable(term)}
    classes = {name for clause in clauses for _, name in clause.types}
    return {atom.predicate for atom in atoms}, entities | classes
