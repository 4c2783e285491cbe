"""Picks the rows on which candidates are tried before they are counted exactly."""

import numpy as np

from kbgraph.graph.arrays import Longs


def spaced(count: int, wanted: int) -> Longs:
    """At most `wanted` evenly spaced positions below `count`. The same on every run."""
    return np.arange(count) if count <= wanted else np.arange(wanted) * count // wanted
