"""Sparse counters for kernels: a hash table from positive keys to counts."""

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
    table: Longs  # rows of KEY, COUNT, STAMP; key 0 is an empty row; the last row takes what is not counted
    used: Longs  # the rows in use
    state: Longs  # how many keys were met, and which part of the keys is being counted


class HashCounter:
    """A tally that grows until a kernel's keys fit. Past `max_bytes` it counts in several passes."""

    def __init__(self, max_bytes: int = 1 << 32) -> None:
        self._most_rows = max_bytes // _BYTES_PER_ROW
        self._tally = _new_table(_FIRST_ROWS)

    def collect(self, fill: Callable[[CountTable], object], floor: int = 1) -> tuple[Longs, Longs]:
        """The keys that `fill` counts at least `floor` times, and their counts. It may run repeatedly."""
        found, waiting = [], [(1, 0)]
        while waiting:
            parts, part = waiting.pop()
            table, used, state = self._tally
            state[:] = 0, parts, part
            fill(self._tally)
            rows, capacity = used[: state[_SIZE]], len(table) - 1
            if state[_SIZE] <= len(used):
                frequent = rows[table[rows, COUNT] >= floor]
                found.append((table[frequent, KEY], table[frequent, COUNT]))
            elif 4 * capacity <= self._most_rows or parts >= _MAX_PARTS:
                self._tally = _new_table(4 * capacity)
                waiting.append((parts, part))
            else:
                waiting += [(2 * parts, part), (2 * parts, part + parts)]
            table[rows] = 0
        return np.concatenate([keys for keys, _ in found]), np.concatenate([counts for _, counts in found])


def summed(parts: Sequence[tuple[Longs, Longs]]) -> tuple[Longs, Longs]:
    """Several tallies as one, sorted by key."""
    keys, counts = map(np.concatenate, zip(*parts, strict=True))
    distinct, position = np.unique(keys, return_inverse=True)
    totals = np.zeros(len(distinct), dtype=np.int64)
    np.add.at(totals, position, counts)
    return distinct, totals


def _new_table(capacity: int) -> CountTable:
    table = np.zeros((capacity + 1, 3), dtype=np.int64)
    return CountTable(table, np.zeros(capacity // 2, dtype=np.int64), np.zeros(3, dtype=np.int64))


@inlined
def is_full(tally: CountTable) -> bool:
    """A kernel may stop early: `HashCounter` will run it again."""
    return bool(tally.state[_SIZE] > len(tally.used))


@inlined
def row_of(tally: CountTable, key: int) -> int:
    """The key's row, in every pass. For a kernel's own notes; counts go through `add`."""
    spare = len(tally.table) - 1
    row = (_hash(key) >> 24) & (spare - 1)
    while tally.table[row, KEY] != key:
        if tally.table[row, KEY] == 0:
            tally.state[_SIZE] += 1
            if is_full(tally):
                return spare
            tally.table[row, KEY], tally.used[tally.state[_SIZE] - 1] = key, row
            break
        row = (row + 1) & (spare - 1)
    return row


@inlined
def add(tally: CountTable, key: int, amount: int) -> None:
    if _in_this_pass(tally, key):
        tally.table[row_of(tally, key), COUNT] += amount


@inlined
def add_once(tally: CountTable, key: int, stamp: int) -> None:
    """Add 1, unless the key's last addition had the same positive `stamp`."""
    if _in_this_pass(tally, key):
        row = row_of(tally, key)
        tally.table[row, COUNT] += tally.table[row, STAMP] != stamp
        tally.table[row, STAMP] = stamp


@inlined
def _in_this_pass(tally: CountTable, key: int) -> bool:
    return bool((_hash(key) >> 54) & (tally.state[_PARTS] - 1) == tally.state[_PART])


@inlined
def _hash(key: int) -> int:
    return (key ^ (key >> 29)) * _MULTIPLIER
