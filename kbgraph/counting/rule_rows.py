"""Rules as integers, for the kernels.

Many rules are one int32 array of shape (rules, atoms, 3). Atom 0 is the head; an atom is (relation,
subject, object). A term below zero is a variable, any other is an entity id. Shorter rules are
padded with atoms whose relation is NO_ATOM.
"""

from collections.abc import Sequence

import numpy as np

from kbgraph.graph.arrays import Ids, Integers
from kbgraph.graph.steps import is_backward, relation_of

RuleRows = Ids

A = -1
B = -2
Z = -3
W = -4
NO_ATOM = -1

Column = Integers | int
Edge = tuple[Column, Column, Column]  # step, from, to


def rows_of(count: int, *edges: Edge) -> RuleRows:
    """`count` rules of one shape. The first edge is the head; a step's direction orders its terms."""
    rows = np.empty((count, len(edges), 3), dtype=np.int32)
    for position, (step, source, target) in enumerate(edges):
        is_reversed = is_backward(np.asarray(step))
        rows[:, position, 0] = relation_of(np.asarray(step))
        rows[:, position, 1] = np.where(is_reversed, target, source)
        rows[:, position, 2] = np.where(is_reversed, source, target)
    return rows


def stacked(parts: Sequence[RuleRows]) -> RuleRows:
    """Several arrays of rules as one, with the shorter rules padded."""
    width = max((part.shape[1] for part in parts), default=2)
    rows = np.full((sum(map(len, parts)), width, 3), NO_ATOM, dtype=np.int32)
    start = 0
    for part in parts:
        rows[start : start + len(part), : part.shape[1]] = part
        start += len(part)
    return rows
