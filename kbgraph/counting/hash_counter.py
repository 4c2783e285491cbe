"""Lets a kernel count by key, although it cannot allocate: a hash table from positive keys to counts."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Longs
from kbgraph.graph.compiled import inlined

KEY, COUNT, STAMP = range(3)
_SIZE, _PARTS, _PART = range(3)

_MULTIPLIER = 0x2545F4914F6CDD1D
_BYTES_PER_ROW = 40  # the table, and the copies made when it is read out
_FIRST_ROWS = 1 << 12
_MAX_PARTS = 1 << 10


class CountTable(NamedTuple):
    """The arrays of one hash table, as a kernel receives them. It has open addressing and a fixed size."""

    table: Longs  # rows of KEY, COUNT, STAMP; key 0 is an empty row; the last row takes what is not counted
    used: Longs  # the rows in use
    state: Longs  # how many keys were met, and which part of the keys is being counted


class HashCounter:
    """Runs a counting kernel, with a larger table each time until its keys fit.

    Past `max_bytes` it counts in several passes, each for a part of the keys.
    """

    def __init__(self, max_bytes: int = 1 << 32) -> None:
        self._max_rows = max_bytes // _BYTES_PER_ROW
        self._counts = _new_table(_FIRST_ROWS)

    def collect(self, fill: Callable[[CountTable], object], min_count: int = 1) -> tuple[Longs, Longs]:
        """The keys that `fill` counts at least `min_count` times, and their counts. It may run repeatedly."""
        found = []
        waiting = [(1, 0)]
        while waiting:
            parts, part = waiting.pop()
            table, used, state = self._counts
            state[:] = 0, parts, part
            fill(self._counts)
            rows = used[: state[_SIZE]]
            capacity = len(table) - 1
            if state[_SIZE] <= len(used):
                frequent = rows[table[rows, COUNT] >= min_count]
                found.append((table[frequent, KEY], table[frequent, COUNT]))
            elif 4 * capacity <= self._max_rows or parts >= _MAX_PARTS:
                self._counts = _new_table(4 * capacity)
                waiting.append((parts, part))
            else:
                waiting += [(2 * parts, part), (2 * parts, part + parts)]
            table[rows] = 0
        return np.concatenate([keys for keys, _ in found]), np.concatenate([counts for _, counts in found])


def summed(parts: Sequence[tuple[Longs, Longs]]) -> tuple[Longs, Longs]:
    """Several tables as one, sorted by key."""
    keys, counts = map(np.concatenate, zip(*parts, strict=True))
    distinct, position = np.unique(keys, return_inverse=True)
    totals = np.zeros(len(distinct), dtype=np.int64)
    np.add.at(totals, position, counts)
    return distinct, totals


def _new_table(capacity: int) -> CountTable:
    table = np.zeros((capacity + 1, 3), dtype=np.int64)
    return CountTable(table, np.zeros(capacity // 2, dtype=np.int64), np.zeros(3, dtype=np.int64))


@inlined
def is_full(counts: CountTable) -> bool:
    """A kernel may stop early: `HashCounter` will run it again."""
    return bool(counts.state[_SIZE] > len(counts.used))


@inlined
def row_of(counts: CountTable, key: int) -> int:
    """The key's row, in every pass. For a kernel's own notes; counts go through `add`."""
    spare = len(counts.table) - 1
    row = (_hash(key) >> 24) & (spare - 1)
    while counts.table[row, KEY] != key:
        if counts.table[row, KEY] == 0:
            counts.state[_SIZE] += 1
            if is_full(counts):
                return spare
            counts.table[row, KEY] = key
            counts.used[counts.state[_SIZE] - 1] = row
            break
        row = (row + 1) & (spare - 1)
    return row


@inlined
def add(counts: CountTable, key: int, amount: int) -> None:
    if _in_this_pass(counts, key):
        counts.table[row_of(counts, key), COUNT] += amount


@inlined
def add_once(counts: CountTable, key: int, stamp: int) -> None:
    """Add 1, unless the key's last addition had the same positive `stamp`."""
    if _in_this_pass(counts, key):
        row = row_of(counts, key)
        counts.table[row, COUNT] += counts.table[row, STAMP] != stamp
        counts.table[row, STAMP] = stamp


@inlined
def _in_this_pass(counts: CountTable, key: int) -> bool:
    return bool((_hash(key) >> 54) & (counts.state[_PARTS] - 1) == counts.state[_PART])


@inlined
def _hash(key: int) -> int:
    return (key ^ (key >> 29)) * _MULTIPLIER
