"""Finds what speaks against a proposed fact, such as a second birthplace."""

import numpy as np

from kbgraph.graph.adjacency import edge_ranges
from kbgraph.graph.graph import Facts
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import forward, is_backward
from kbgraph.proposals.proposal import Objection, percent

NEAR_FUNCTIONAL = 0.85
_SHOWN = 3


def existing_values(snapshot: Snapshot, facts: Facts) -> dict[int, list[Objection]]:
    """By position: an end that already has another value, where nearly all entities have only one."""
    graph = snapshot.graph
    found = dict[int, list[Objection]]()
    for relation in np.unique(facts.relation).tolist():
        positions = np.flatnonzero(facts.relation == relation)
        predicate = graph.relations[relation]
        for step, (role, own, other) in enumerate(
            (("subject", facts.subject, facts.object), ("object", facts.object, facts.subject)),
            forward(relation),
        ):
            share = snapshot.single_value_shares[step]
            if share < NEAR_FUNCTIONAL:
                continue
            usual = f"{percent(share)} of {role}s have only one"
            text = f"The {role} already has another such fact, and {usual}."
            starts, ends = edge_ranges(snapshot.adjacency, step, own[positions])
            for position, start, end in np.column_stack([positions, starts, ends])[starts < ends].tolist():
                values = snapshot.adjacency.neighbour[start : min(end, start + _SHOWN)]
                entity, *names = graph.entities.take([own[position], *values[values != other[position]]])
                known = (
                    (name, predicate, entity) if is_backward(step) else (entity, predicate, name)
                    for name in names
                )
                if names:
                    found.setdefault(position, []).append(Objection(text, tuple(known)))
    return found
