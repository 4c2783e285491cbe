"""Recognises exceptions that form a regular minority, and so are no errors."""

import numpy as np

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.sampling import spaced
from kbgraph.graph.arrays import Flags, Integers, Longs, run_starts

MIN_SUBGROUP = 8
_MIN_SHARE = 0.6  # of the subgroup's nodes, that are exceptions
_FIRST_SAMPLE = 50
_LARGE_SAMPLE = 2000


def in_subgroup(scope: NodeScope, cases: Integers, exceptions: Integers, ignored_slot: int) -> Flags:
    """Which of the sorted exceptions share a label, predicate or value that few of the other cases have.

    If the products without a weight are those with the format "download", nothing is missing.
    """
    if len(exceptions) < MIN_SUBGROUP:
        return np.zeros(len(exceptions), dtype=np.bool_)
    owners, features = _features(scope, exceptions, ignored_slot)
    distinct, positions, counts = np.unique(features, return_inverse=True, return_counts=True)
    others = cases[~sorted_ids.is_in(cases, exceptions)]
    is_subgroup = counts >= max(MIN_SUBGROUP, len(exceptions) / 5)
    allowed = counts * (1 / _MIN_SHARE - 1)  # other cases with the feature
    # Most features are plainly common, which a small sample shows. Only the rest need the large one.
    for size, margin in (
        (_FIRST_SAMPLE, 4),
        (max(_LARGE_SAMPLE, len(others) * MIN_SUBGROUP // len(exceptions)), 0),
    ):
        if is_subgroup.any() and len(others):
            sample = others[spaced(len(others), size)]
            elsewhere = np.sort(_features(scope, sample, ignored_slot)[1])
            seen = np.searchsorted(elsewhere, distinct, "right") - np.searchsorted(elsewhere, distinct)
            expected = allowed * len(sample) / len(others)
            is_subgroup &= seen <= expected + margin * (1 + np.sqrt(expected))
    return np.bincount(owners[is_subgroup[positions]], minlength=len(exceptions)) > 0


def _features(scope: NodeScope, nodes: Integers, ignored_slot: int) -> tuple[Longs, Longs]:
    """A number for each thing that a node has: a slot, a slot with its value, and its set of labels."""
    graph = scope.graph
    owners, cells = graph.cells_of(nodes)
    kept = graph.cell_slot[cells] != ignored_slot
    owners = owners[kept]
    cells = cells[kept]
    slots = graph.cell_slot[cells].astype(np.int64) + 1 << 32
    first = run_starts(owners, slots)
    return (
        np.concatenate([owners[first], owners, np.arange(len(nodes))]),
        np.concatenate([slots[first], slots | graph.cell_value[cells] + 1, graph.label_set[nodes]]),
    )
