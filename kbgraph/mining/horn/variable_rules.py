"""Finds the candidate rules without constants that have enough support, by kernels or an enumerator."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from kbgraph import progress
from kbgraph.counting.hash_counter import CountTable, HashCounter, summed
from kbgraph.counting.oriented_facts import OrientedFacts, oriented_facts
from kbgraph.counting.rule_counter import RuleCounter, balanced_ranges, shard_size
from kbgraph.counting.rule_rows import RuleRows, stacked
from kbgraph.graph.adjacency import Adjacency, EdgeIndex
from kbgraph.graph.arrays import Floats, Ids, Longs
from kbgraph.graph.steps import forward
from kbgraph.mining.context import Context, Enumerator, SupportedBodies
from kbgraph.mining.horn.body_shapes import Shape, keys_of, rows_of_keys
from kbgraph.mining.horn.horn_settings import Settings
from kbgraph.mining.horn.long_bodies import count_compound_bodies, count_long_paths, new_memo
from kbgraph.mining.horn.short_bodies import count_short_bodies
from kbgraph.shards import Arrays, shard_function

_MAX_USES_OF_A_RELATION = 3
# Each part of a head arranges all its facts anew, and costs are far too high around a hub.
_MAX_FACTS_ARRANGED = 30_000_000
# Families of bodies, as bits. Each has its own kernel.
_SHORT = 1
_LONG_PATHS = 2
_COMPOUND = 4


class Heads(NamedTuple):
    """The relations to find rules for, with what each must reach and what it costs to mine."""

    relation: Ids
    size: Longs
    min_support: Longs  # what a rule for the head must reach
    cost: Floats

    def take(self, chosen: slice | Longs) -> "Heads":
        return Heads(self.relation[chosen], self.size[chosen], self.min_support[chosen], self.cost[chosen])


class Candidates(NamedTuple):
    """Rules that have enough support, and whose confidence is not yet counted."""

    rows: RuleRows
    support: Longs


def joined(parts: list[Candidates]) -> Candidates:
    supports = [np.empty(0, dtype=np.int64), *(part.support for part in parts)]
    return Candidates(stacked([part.rows for part in parts]), np.concatenate(supports))


def closed_candidates(
    context: Context, heads: Heads, settings: Settings, enumerator: Enumerator | None
) -> Candidates:
    long = settings.max_atoms == 4
    if enumerator is None:
        parts = [
            _from_kernels(context, heads, settings, _SHORT | _LONG_PATHS | _COMPOUND if long else _SHORT)
        ]
    else:
        parts = [_from_enumerator(context, heads, settings, enumerator)]
        if long:
            parts.append(_from_kernels(context, heads, settings, _COMPOUND))
    rows, support = joined(parts)
    head = rows[:, :1]
    body = rows[:, 1:]
    wanted = (
        ~(body == head).all(axis=2).any(axis=1)
        & ((body[:, :, 0] == head[:, :, 0]).sum(axis=1) < _MAX_USES_OF_A_RELATION)
        & ((body[:, :, 0] >= 0).sum(axis=1) < settings.max_atoms)
    )
    return Candidates(rows[wanted], support[wanted])


def _from_enumerator(
    context: Context, heads: Heads, settings: Settings, enumerator: Enumerator
) -> Candidates:
    min_support_of = np.zeros(len(context.snapshot.relation_sizes), dtype=np.int64)
    min_support_of[heads.relation] = heads.min_support
    relations = heads.relation.tolist()
    found: dict[Shape, SupportedBodies] = {
        shape: enumerator.paths(relations, length, distinct=settings.distinct)
        for length, shape in enumerate(
            (Shape.DIRECT, Shape.PATH, Shape.LONG_PATH)[: settings.max_atoms - 1], 1
        )
    }
    if settings.max_atoms > 2:
        found[Shape.TWO_DIRECT] = enumerator.parallel_pairs(relations, distinct=settings.distinct)
    parts = []
    for shape, bodies in found.items():
        frequent = bodies.pairs >= min_support_of[bodies.head]
        parts.append(rows_of_keys(bodies.head[frequent], keys_of(shape, bodies.steps[frequent]))[0])
    # The database may have changed since the snapshot, and all counts must come from one graph.
    rows = stacked(parts)
    support = RuleCounter(context.snapshot, context.executor, distinct=settings.distinct).supports(rows)
    frequent = support >= min_support_of[rows[:, 0, 0]]
    return Candidates(rows[frequent], support[frequent])


def _from_kernels(context: Context, heads: Heads, settings: Settings, families: int) -> Candidates:
    # Half of the memory is for the tables of the shards that run at once.
    table_bytes = (settings.max_memory or 1 << 34) // (2 * context.executor.parallelism)
    fixed = {"families": families, "distinct": settings.distinct, "table_bytes": table_bytes}
    pieces = list(_pieces(heads, context.executor.parallelism, may_split=settings.max_memory is None))
    shards = [
        {**piece._asdict(), **{name: np.array(value) for name, value in (fixed | share).items()}}
        for piece, share in pieces
    ]
    found: list[Arrays] = []
    unfinished: dict[int, list[tuple[Longs, Longs]]] = defaultdict(list)
    with progress.task("Finding candidate rules", float(heads.cost.sum())) as advance:
        results = context.executor.map(_candidate_shard, context.snapshot.shared, shards)
        for (piece, share), result in zip(pieces, results, strict=True):
            advance(float(piece.cost.sum()) / share["parts"])
            if share["parts"] == 1:
                found.append(result)
                continue
            head = int(piece.relation[0])
            unfinished[head] = [summed([*unfinished[head], (result["key"], result["count"])])]
            if share["part"] == share["parts"] - 1:
                [(keys, counts)] = unfinished.pop(head)
                frequent = counts >= piece.min_support[0]
                found.append(_found(head, keys[frequent], counts[frequent]))
    merged = _concatenated(found)
    rows, positions = rows_of_keys(merged["head"], merged["key"])
    return Candidates(rows, merged["count"][positions])


def _pieces(heads: Heads, parallelism: int, *, may_split: bool) -> Iterator[tuple[Heads, dict[str, int]]]:
    """A costly head is split by its facts, and its threshold can only be applied to the sum of the parts."""
    max_parts = np.minimum(heads.size, np.maximum(_MAX_FACTS_ARRANGED // heads.size, 8 * parallelism))
    parts = np.minimum(heads.cost / (2 * shard_size(heads.cost, parallelism)), max_parts)
    is_split = (parts > 1) & may_split
    for position in np.flatnonzero(is_split).tolist():
        count = math.ceil(parts[position])
        for part in range(count):
            yield heads.take(slice(position, position + 1)), {"part": part, "parts": count}
    whole = heads.take(np.flatnonzero(~is_split))
    for chosen in balanced_ranges(whole.cost, parallelism):
        yield whole.take(chosen), {"part": 0, "parts": 1}


@shard_function
def _candidate_shard(shared: Arrays, shard: Arrays) -> Arrays:
    adjacency = Adjacency.from_arrays(shared)
    edge_index = EdgeIndex.from_arrays(shared)
    families = int(shard["families"])
    distinct = bool(shard["distinct"])
    parts = int(shard["parts"])
    edge_to = np.full(adjacency.entity_count, -1, dtype=np.int32)
    counter = HashCounter(int(shard["table_bytes"]))

    def fill(family: int, head: int, facts: OrientedFacts, counts: CountTable) -> None:
        if family == _SHORT:
            count_short_bodies(edge_index, facts, distinct, edge_to, counts)
        elif family == _LONG_PATHS:
            count_long_paths(edge_index, facts, distinct, edge_to, new_memo(len(edge_to), counts), counts)
        else:
            memo = new_memo(len(edge_to), counts)
            count_compound_bodies(edge_index, facts, forward(head), distinct, edge_to, memo, counts)

    found = []
    for head, size, min_support in zip(
        *(shard[name].tolist() for name in ("relation", "size", "min_support")), strict=True
    ):
        facts = oriented_facts(adjacency, edge_index, head, size).part(int(shard["part"]), parts)
        for family in (_SHORT, _LONG_PATHS, _COMPOUND):
            if family & families:
                counted = counter.collect(
                    partial(fill, family, head, facts), min_support if parts == 1 else 1
                )
                found.append(_found(head, *counted))
    return _concatenated(found)


def _found(head: int, keys: Longs, counts: Longs) -> Arrays:
    return {"head": np.full(len(keys), head, dtype=np.int32), "key": keys, "count": counts}


def _concatenated(found: list[Arrays]) -> Arrays:
    nothing = _found(0, np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64))
    return {name: np.concatenate([part[name] for part in (nothing, *found)]) for name in nothing}
