"""Array types and the few NumPy idioms that many modules need."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ids = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
Integers = NDArray[np.integer[Any]]


def run_starts(*columns: NDArray[Any]) -> Flags:
    """True at each row that differs from the row before it."""
    starts = np.zeros(len(columns[0]), dtype=np.bool_)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def distinct_rows(*columns: Integers) -> tuple[Ids, ...]:
    """The distinct rows of non-negative id columns, sorted by the first column, then the next."""
    widths = [int(column.max(initial=0)).bit_length() for column in columns]
    if sum(widths) > 63:
        order = np.lexsort(columns[::-1])
        ordered = [column[order] for column in columns]
        keep = run_starts(*ordered)
        return tuple(column[keep].astype(np.int32) for column in ordered)

    # Sorting one packed key is many times faster than sorting by several.
    keys = np.zeros(len(columns[0]), dtype=np.int64)
    for column, width in zip(columns, widths, strict=True):
        keys <<= width
        keys |= column
    keys.sort()
    keys = keys[run_starts(keys)]
    unpacked = []
    for width in reversed(widths):
        unpacked.append((keys & ((1 << width) - 1)).astype(np.int32))
        keys >>= width
    return tuple(reversed(unpacked))


def offsets_of(sorted_ids: Integers, count: int) -> Longs:
    """Where each id's run starts, and a last entry for the end: id i is at [result[i], result[i + 1])."""
    offsets = np.zeros(count + 1, dtype=np.int64)
    np.cumsum(np.bincount(sorted_ids, minlength=count), out=offsets[1:])
    return offsets


def row_numbers(table: Integers) -> Longs:
    """A number for each row, equal for equal rows and in the rows' sorted order."""
    order = np.lexsort(table.T[::-1])
    numbers = np.empty(len(table), dtype=np.int64)
    numbers[order] = np.cumsum(run_starts(*table[order].T)) - 1
    return numbers


def expand(starts: Integers, ends: Integers) -> tuple[Longs, Longs]:
    """Every position in the ranges [starts[i], ends[i]), as the range's number i and the position."""
    lengths = (ends - starts).astype(np.int64)
    owner = np.repeat(np.arange(len(starts)), lengths)
    return owner, np.arange(len(owner)) + np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)


def places_in_runs(*columns: NDArray[Any]) -> Longs:
    """For each row, how many equal rows come right before it."""
    starts = run_starts(*columns)
    places: Longs = np.arange(len(starts)) - np.flatnonzero(starts)[np.cumsum(starts) - 1]
    return places
