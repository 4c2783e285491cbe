"""Counts the instances of a cycle, and of many narrower variants of it at once, without listing them.

Each instance is met at its *top*, the node with the most links. Two *arms* of one or two links leave the
top, one each way round, and meet at the far side. The arms pass only through lower nodes, so no hub is
crossed once for each neighbour, and all arms to one far node combine by multiplication.

A variant is one bit of a mask. An instance belongs to the variants that all its links admit.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.counting.chain_subgraph import LINKS, NODES, Layers, SubgraphExtractor, degree_of
from kbgraph.graph.arrays import Ids, Longs
from kbgraph.graph.compiled import inlined, kernel

VARIANTS = 62  # in one pass

_FORWARD, _BACKWARD = range(2)
_PREVIOUS, _FIRST_LINK, _MIDDLE = range(3)


class InstanceCounts(NamedTuple):
    """What was counted for a cycle, with one row for each variant."""

    instances: Longs
    facts: Longs  # by step: the distinct facts in the instances
    entities: Longs  # by variable: the distinct entities that it takes


class _Arms(NamedTuple):
    """An arm is known by its last link, plus 1. Those to one far node form a list."""

    latest: Ids  # by side and far node
    arm: Ids  # rows of _PREVIOUS, _FIRST_LINK and _MIDDLE, which is the node between two links
    far_nodes: Ids
    through: Longs  # by middle node: the mask of its arm to the current far node
    sums: Longs  # by side and variant: arms to the current far node


class InstanceCounter:
    """Counts the instances of cycles in extracted subgraphs, reusing one set of scratch arrays."""

    def __init__(self, extractor: SubgraphExtractor) -> None:
        nodes = extractor.max_nodes
        links = extractor.max_links
        self._arms = _Arms(
            np.zeros((2, nodes), dtype=np.int32),
            np.zeros((links + 1, 3), dtype=np.int32),
            np.zeros(nodes, dtype=np.int32),
            np.zeros(nodes, dtype=np.int64),
            np.zeros((2, VARIANTS), dtype=np.int64),
        )

    def count(
        self, layers: Layers, length: int, admits: Longs, variants: int
    ) -> tuple[InstanceCounts, Longs]:
        """`admits` has a mask for each link. Also gives, for each link, the variants that use it."""
        used = np.zeros(layers.size[LINKS], dtype=np.int64)
        totals = InstanceCounts(
            np.zeros(variants, dtype=np.int64), *np.zeros((2, variants, length), dtype=np.int64)
        )
        _count_instances(layers, length, admits, self._arms, used, totals)
        return totals, used

    def count_all(self, layers: Layers, length: int) -> tuple[InstanceCounts, Longs]:
        """The cycle itself, as the only variant."""
        return self.count(layers, length, np.ones(layers.size[LINKS], dtype=np.int64), 1)


@kernel
def _count_instances(
    layers: Layers, length: int, admits: Longs, arms: _Arms, used: Longs, totals: InstanceCounts
) -> None:
    first_out = layers.first_out
    first_in = layers.first_in
    tail = layers.tail
    tip = layers.tip
    for top in range(1, layers.size[NODES]):
        far_count = 0
        # Backward arms come first. A forward arm is of no use unless it meets one.
        for side in (_BACKWARD, _FORWARD):
            backward = side == _BACKWARD
            offsets = first_in if backward else first_out
            if not backward and far_count == 0:
                break
            for each in range(offsets[top], offsets[top + 1]):
                first = layers.in_link[each] if backward else each
                near = tail[first] if backward else tip[first]
                if admits[first] == 0 or not _is_below(layers, near, top):
                    continue
                start = each
                end = each + 1
                if length >= 3 + side:  # the arm has two links
                    start = offsets[near]
                    end = offsets[near + 1]
                for other in range(start, end):
                    last = layers.in_link[other] if backward else other
                    far = tail[last] if backward else tip[last]
                    if not backward:
                        if arms.latest[_BACKWARD, far] == 0:
                            continue
                    elif not _is_below(layers, far, top) or layers.entity[far] == layers.entity[top]:
                        continue
                    elif arms.latest[_BACKWARD, far] == 0:
                        arms.far_nodes[far_count] = far
                        far_count += 1
                    arms.arm[last + 1, _PREVIOUS] = arms.latest[side, far]
                    arms.arm[last + 1, _FIRST_LINK] = first
                    arms.arm[last + 1, _MIDDLE] = near
                    arms.latest[side, far] = last + 1
        for each in range(far_count):
            far = arms.far_nodes[each]
            if arms.latest[_FORWARD, far]:
                _combine_arms(layers, length, far, admits, arms, used, totals.instances)
            arms.latest[_FORWARD, far] = arms.latest[_BACKWARD, far] = 0

    for node in range(1, layers.size[NODES]):
        layer = layers.layer[node]
        present = 0
        for link in range(first_out[node], first_out[node + 1]):
            present |= used[link]
            for variant in range(len(totals.instances) if used[link] else 0):
                totals.facts[variant, layer] += used[link] >> variant & 1
        for variant in range(len(totals.instances) if present else 0):
            totals.entities[variant, layer] += present >> variant & 1


@inlined
def _is_below(layers: Layers, node: int, top: int) -> bool:
    return degree_of(layers, node) < degree_of(layers, top) + int(node < top)


@inlined
def _combine_arms(
    layers: Layers, length: int, far: int, admits: Longs, arms: _Arms, used: Longs, instances: Longs
) -> None:
    """Every forward arm makes an instance with every backward arm, unless both pass through one entity."""
    variants = len(instances)
    for side in range(2):
        # Note which variants this side's arms offer once, and which twice; then let the other side pick.
        once = twice = 0
        for variant in range(variants):
            arms.sums[side, variant] = 0
        arm = arms.latest[side, far]
        while arm:
            mask = admits[arm - 1] & admits[arms.arm[arm, _FIRST_LINK]]
            arms.through[arms.arm[arm, _MIDDLE]] = mask
            twice |= once & mask
            once |= mask
            for variant in range(variants):
                arms.sums[side, variant] += mask >> variant & 1
            arm = arms.arm[arm, _PREVIOUS]

        arm = arms.latest[1 - side, far]
        while arm:
            first = arms.arm[arm, _FIRST_LINK]
            middle = arms.arm[arm, _MIDDLE]
            mask = admits[arm - 1] & admits[first]
            clash = 0
            if length == 4:
                opposite_layer = layers.layer[middle] ^ 2
                clash = mask & arms.through[layers.node_of[opposite_layer, layers.entity[middle]]]
            mask &= twice | (once & ~clash)
            used[first] |= mask
            used[arm - 1] |= mask
            for variant in range(variants if clash and side else 0):
                instances[variant] -= clash >> variant & 1
            arm = arms.arm[arm, _PREVIOUS]

        arm = arms.latest[side, far]
        while arm:
            arms.through[arms.arm[arm, _MIDDLE]] = 0
            arm = arms.arm[arm, _PREVIOUS]
    for variant in range(variants):
        instances[variant] += arms.sums[_FORWARD, variant] * arms.sums[_BACKWARD, variant]
