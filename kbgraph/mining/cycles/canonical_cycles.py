"""Recognises a cycle wherever it starts and whichever way it runs, so that it is counted once.

A cycle is a row of steps. Step i leads from variable i to the next, and the last one back to variable 0. A
*reading* is a rotation of the row or of its reflection.
"""

import numpy as np

from kbgraph.graph.arrays import Flags, Ids, Longs, row_numbers
from kbgraph.graph.steps import inverse, is_backward, reversed_paths


def distinct_cycles(cycles: Ids) -> Ids:
    """Each cycle once, in the smallest of its readings."""
    readings = _rotations_and_reflections(cycles)
    ranks = row_numbers(readings.reshape(-1, cycles.shape[1])).reshape(readings.shape[:2])
    _, first = np.unique(ranks.min(axis=0), return_index=True)
    smallest: Ids = readings[ranks.argmin(axis=0)[first], first]
    return smallest


def symmetries(cycles: Ids) -> Longs:
    """How many readings give the same row: the instances that one occurrence counts for."""
    counts: Longs = (_rotations_and_reflections(cycles) == cycles).all(axis=2).sum(axis=0)
    return counts


def turns_back_twice(cycles: Ids) -> Flags:
    """Wherever such a cycle is cut open, some step is still next to its own inverse."""
    turns: Longs = (cycles == inverse(np.roll(cycles, 1, axis=1))).sum(axis=1)
    return turns >= 2


def leaves_a_forward_path(cycles: Ids) -> Flags:
    """For each cycle and step, whether all the other steps run one way."""
    is_reversed = is_backward(cycles)
    others: Longs = is_reversed.sum(axis=1, keepdims=True) - is_reversed
    return (others == 0) | (others == cycles.shape[1] - 1)  # type: ignore[no-any-return]


def _rotations_and_reflections(cycles: Ids) -> Ids:
    """Every rotation of each cycle and of its reflection."""
    both_ways = (cycles, reversed_paths(cycles))
    return np.stack([np.roll(way, shift, axis=1) for way in both_ways for shift in range(cycles.shape[1])])
