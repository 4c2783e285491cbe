"""Asks a node's numbers whether its value in another column is plausible.

An airport at longitude -100 is not in Africa, as no other African airport is near that longitude.
"""

from functools import cached_property

import numpy as np

from kbgraph.constraints.column import Column
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.graph.arrays import Floats, Integers

_MIN_EXPLAINED = 0.6  # the share of a number's variance that the column's values must explain
_MIN_PEERS = 20
_MAX_NUMBERS = 20
_MAX_TRIED = 60


class NumericEvidence:
    """Judges values of one column by the numeric properties that vary with it."""

    def __init__(self, scope: NodeScope, column: Column) -> None:
        self._scope = scope
        self._column = column
        self._peers: dict[tuple[int, int], Floats] = {}

    def is_plausible(self, nodes: Integers, value: int, *, slack: float) -> bool | None:
        """Whether the nodes' numbers lie among those of other nodes with the value. None if nothing tells.

        They may lie outside by `slack`, as a share of the others' span.
        """
        verdicts = []
        rows = self._column.rows_of(nodes)
        for position, numbers in enumerate(self._telling):
            if (position, value) not in self._peers:
                known = (self._column.values == value) & np.isfinite(numbers)
                self._peers[position, value] = np.sort(numbers[known])
            peers = self._peers[position, value]
            own = numbers[rows]
            if len(peers) >= _MIN_PEERS and np.isfinite(own).all():
                # The outermost may be these nodes, or other errors.
                trimmed = min(1 + len(nodes) + len(peers) // 200, len(peers) // 4)
                margin = slack * (peers[-1 - trimmed] - peers[trimmed])
                verdicts.append(peers[trimmed] - margin <= np.median(own) <= peers[-1 - trimmed] + margin)
        return all(verdicts) if verdicts else None

    @cached_property
    def _telling(self) -> list[Floats]:
        """Each such property, as a number or NaN for each row of the column."""
        _, positions, counts = self._column.distinct
        if len(self._column) < _MIN_PEERS * len(counts):
            return []
        numeric = [each for each in self._scope.columns if each.quantity_kind == "number"]
        found = []
        for other in numeric[:_MAX_TRIED]:
            # A code that is spelled in digits has few values, and measures nothing.
            if len(other.distinct[0]) < len(other) / 4:
                continue
            rows = other.rows_of(self._column.nodes)
            numbers = np.where(rows >= 0, other.graph.number[other.values[rows]], np.nan)
            known = np.isfinite(numbers)
            if known.sum() < _MIN_PEERS:
                continue
            # On ranks, so that one far-out number changes nothing.
            ranks = np.searchsorted(np.sort(numbers[known]), numbers[known]).astype(np.float64)
            means = np.bincount(positions[known], ranks) / np.bincount(positions[known]).clip(min=1)
            if means[positions[known]].var() >= _MIN_EXPLAINED * ranks.var() > 0:
                found.append(numbers)
        return found[:_MAX_NUMBERS]
