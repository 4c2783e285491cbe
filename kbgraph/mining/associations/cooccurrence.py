"""The kernel that counts which items occur together with a set of items, the *antecedent*."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kbgraph.graph.adjacency import contains, gallop, lower_bound
from kbgraph.graph.arrays import Ids, Longs
from kbgraph.graph.compiled import inlined, kernel
from kbgraph.mining.associations.baskets import Lists
from kbgraph.shards import Arrays

NEVER = np.iinfo(np.int32).max

_ROWS_AT_ONCE = 1 << 18
_STEPS_PER_PROBE = 8


class KnownRules(NamedTuple):
    """The shorter rules found so far, which make a longer rule with the same consequent redundant.

    Rules with one or two antecedents, sorted. A single antecedent counts as its own second.
    """

    first_rule: Longs  # by first antecedent
    second: Ids
    consequent: Ids


class Thresholds(NamedTuple):
    """What an item must reach, together with an antecedent, to be reported."""

    needed_support: Ids  # for each item, the support that it needs; NEVER if it is not wanted
    min_support: int  # no entry of `needed_support` is lower
    confidence: float
    growing: bool  # look for the items that lengthen the antecedent, and not for consequents


class _Scratch(NamedTuple):
    matching: Ids  # row d has the contexts with the antecedent's items 0 to d
    matching_count: Ids
    support: Ids  # by item; all zero between two antecedents
    live: Ids  # the items whose support is not zero


def cooccurring_items(shared: Arrays, antecedents: Ids, thresholds: Thresholds) -> Iterator[Ids]:
    """Batches of rows: the antecedent's items, one more item, their support, and the antecedent's own."""
    items = Lists(shared["first_item"], shared["item"])
    contexts = Lists(shared["first_context"], shared["context"])
    known = KnownRules(*(shared[name] for name in KnownRules._fields))
    antecedents = np.array(antecedents, dtype=np.int32, order="C")
    item_count = len(thresholds.needed_support)
    length = antecedents.shape[1]
    max_contexts = int(contexts.sizes[antecedents[:, 0]].max(initial=0))
    shapes = ((length, max_contexts), length, item_count, item_count)
    scratch = _Scratch(*(np.zeros(shape, dtype=np.int32) for shape in shapes))
    found = np.empty((item_count + _ROWS_AT_ONCE, 4), dtype=np.int32)
    while len(antecedents):
        done, rows = _count(items, contexts, known, antecedents, thresholds, scratch, found)
        yield np.concatenate([antecedents[found[:rows, 0]], found[:rows, 1:]], axis=1)
        antecedents = antecedents[done:]


@kernel
def _count(
    items: Lists,
    contexts: Lists,
    known: KnownRules,
    antecedents: Ids,
    thresholds: Thresholds,
    scratch: _Scratch,
    found: Ids,
) -> tuple[int, int]:
    """Stops when `found` might overflow. Returns how many antecedents are done, and the rows written."""
    rows = 0
    length = antecedents.shape[1]
    for position in range(len(antecedents)):
        if rows + len(thresholds.needed_support) > len(found):
            return position, rows
        antecedent = antecedents[position]
        same = 0
        while position and same < length and antecedent[same] == antecedents[position - 1, same]:
            same += 1
        for depth in range(same, length):
            _match(contexts, antecedent[depth], depth, scratch)
        size = scratch.matching_count[length - 1]
        needed = max(thresholds.min_support, int(thresholds.confidence * size))
        lowest = antecedent[length - 1] + 1 if thresholds.growing else 0
        for each in range(_count_items(items, scratch.matching[length - 1, :size], lowest, needed, scratch)):
            item = scratch.live[each]
            support = scratch.support[item]
            scratch.support[item] = 0
            if support < thresholds.needed_support[item] or support / size < thresholds.confidence:
                continue
            # An item that every context has adds nothing: each rule with it has a more general one.
            if support < size if thresholds.growing else _is_new(known, antecedent, item):
                found[rows, 0] = position
                found[rows, 1] = item
                found[rows, 2] = support
                found[rows, 3] = size
                rows += 1
    return len(antecedents), rows


@inlined
def _match(contexts: Lists, item: int, depth: int, scratch: _Scratch) -> None:
    """Keep those contexts of the row above that have `item`."""
    cursor = contexts.first[item]
    end = contexts.first[item + 1]
    kept = 0
    for each in range(scratch.matching_count[depth - 1] if depth else end - cursor):
        context = scratch.matching[depth - 1, each] if depth else contexts.value[cursor + each]
        if depth:
            cursor = gallop(contexts.value, cursor, end, context)
            if cursor == end or contexts.value[cursor] != context:
                continue
        scratch.matching[depth, kept] = context
        kept += 1
    scratch.matching_count[depth] = kept


@inlined
def _count_items(items: Lists, matching: Ids, lowest: int, needed: int, scratch: _Scratch) -> int:
    """Count the items from `lowest` on in the matching baskets, and return how many are live.

    Each item that reaches `needed` is live, with its exact count. Such an item cannot be new in the last
    `needed` - 1 baskets. Those are the largest, so a hub is only probed for the items that are still live.
    """
    count = scratch.support
    live = scratch.live
    live_count = 0
    work = 0
    for each in range(len(matching)):
        start = items.first[matching[each]]
        end = items.first[matching[each] + 1]
        left = len(matching) - each
        if left < needed and work >= live_count:
            kept = work = 0
            for item in live[:live_count]:
                if count[item] + left >= needed:
                    live[kept] = item
                    kept += 1
                else:
                    count[item] = 0
            live_count = kept
            if not live_count:
                break
        if left >= needed or end - start < _STEPS_PER_PROBE * live_count:
            for edge in range(end - 1, start - 1, -1):
                item = items.value[edge]
                if item < lowest:
                    break
                if count[item]:
                    count[item] += 1
                elif left >= needed:
                    count[item] = 1
                    live[live_count] = item
                    live_count += 1
        else:
            for item in live[:live_count]:
                count[item] += contains(items.value, start, end, item)
        work += end - start
    return live_count


@inlined
def _is_new(known: KnownRules, antecedent: Ids, item: int) -> bool:
    """Whether the item is neither in the antecedent nor given by a known rule from part of it."""
    for first in range(len(antecedent)):
        if antecedent[first] == item:
            return False
        start = known.first_rule[antecedent[first]]
        end = known.first_rule[antecedent[first] + 1]
        for second in antecedent[first:]:
            start = lower_bound(known.second, start, end, second)
            if contains(known.consequent, start, lower_bound(known.second, start, end, second + 1), item):
                return False
    return True
