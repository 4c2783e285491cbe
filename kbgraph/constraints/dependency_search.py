"""Finds the pairs of columns in which one may decide the other, without counting every pair."""

from collections import defaultdict

import numpy as np

from kbgraph.constraints.belief import MIN_CASES
from kbgraph.constraints.column import Column
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.sampling import spaced
from kbgraph.graph.arrays import Ids, Longs, expand, offsets_of

_PAIRS = 200  # of nodes with the same value, tried for each column
_MIN_PAIRS = 6
_MIN_GAIN = 0.2  # of the disagreement that chance would give, the share that the column removes
_MAX_CANDIDATES = 10


def candidate_determinants(scope: NodeScope) -> dict[Column, list[Column]]:
    """For each of the scope's own columns, those whose equal values most often go with equal values in it."""
    columns = [each for each in scope.columns if _repeats(scope.filled(each))]
    own = set(scope.own_columns)
    if len(columns) < 2 or own.isdisjoint(columns):
        return {}
    singles = [scope.filled(each).single for each in columns]
    chance = np.array([np.sum((each.distinct[2] / len(each)) ** 2) for each in singles])
    rows = _Rows(scope, singles)
    found = defaultdict(list)
    for position, given in enumerate(singles):
        order = np.argsort(given.values, kind="stable")
        equal = np.flatnonzero(given.values[order[1:]] == given.values[order[:-1]])
        equal = equal[spaced(len(equal), _PAIRS)]
        compared, agreed = rows.compare(given.nodes[order[equal]], given.nodes[order[equal + 1]])
        gain = (agreed / compared.clip(min=1) - chance) / (1 - chance)
        for other in np.flatnonzero((compared >= _MIN_PAIRS) & (gain >= _MIN_GAIN)).tolist():
            if other != position and columns[other] in own:
                # Larger groups give more evidence, so they win among equally good columns.
                found[other].append((-round(gain[other], 1), len(given.distinct[0]) / len(given), position))
    return {
        columns[other]: [columns[position] for *_, position in sorted(found[other])[:_MAX_CANDIDATES]]
        for other in sorted(found)
    }


def _repeats(column: Column) -> bool:
    """Whether it has one value a node, as a rule, and enough nodes share a value."""
    values = np.sort(column.values)
    if np.count_nonzero(values[2:] == values[:-2]) < 3 or len(column.single) < 0.8 * len(column.holders):
        return False
    counts = column.single.distinct[2]
    return len(counts) >= 2 and bool(counts[counts >= 3].sum() >= MIN_CASES)


class _Rows:
    """The values of the columns, by node."""

    def __init__(self, scope: NodeScope, columns: list[Column]) -> None:
        self._nodes = scope.nodes
        self._width = len(columns)
        positions = np.searchsorted(scope.nodes, np.concatenate([each.nodes for each in columns]))
        order = np.argsort(positions, kind="stable")
        self._first = offsets_of(positions, len(scope.nodes))
        self._column = np.repeat(np.arange(len(columns), dtype=np.int32), list(map(len, columns)))[order]
        self._value = np.concatenate([each.values for each in columns])[order]

    def compare(self, first: Ids, second: Ids) -> tuple[Longs, Longs]:
        """For each column, in how many of the pairs both nodes have a value, and the same one."""
        keys, cells = self._cells(first)
        other_keys, other_cells = self._cells(second)
        matched = np.searchsorted(other_keys, keys).clip(max=len(other_keys) - 1)
        both = other_keys[matched] == keys
        cells = cells[both]
        same = self._value[cells] == self._value[other_cells[matched[both]]]
        columns = self._column[cells]
        return np.bincount(columns, minlength=self._width), np.bincount(columns[same], minlength=self._width)

    def _cells(self, nodes: Ids) -> tuple[Longs, Longs]:
        positions = np.searchsorted(self._nodes, nodes)
        pairs, cells = expand(self._first[positions], self._first[positions + 1])
        return pairs * self._width + self._column[cells], cells
