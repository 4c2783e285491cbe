"""Rules as integers, for the kernels.

Many rules are one int32 array of shape (rules, atoms, 3). Atom 0 is the head; an atom is (relation,
subject, object). A term below zero is a variable, any other is an entity id. Shorter rules are
padded with atoms whose relation is NO_ATOM.
"""

from collections.abc import Sequence

import numpy as np

from kbgraph.graph.arrays import Ids, Integers

RuleRows = Ids

A, B, Z, W = -1, -2, -3, -4
NO_ATOM = -1

Column = Integers | int
Edge = tuple[Column, Column, Column]  # step, from, to


def rows_of(count: int, *edges: Edge) -> RuleRows:
    """`count` rules of one shape. The first edge is the head; a step's direction orders its terms."""
    rows = np.empty((count, len(edges), 3), dtype=np.int32)
    for position, (step, source, target) in enumerate(edges):
        backward = np.asarray(step) & 1
        rows[:, position, 0] = np.asarray(step) >> 1
        rows[:, position, 1] = np.where(backward, target, source)
        rows[:, position, 2] = np.where(backward, source, target)
    return rows


def stacked(parts: Sequence[RuleRows]) -> RuleRows:
    width = max((part.shape[1] for part in parts), default=2)
    rows = np.full((sum(map(len, parts)), width, 3), NO_ATOM, dtype=np.int32)
    start = 0
    for part in parts:
        rows[start : start + len(part), : part.shape[1]] = part
        start += len(part)
    return rows
