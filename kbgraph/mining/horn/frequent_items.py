"""Finds the constants worth putting in a rule: frequent items, such as (livesIn, London), and pairs.

They are counted over *cases*: facts or matches, each with one entity.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.counting.hash_counter import CountTable, HashCounter, add, is_full
from kbgraph.counting.rule_rows import Edge
from kbgraph.graph.adjacency import EdgeIndex
from kbgraph.graph.arrays import Flags, Ids, Integers, Longs, expand, offsets_of
from kbgraph.graph.compiled import kernel
from kbgraph.graph.steps import relation_of

_COUNT, _FIRST_LEFT, _FIRST_RIGHT, _VARIES = range(4)


class Items(NamedTuple):
    """The frequent items of some cases, and which entity has which.

    A *holder* is one of the distinct entities of the cases.
    """

    step: Longs
    value: Longs
    holder_of_case: Longs
    first_held: Longs  # holder h has the items held[first_held[h] : first_held[h + 1]]
    held: Longs

    def edge(self, chosen: Integers, variable: int) -> Edge:
        return self.step[chosen], variable, self.value[chosen]

    def counts(self, cases: Flags | slice = slice(None)) -> Longs:
        """For each item, how many of the cases have it."""
        weights = np.bincount(self.holder_of_case[cases], minlength=len(self.first_held) - 1)
        per_entry = np.repeat(weights, np.diff(self.first_held))
        return np.bincount(self.held, per_entry, len(self.step)).astype(np.int64)


class ItemPairs(NamedTuple):
    """The pairs of items that occur together in enough cases."""

    left: Longs
    right: Longs
    count: Longs  # type: ignore[assignment]  # cases that have both
    left_varies: Flags  # those cases have more than one left holder
    right_varies: Flags


def frequent_items(edge_index: EdgeIndex, entities: Ids, min_support: int, allowed: Flags) -> Items:
    """Items of the `allowed` relations that at least `min_support` cases and two different entities have."""
    holders, holder_of_case, cases = np.unique(entities, return_inverse=True, return_counts=True)
    holder, edge = expand(edge_index.edge_offset[holders], edge_index.edge_offset[holders + 1])
    usable = allowed[relation_of(edge_index.edge_step[edge])]
    holder = holder[usable]
    edge = edge[usable]
    keys = edge_index.edge_step[edge].astype(np.int64) << 32 | edge_index.edge_target[edge]
    keys, item, holder_counts = np.unique(keys, return_inverse=True, return_counts=True)
    frequent = (holder_counts >= 2) & (np.bincount(item, cases[holder], len(keys)) >= min_support)
    keys = keys[frequent]
    kept = frequent[item]
    held = (np.cumsum(frequent) - 1)[item[kept]]
    return Items(keys >> 32, keys & 0xFFFFFFFF, holder_of_case, offsets_of(holder[kept], len(holders)), held)


def frequent_item_pairs(left: Items, right: Items, min_support: int) -> ItemPairs:
    """Both sides must come from the same cases."""
    holder = np.repeat(np.arange(len(left.first_held) - 1), np.diff(left.first_held))
    by_item = np.argsort(left.held, kind="stable")
    by_holder = np.argsort(left.holder_of_case, kind="stable")
    item_to_holders = offsets_of(left.held, len(left.step)), holder[by_item]
    holder_to_partners = (
        offsets_of(left.holder_of_case, len(left.first_held) - 1),
        right.holder_of_case[by_holder],
    )
    scratch = np.zeros((len(right.step), 4), dtype=np.int64)
    touched = np.empty(len(right.step), dtype=np.int64)
    keys, packed = HashCounter().collect(
        lambda counts: _count_pairs(
            item_to_holders,
            holder_to_partners,
            (right.first_held, right.held),
            min_support,
            scratch,
            touched,
            counts,
        )
    )
    return ItemPairs((keys - 1) >> 32, (keys - 1) & 0xFFFFFFFF, packed >> 2, packed & 1 > 0, packed & 2 > 0)


@kernel
def _count_pairs(
    item_to_holders: tuple[Longs, Longs],
    holder_to_partners: tuple[Longs, Longs],
    partner_to_items: tuple[Longs, Longs],
    min_support: int,
    scratch: Longs,
    touched: Longs,
    counts: CountTable,
) -> None:
    """A product of three sparse matrices, one left item at a time, so that only frequent pairs are kept."""
    first_holder, holders = item_to_holders
    first_partner, partners = holder_to_partners
    first_item, items = partner_to_items
    for left in range(len(first_holder) - 1):
        met = 0
        for holder in holders[first_holder[left] : first_holder[left + 1]]:
            for partner in partners[first_partner[holder] : first_partner[holder + 1]]:
                for right in items[first_item[partner] : first_item[partner + 1]]:
                    seen = scratch[right]
                    if seen[_COUNT] == 0:
                        seen[_FIRST_LEFT] = holder
                        seen[_FIRST_RIGHT] = partner
                        seen[_VARIES] = 0
                        touched[met] = right
                        met += 1
                    seen[_COUNT] += 1
                    seen[_VARIES] |= (seen[_FIRST_LEFT] != holder) | (seen[_FIRST_RIGHT] != partner) << 1
        for right in touched[:met]:
            if scratch[right, _COUNT] >= min_support:
                add(counts, (left << 32 | right) + 1, scratch[right, _COUNT] << 2 | scratch[right, _VARIES])
            scratch[right, _COUNT] = 0
        if is_full(counts):
            return
