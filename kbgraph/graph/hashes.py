"""64-bit hashes of names and statements. They are stored, so they must never change."""

from hashlib import blake2b

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Hashes = NDArray[np.uint64]


def text_hashes(texts: pa.Array | pa.ChunkedArray) -> Hashes:
    """A null counts as the empty text."""
    encoded = texts.fill_null("").cast(pa.large_binary()).to_numpy(zero_copy_only=False)
    return np.frombuffer(b"".join([blake2b(text, digest_size=8).digest() for text in encoded]), "<u8")


def combined(*columns: Hashes) -> Hashes:
    """One hash for each row. The order of the columns matters."""
    result = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        result += column
        # The finalizer of SplitMix64.
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            result ^= result >> np.uint64(shift)
            result *= np.uint64(factor)
        result ^= result >> np.uint64(31)
    return result


def row_hashes(table: pa.Table) -> Hashes:
    """For a table of texts. Each distinct text is hashed once."""

    def hashes_of(column: pa.ChunkedArray) -> Hashes:
        distinct = pc.unique(column)
        positions = pc.index_in(column, value_set=distinct).to_numpy()
        return text_hashes(distinct)[np.asarray(positions, dtype=np.int64)]

    return combined(*map(hashes_of, table.columns))


def is_in(hashes: Hashes, others: Hashes) -> NDArray[np.bool_]:
    found: NDArray[np.bool_] = pc.is_in(hashes, value_set=pa.array(others)).to_numpy(zero_copy_only=False)
    return found
