"""Packs a body without constants into one integer key, so that a hash table can count its support.

A key holds the body's shape and up to three steps: `?a spouse ?z, ?z livesIn ?b` is (PATH, spouse,
livesIn).
"""

from enum import IntEnum

import numpy as np

from kbgraph.counting.rule_rows import A, B, RuleRows, W, Z, rows_of, stacked
from kbgraph.graph.arrays import Ids, Integers, Longs
from kbgraph.graph.compiled import inlined
from kbgraph.graph.steps import forward

STEP_BITS = 19
_STEP_MASK = (1 << STEP_BITS) - 1
NOTE = 15  # in place of a shape: a key that a kernel keeps for itself


class Shape(IntEnum):
    """How the atoms of a body connect its variables. EDGES spells each one out."""

    DIRECT = 1
    TWO_DIRECT = 2
    PATH = 3
    LONG_PATH = 4
    THREE_DIRECT = 5
    PATH_AND_DIRECT = 6
    DOUBLED_FIRST_LEG = 7
    DOUBLED_LAST_LEG = 8
    LOOP_AT_SUBJECT = 9
    LOOP_AT_OBJECT = 10


# Where each step of a key runs. Steps between the same two variables are in ascending order.
EDGES = {
    Shape.DIRECT: ((A, B),),
    Shape.TWO_DIRECT: ((A, B), (A, B)),
    Shape.PATH: ((A, Z), (Z, B)),
    Shape.LONG_PATH: ((A, Z), (Z, W), (W, B)),
    Shape.THREE_DIRECT: ((A, B), (A, B), (A, B)),
    Shape.PATH_AND_DIRECT: ((A, Z), (Z, B), (A, B)),
    Shape.DOUBLED_FIRST_LEG: ((A, Z), (A, Z), (Z, B)),
    Shape.DOUBLED_LAST_LEG: ((A, Z), (Z, B), (Z, B)),
    Shape.LOOP_AT_SUBJECT: ((A, B), (A, Z), (A, Z)),
    Shape.LOOP_AT_OBJECT: ((A, B), (B, Z), (B, Z)),
}


@inlined
def key_of(shape: int, first: int, second: int, third: int) -> int:
    return shape << 3 * STEP_BITS | first << 2 * STEP_BITS | second << STEP_BITS | third


def rows_of_keys(heads: Ids, keys: Longs) -> tuple[RuleRows, Integers]:
    """The rules that keys stand for, and for each the position of its key."""
    shapes = keys >> (3 * STEP_BITS)
    parts = []
    positions = [np.empty(0, dtype=np.intp)]
    for shape, edges in EDGES.items():
        chosen = np.flatnonzero(shapes == shape)
        if len(chosen):
            steps = [(keys[chosen] >> (STEP_BITS * place)) & _STEP_MASK for place in (2, 1, 0)]
            body = [(step, *ends) for step, ends in zip(steps, edges, strict=False)]
            parts.append(rows_of(len(chosen), (forward(heads[chosen]), A, B), *body))
            positions.append(chosen)
    return stacked(parts), np.concatenate(positions)


def keys_of(shape: Shape, steps: Ids) -> Longs:
    """One key for each row of steps."""
    keys = np.full(len(steps), shape.value << 3 * STEP_BITS, dtype=np.int64)
    for column, place in zip(steps.T, (2, 1, 0), strict=False):
        keys |= column.astype(np.int64) << place * STEP_BITS
    return keys
