"""Helpers for the sparse matrices of linking, which mostly have a row for each entity or value."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse  # type: ignore[import-untyped,unused-ignore]

from kbgraph.graph.arrays import Floats, Ids, Integers, Longs, expand
from kbgraph.graph.compiled import kernel

Matrix: TypeAlias = Any  # scipy's csr_array, of float32
Singles = NDArray[np.float32]


class Rows(NamedTuple):
    """A sparse matrix in the form that kernels can read.

    Row i has items[starts[i]:starts[i + 1]], in ascending order.
    """

    starts: Longs
    items: Ids
    weights: Singles


def matrix(
    rows: Integers, columns: Integers, shape: tuple[int, int], weights: Floats | None = None
) -> Matrix:
    """Repeated entries add up their weights. Without weights, every entry is 1."""
    data = np.ones(len(rows), np.float32) if weights is None else weights.astype(np.float32)
    places = (rows.astype(np.int32, copy=False), columns.astype(np.int32, copy=False))
    result = sparse.csr_array((data, places), shape=shape)
    return binary(result) if weights is None else result


def with_weights(pattern: Matrix, weights: Floats) -> Matrix:
    pattern.sort_indices()
    data = weights.astype(np.float32, copy=False)
    return sparse.csr_array((data, pattern.indices, pattern.indptr), shape=pattern.shape)


def binary(weighted: Matrix) -> Matrix:
    return with_weights(weighted, np.ones(weighted.nnz, np.float32))


def scaled(weighted: Matrix, by_column: Floats) -> Matrix:
    """Entries that become 0 are dropped."""
    weighted.sort_indices()
    result = with_weights(weighted, weighted.data * by_column[weighted.indices])
    if not result.data.all():
        result = result.copy()
        result.eliminate_zeros()
    return result


def unit_rows(weighted: Matrix) -> Matrix:
    weighted.sort_indices()
    owner = row_of_entries(weighted)
    lengths = np.sqrt(np.bincount(owner, weighted.data**2, weighted.shape[0])).astype(np.float32)
    return with_weights(weighted, weighted.data / np.maximum(lengths, 1e-12)[owner])


def hstack(parts: list[Matrix]) -> Matrix:
    return sparse.hstack(parts, format="csr")


def vstack(parts: list[Matrix]) -> Matrix:
    return sparse.vstack(parts, format="csr")


def row_of_entries(some: Matrix) -> Ids:
    return np.repeat(np.arange(some.shape[0], dtype=np.int32), np.diff(some.indptr))


def column_counts(some: Matrix) -> Longs:
    return np.bincount(some.indices, minlength=some.shape[1])


def entries(some: Matrix, rows: Integers) -> tuple[Longs, Ids]:
    """Each entry of the given rows, as the position in `rows` and the column."""
    owner, at = expand(some.indptr[rows], some.indptr[rows + 1])
    return owner, some.indices[at]


def rows_of(some: Matrix) -> Rows:
    some.sort_indices()
    return Rows(
        some.indptr.astype(np.int64),
        some.indices.astype(np.int32, copy=False),
        some.data.astype(np.float32, copy=False),
    )


class Overlap(NamedTuple):
    """What two sparse rows have in common, for each of many pairs of rows."""

    product: Floats  # the dot product
    largest: Floats  # its largest term
    terms: Floats  # how many it has


def overlap(left: Rows, right: Rows, left_rows: Integers, right_rows: Integers) -> Overlap:
    """What each pair of rows has in common."""
    found = np.zeros((3, len(left_rows)))
    _overlap(left, right, left_rows.astype(np.int32), right_rows.astype(np.int32), found)
    return Overlap(*found)


@kernel
def _overlap(left: Rows, right: Rows, left_rows: Ids, right_rows: Ids, found: Floats) -> None:
    """Merges each pair of rows. Both are in ascending order, so the smaller item has no partner."""
    for pair in range(len(left_rows)):
        i = left.starts[left_rows[pair]]
        left_end = left.starts[left_rows[pair] + 1]
        j = right.starts[right_rows[pair]]
        right_end = right.starts[right_rows[pair] + 1]
        while i < left_end and j < right_end:
            mine = left.items[i]
            theirs = right.items[j]
            if mine == theirs:
                term = left.weights[i] * right.weights[j]
                found[0, pair] += term
                found[1, pair] = max(found[1, pair], term)
                found[2, pair] += 1
            i += mine <= theirs
            j += theirs <= mine
