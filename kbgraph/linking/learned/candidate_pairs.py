"""Sets of pairs of entities, as the matcher passes them around."""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Flags, Ids, Integers, Longs, distinct_rows, run_starts


class CandidatePairs(NamedTuple):
    """Pairs of entities, by position: `rows` in the left `SourceTable`, `columns` in the right."""

    rows: Ids
    columns: Ids

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def keys(self) -> Longs:
        return self.rows.astype(np.int64) << 32 | self.columns

    def where(self, chosen: Flags | Integers | slice) -> "CandidatePairs":
        return CandidatePairs(self.rows[chosen], self.columns[chosen])

    def are_among(self, others: "CandidatePairs") -> Flags:
        return is_among(self.keys, others.keys)

    def without(self, others: "CandidatePairs") -> "CandidatePairs":
        return self.where(~self.are_among(others))

    def touch(self, others: "CandidatePairs") -> Flags:
        return np.isin(self.rows, others.rows) | np.isin(self.columns, others.columns)


def is_among(keys: Longs, others: Longs) -> Flags:
    """`np.isin`, which is several times slower on large numbers."""
    ordered = np.append(np.sort(others), np.iinfo(np.int64).max)
    return np.asarray(ordered[np.searchsorted(ordered, keys)] == keys)


def distinct(keys: Longs) -> Longs:
    """`np.unique`, by sorting: its hash table is several times slower."""
    ordered = np.sort(keys)
    return ordered[run_starts(ordered)]


NO_PAIRS = CandidatePairs(np.zeros(0, np.int32), np.zeros(0, np.int32))


def union(*parts: tuple[Integers, Integers]) -> CandidatePairs:
    """The pairs of all parts, distinct and sorted."""
    return CandidatePairs(*distinct_rows(*(np.concatenate(each) for each in zip(*parts, strict=True))))
