"""Finds the association rules among baskets, shortest first as in Apriori, in parallel on an executor.

A rule is a row: its antecedents in ascending order, then CONSEQUENT, SUPPORT and BODY_SIZE.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from kbgraph import progress
from kbgraph.counting.rule_counter import balanced_ranges
from kbgraph.errors import InputError
from kbgraph.graph.arrays import Flags, Floats, Ids, distinct_rows, offsets_of
from kbgraph.mining.associations.baskets import Baskets
from kbgraph.mining.associations.cooccurrence import NEVER, KnownRules, Thresholds, cooccurring_items
from kbgraph.shards import Arrays, Executor, shard_function

CONSEQUENT = -3
SUPPORT = -2
BODY_SIZE = -1

_MAX_ROWS = 30_000_000  # about half a gigabyte
_RULES, _PAIRS, _GROWN_RULES = range(3)


@dataclass(frozen=True)
class ItemsetSearch:
    """One search for the rules that reach given thresholds among given baskets."""

    baskets: Baskets
    executor: Executor
    antecedents: Flags  # the items that may be in a body
    needed_support: Ids  # the support that each item needs as a consequent, or NEVER
    confidence: float = 0.0
    top: int = 0  # if given, the longest rules are cut down to that many
    rank: Ids | None = None  # for `top`: each item's place in the order of names

    def levels(self, longest: int) -> Iterator[Ids]:
        """The rules with one antecedent, then two, then three. None has a more general one."""
        singles = np.flatnonzero(self.antecedents).astype(np.int32).reshape(-1, 1)
        basket_sizes = self.baskets.items.sizes
        contexts = self.baskets.contexts
        costs = np.add.reduceat(basket_sizes[contexts.value], contexts.first[:-1]).astype(np.float64)
        if self.baskets.min_support > 1:
            costs -= basket_sizes[contexts.value[contexts.first[1:] - 1]]
        found = [self._map(_RULES, singles, costs[singles[:, 0]], [], last=longest == 1)]
        yield found[0]
        if longest == 1:
            return
        grown = self._map(_PAIRS, singles, costs[singles[:, 0]], [], last=False)
        pairs = grown[:, :2]
        first = grown[:, 0]
        mean_size = costs[first] / self.baskets.counts[first]
        costs = self.baskets.counts[first] + grown[:, SUPPORT] * mean_size
        found.append(self._map(_RULES, pairs, costs, found, last=longest == 2))
        yield found[1]
        if longest == 3:
            yield self._map(_GROWN_RULES, pairs, costs * (1 + mean_size / 16), found, last=True)

    def _map(self, task: int, seeds: Ids, costs: Floats, known: Sequence[Ids], *, last: bool) -> Ids:
        shared = {
            **self.baskets.shared,
            **_indexed(known, len(self.needed_support))._asdict(),
            "needed_support": self.needed_support,
            "needed_to_grow": np.where(self.antecedents, self.baskets.min_support, NEVER).astype(np.int32),
            "rank": self.needed_support[:0] if self.rank is None else self.rank,
        }
        top = self.top if last else 0
        settings = {
            "task": task,
            "min_support": self.baskets.min_support,
            "confidence": self.confidence,
            "top": top,
        }
        fixed = {name: np.array(value) for name, value in settings.items()}
        parts = list(balanced_ranges(costs, self.executor.parallelism)) if len(seeds) else []
        shards = [{"seeds": np.ascontiguousarray(seeds[part]), **fixed} for part in parts]
        found = _Rows(seeds.shape[1] + (task == _GROWN_RULES), top, shared["rank"])
        with (
            progress.task("Counting associations", len(shards)) as advance,
            closing(self.executor.map(_association_shard, shared, shards)) as results,
        ):
            for result in results:
                if result["overflowed"] or not found.add(result["rows"]):
                    shorter = [] if last and not known else ["--max-atoms 2"]
                    shorter.append("a lower --top" if self.top else "--top")
                    raise InputError(
                        f"More than {_MAX_ROWS:,} combinations of items reach a support of "
                        f"{self.baskets.min_support:,}. "
                        f"Raise --min-support, or give {' with '.join(shorter)}."
                    )
                advance(1)
        return found.joined()


def best_rows(rows: Ids, top: int, rank: Ids) -> Ids:
    """The `top` rules that come first in a listing."""
    if len(rows) <= top:
        return rows
    confidence = rows[:, SUPPORT] / rows[:, BODY_SIZE]
    keys = (-confidence, -rows[:, SUPPORT], rank[rows[:, CONSEQUENT]])
    # Most rows lose on an early key, and partitioning is far cheaper than sorting.
    tied = np.arange(len(rows))
    ahead = []
    for key in keys:
        values = key[tied]
        last = np.partition(values, top - 1)[top - 1]
        ahead.append(tied[values < last])
        tied = tied[values == last]
        top = top - len(ahead[-1])
    bodies = np.sort(rank[rows[tied, :CONSEQUENT]], axis=1)
    return rows.take(np.concatenate([*ahead, tied[np.lexsort(bodies.T[::-1])[:top]]]), axis=0)


class _Rows:
    """Collects rows: all of them, or the best `top`."""

    def __init__(self, antecedent_count: int, top: int, rank: Ids) -> None:
        self._parts: list[Ids] = [np.empty((0, antecedent_count + 3), dtype=np.int32)]
        self._count = 0
        self._top = top
        self._rank = rank

    def add(self, rows: Ids) -> bool:
        """False once there are too many."""
        self._parts.append(rows)
        self._count += len(rows)
        if self._top and self._count > 2 * self._top:
            self._parts = [self.joined()]
            self._count = self._top
        return self._count <= _MAX_ROWS

    def joined(self) -> Ids:
        rows = np.concatenate(self._parts)
        return best_rows(rows, self._top, self._rank) if self._top else rows


def _indexed(levels: Sequence[Ids], item_count: int) -> KnownRules:
    columns = [rows[:, [0, CONSEQUENT - 1, CONSEQUENT]] for rows in levels]
    first, second, consequent = distinct_rows(*np.concatenate([np.empty((0, 3), np.int32), *columns]).T)
    return KnownRules(offsets_of(first, item_count), second, consequent)


@shard_function
def _association_shard(shared: Arrays, shard: Arrays) -> Arrays:
    task = int(shard["task"])
    min_support = int(shard["min_support"])
    seeds = shard["seeds"]
    growth = Thresholds(shared["needed_to_grow"], min_support, 0.0, True)
    rules = Thresholds(shared["needed_support"], min_support, float(shard["confidence"]), False)
    if task == _GROWN_RULES:
        grown = cooccurring_items(shared, seeds, growth)
        batches: Iterator[Ids] = (
            rows for some in grown for rows in cooccurring_items(shared, some[:, :3], rules)
        )
    else:
        batches = cooccurring_items(shared, seeds, growth if task == _PAIRS else rules)
    found = _Rows(seeds.shape[1] + (task == _GROWN_RULES), int(shard["top"]), shared["rank"])
    if all(map(found.add, batches)):
        return {"rows": found.joined(), "overflowed": np.array(False)}
    return {"rows": seeds[:0], "overflowed": np.array(True)}
