"""Chooses the relations that a method finds rules for."""

from collections.abc import Collection

import numpy as np

from kbgraph.graph.arrays import Ids
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.filter_counts import FilterCounts
from kbgraph.mining.relations import selected_relations


def head_relations(
    snapshot: Snapshot,
    only: Collection[str],
    without: Collection[str],
    min_size: int,
    filter_counts: FilterCounts,
) -> Ids:
    sizes = snapshot.relation_sizes
    filter_counts.record(
        "facts", int(sizes.sum()), "Types, sameAs links and literals are not mined as facts."
    )
    chosen = selected_relations(snapshot, only, without)
    filter_counts.record("head relations", int(chosen.sum()), "Exclude fewer heads.")
    largest = int(sizes[chosen].max(initial=0))
    relations = np.flatnonzero(chosen & (sizes >= min_size)).astype(np.int32)
    if min_size > 1:
        filter_counts.record(
            f"head relations with at least {min_size:,} facts",
            len(relations),
            f"The largest has {largest:,}: try --min-head-size {max(1, largest // 2)}.",
        )
    return relations
