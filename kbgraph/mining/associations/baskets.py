"""Groups items into the baskets that association mining counts.

One context's distinct items are its *basket*: for example, all the predicates of one subject.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Flags, Ids, Integers, Longs, distinct_rows, offsets_of
from kbgraph.shards import Arrays


class Lists(NamedTuple):
    """For each key, distinct values in ascending order."""

    first: Longs  # key k has the values first[k] : first[k + 1]
    value: Ids

    @classmethod
    def grouping(cls, keys: Integers, values: Integers, key_count: int) -> "Lists":
        sorted_keys, sorted_values = distinct_rows(keys, values)
        return cls(offsets_of(sorted_keys, key_count), sorted_values)

    @property
    def sizes(self) -> Longs:
        return np.diff(self.first)

    @property
    def keys(self) -> Ids:
        """The key of each value."""
        return np.repeat(np.arange(len(self.first) - 1, dtype=np.int32), self.sizes)

    def of(self, key: int) -> Ids:
        return self.value[self.first[key] : self.first[key + 1]]

    def common_to(self, keys: list[int]) -> Ids:
        """The values that all the keys have. The cost follows the shortest list."""
        common, *others = sorted(map(self.of, keys), key=len)
        for other in others:
            common = common[is_in_sorted(common, other)]
        return common


def is_in_sorted(values: Integers, ordered: Integers) -> Flags:
    if not len(ordered):
        return np.zeros(len(values), dtype=np.bool_)
    found: Flags = ordered[np.searchsorted(ordered, values).clip(max=len(ordered) - 1)] == values
    return found


def default_min_support(context_count: int) -> int:
    """One context in a thousand, and never fewer than 2."""
    return max(2, -(-context_count // 1000))


class Baskets:
    """The items that reach `min_support`, numbered rarest first, in baskets numbered smallest first."""

    def __init__(self, items_by_context: Lists, min_support: int | None = None) -> None:
        self.context_count = int(np.count_nonzero(items_by_context.sizes))
        self.min_support = (
            default_min_support(self.context_count) if min_support is None else max(1, min_support)
        )
        counts = np.bincount(items_by_context.value)
        frequent = np.flatnonzero(counts >= self.min_support)
        self.original: Ids = frequent[np.argsort(counts[frequent], kind="stable")].astype(np.int32)
        self.counts: Longs = counts[self.original]

        number = np.full(len(counts), -1, dtype=np.int32)
        number[self.original] = np.arange(len(frequent))
        item = number[items_by_context.value]
        context = items_by_context.keys[item >= 0]
        item = item[item >= 0]
        sizes = np.bincount(context)
        order = np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :]
        number = np.empty(len(sizes), dtype=np.int32)
        number[order] = np.arange(len(order))
        context = number[context]
        self.items = Lists.grouping(context, item, len(order))
        self.contexts = Lists.grouping(item, context, len(frequent))

    @property
    def shared(self) -> Arrays:
        names = ("first_item", "item", "first_context", "context")
        return dict(zip(names, (*self.items, *self.contexts), strict=True))
