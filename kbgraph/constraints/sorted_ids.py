"""Sets of ids as sorted arrays. NumPy's own `unique` hashes, which is many times slower on large ones."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from kbgraph.graph.arrays import Flags, Integers, run_starts

Values = TypeVar("Values", bound=NDArray[Any])


def distinct(values: Values) -> Values:
    ordered = values.copy()
    ordered.sort()
    return ordered[run_starts(ordered)]  # type: ignore[return-value]


def union(first: Integers, second: Integers) -> NDArray[Any]:
    return distinct(np.concatenate([first, second]))


def is_in(values: Integers, ordered: Integers) -> Flags:
    if not len(ordered):
        return np.zeros(len(values), dtype=np.bool_)
    found: Flags = ordered[np.searchsorted(ordered, values).clip(max=len(ordered) - 1)] == values
    return found
