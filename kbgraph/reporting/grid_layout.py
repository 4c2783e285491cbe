"""Places the boxes of a small diagram on a grid, so that its lines are short and cross little."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Integers

_CROSSING_COST = 3.0
_THROUGH_BOX_COST = 8.0
_EXTENT_COST = 0.3
_BOX_RADIUS = 0.42  # in cells
_STARTS = 6


def place_on_grid(count: int, lines: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """The column and row of each of `count` boxes. The same input gives the same places.

    From a few random starts, it swaps the contents of two cells for as long as that helps.
    """
    columns = min(count, 4 if count > 5 else 3)
    rows = 1 if count <= 2 else -(-count // columns) + 1
    cells = np.array([(column, row) for row in range(rows) for column in range(columns)], dtype=np.float64)
    cost = _LayoutCost(cells, count, lines)
    swaps = np.tile(np.arange(len(cells)), (len(cells) * (len(cells) - 1) // 2 + 1, 1))
    for swap, (first, second) in zip(swaps[1:], combinations(range(len(cells)), 2), strict=True):
        swap[[first, second]] = second, first
    random = np.random.default_rng(0)
    found = []
    for _ in range(_STARTS):
        order = random.permutation(len(cells))
        # The first of the swaps changes nothing.
        while best := int(np.argmin(cost.of(order[swaps]))):
            order = order[swaps[best]]
        found.append(order)
    places = cells[found[int(np.argmin(cost.of(np.array(found))))][:count]]
    return [(int(column), int(row)) for column, row in places - places.min(axis=0)]


class _LayoutCost:
    """Judges many layouts at once, from tables of what a line between any two cells runs into."""

    def __init__(self, cells: Floats, count: int, lines: Sequence[tuple[int, int]]) -> None:
        self._cells = cells
        self._count = count
        self._ends = np.array(sorted({tuple(sorted(line)) for line in lines}), dtype=np.int64).reshape(-1, 2)
        start = np.repeat(cells, len(cells), axis=0)
        way = np.tile(cells, (len(cells), 1)) - start
        self._lengths = np.hypot(*way.T) ** 1.5
        offset = cells[None] - start[:, None]
        squared_length = (way**2).sum(axis=1).clip(min=1)[:, None]
        along = (offset * way[:, None]).sum(axis=2) / squared_length
        side = way[:, None, 0] * offset[:, :, 1] - way[:, None, 1] * offset[:, :, 0]
        self._passes: Flags = (along > 0) & (along < 1) & (side**2 < _BOX_RADIUS**2 * squared_length)
        separates = (side[:, :, None] * side[:, None, :] < 0).reshape(len(way), len(way))
        self._crosses: Flags = separates & separates.T

    def of(self, orders: Integers) -> Floats:
        """Each row of `orders` starts with the cell of each box."""
        used = orders[:, : self._count]
        lines = used[:, self._ends[:, 0]] * len(self._cells) + used[:, self._ends[:, 1]]
        crossings = self._crosses[lines[:, :, None], lines[:, None, :]].sum(axis=(1, 2)) / 2
        through = self._passes[lines[:, :, None], used[:, None, :]].sum(axis=(1, 2))
        extent = np.ptp(self._cells[used], axis=1) @ [1, 3]  # a page has more room across than down
        lengths = self._lengths[lines].sum(axis=1)
        total = lengths + _CROSSING_COST * crossings + _THROUGH_BOX_COST * through + _EXTENT_COST * extent
        costs: Floats = total.round(6)
        return costs
