"""Turns cycles into rules: each step in turn is the head, and the others are the body."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kbgraph.counting.rule_rows import NO_ATOM, A, B, W, Z, rows_of
from kbgraph.graph.arrays import Flags, Ids, Longs, row_numbers
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import forward, is_backward, relation_of, reversed_paths
from kbgraph.mining.cycles.instance_counts import TypedCycles
from kbgraph.mining.cycles.type_index import ANY_TYPE
from kbgraph.rules.rule import Rule
from kbgraph.rules.rule_encoding import CountedRules, rules_of


class Chains(NamedTuple):
    """Rules of one length. A body is a chain from the head's subject to its object."""

    head: Ids
    steps: Ids
    types: Ids  # by variable, along the chain
    support: Longs
    instances: Longs
    sup_var: Longs

    def take(self, chosen: NDArray[Any]) -> "Chains":
        return Chains(*(column[chosen] for column in self))


def rules_with_head_at(cycles: TypedCycles, position: int) -> Chains:
    """The rule of each cycle that has the step at `position` as its head."""
    steps, types = (np.roll(column, -position - 1, axis=1) for column in (cycles.steps, cycles.types))
    head = steps[:, -1]
    body = steps[:, :-1]
    # The body now runs from the end of the head's step round to its start.
    from_subject = is_backward(head)[:, None]
    return Chains(
        relation_of(head),
        np.where(from_subject, body, reversed_paths(body)),
        np.where(from_subject, types, types[:, ::-1]),
        cycles.facts[:, position],
        cycles.instances,
        cycles.entities.min(axis=1),
    )


def chains_of(cycles: TypedCycles) -> Chains:
    """Every rule once, though a symmetric cycle gives it for several steps."""
    cuts = [rules_with_head_at(cycles, position) for position in range(cycles.steps.shape[1])]
    chains = Chains(*map(np.concatenate, zip(*cuts, strict=True)))
    numbers = row_numbers(np.column_stack([chains.head, chains.steps, chains.types]))
    return chains.take(np.unique(numbers, return_index=True)[1])


def runs_one_way(chains: Chains) -> Flags:
    one_way: Flags = (is_backward(chains.steps) == is_backward(chains.steps[:, :1])).all(axis=1)
    return one_way


def as_rules(
    snapshot: Snapshot,
    chains: Chains,
    sizes: tuple[Longs, Longs],
    method: str,
    measures: Mapping[str, NDArray[Any]],
) -> list[Rule]:
    """`sizes` are the body sizes and the PCA body sizes."""
    variables = (A, *(Z, W)[: chains.steps.shape[1] - 1], B)
    body = zip(chains.steps.T, variables, variables[1:], strict=False)
    typing = [
        (np.where(types == ANY_TYPE, forward(NO_ATOM), forward(snapshot.type_relation)), variable, types)
        for variable, types in zip(variables, chains.types.T, strict=True)
        if (types != ANY_TYPE).any()
    ]
    rows = rows_of(len(chains.head), (forward(chains.head), A, B), *body, *typing)
    rows[rows[:, :, 0] == NO_ATOM] = NO_ATOM
    counted = CountedRules(rows, chains.support, *sizes)
    return rules_of(snapshot, counted, method=method, distinct=True, measures=measures)
