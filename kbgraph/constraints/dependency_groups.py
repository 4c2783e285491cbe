"""Counts a column's values within each group of nodes that share a value of another column."""

from functools import cached_property

import numpy as np

from kbgraph.constraints.column import Column
from kbgraph.graph.arrays import Flags, Longs, run_starts


class Groups:
    """A *tally* is one value within one group. Tallies are sorted by group, the majority first."""

    def __init__(self, given: Column, column: Column) -> None:
        self.given = given
        self.column = column
        given_rows = given.rows_of(column.nodes)
        self.rows = np.flatnonzero(given_rows >= 0)  # of the column
        self._keys = given.values[given_rows[self.rows]].astype(np.int64) << 32 | column.values[self.rows]
        keys, counts = np.unique(self._keys, return_counts=True)
        order = np.lexsort((-counts, keys >> 32))
        self.key: Longs = keys[order] >> 32  # the given value, for each tally
        self.value: Longs = keys[order] & 0xFFFFFFFF
        self.count: Longs = counts[order]
        self.is_majority: Flags = run_starts(self.key)
        self.group: Longs = np.cumsum(self.is_majority) - 1
        self.majority = np.flatnonzero(self.is_majority)  # the tally, for each group
        self.top: Longs = self.count[self.majority]
        self.size: Longs = np.bincount(self.group, self.count).astype(np.int64)

    @cached_property
    def agreement(self) -> float:
        """How often a node has the majority's value, leaving out the one node that any group starts with."""
        return self._agreement(self.size > 1)

    @cached_property
    def is_decisive(self) -> Flags:
        """For each group, whether one value is commoner than all others."""
        second = np.zeros(len(self.top), dtype=np.int64)
        np.maximum.at(second, self.group[~self.is_majority], self.count[~self.is_majority])
        return (self.top > second) & (self.top >= 2)

    def says_more_than_frequency(self, min_agreement: float) -> bool:
        """Whether it also predicts the values other than the commonest one."""
        values, _, counts = self.column.distinct
        commonest = values[counts.argmax()]
        unusual = (self.value[self.majority] != commonest) & (self.size > 1)
        predicted = (self.top[unusual] - 1).sum()
        others = self.count[(self.value != commonest) & (self.size[self.group] > 1)].sum() - unusual.sum()
        return bool(predicted >= max(8, others / 3) and self._agreement(unusual) >= min_agreement)

    def expects(self, node: int, value: int) -> bool:
        """Whether the value is that of most nodes in the node's group, and of at least three."""
        row = self.given.rows_of(np.array([node]))[0]
        if row < 0:
            return False
        tally = np.searchsorted(self.key, self.given.values[row])
        return bool(
            self.value[tally] == value and self.count[tally] >= max(3, 0.8 * self.size[self.group[tally]])
        )

    def nodes_of(self, tally: int) -> Longs:
        order, keys = self._sorted
        key = self.key[tally] << 32 | self.value[tally]
        return self.column.nodes[
            self.rows[order[np.searchsorted(keys, key) : np.searchsorted(keys, key, "right")]]
        ].astype(np.int64)

    def _agreement(self, groups: Flags) -> float:
        return float((self.top[groups] - 1).sum() / max(1, (self.size[groups] - 1).sum()))

    @cached_property
    def _sorted(self) -> tuple[Longs, Longs]:
        order = np.argsort(self._keys, kind="stable")
        return order, self._keys[order]
