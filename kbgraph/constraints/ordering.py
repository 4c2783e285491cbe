"""Decides whether one quantity stays below another, for the two families of order."""

import numpy as np

from kbgraph.constraints.belief import belief, is_believed
from kbgraph.graph.arrays import Floats


def order_belief(smaller: Floats, greater: Floats) -> float | None:
    """How far "smaller ≤ greater" is believed for these pairs, or None if it is not.

    It must be about the pairs: if shuffled values were in order too, the two just have different sizes.
    """
    cases = len(smaller)
    exceptions = int(np.count_nonzero(smaller > greater))
    if exceptions > max(1, 0.02 * cases) or not is_believed(cases, exceptions, max_share=0.02):
        return None
    by_chance = np.searchsorted(np.sort(greater), smaller).mean()
    if by_chance < max(5, 10 * exceptions) or np.count_nonzero(smaller < greater) < cases / 3:
        return None
    return belief(cases, exceptions)
