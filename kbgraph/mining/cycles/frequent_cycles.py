"""Finds the cycles with enough instances, by the kernels or an enumerator."""

from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from kbgraph import progress
from kbgraph.counting.hash_counter import CountTable, HashCounter, summed
from kbgraph.counting.rule_counter import balanced_ranges
from kbgraph.errors import InputError
from kbgraph.graph.adjacency import EdgeIndex
from kbgraph.graph.arrays import Floats, Ids, Longs
from kbgraph.graph.steps import backward, relation_of
from kbgraph.mining.context import Enumerator
from kbgraph.mining.cycles.canonical_cycles import (
    distinct_cycles,
    leaves_a_forward_path,
    symmetries,
    turns_back_twice,
)
from kbgraph.mining.cycles.cycle_counter import CycleCounter
from kbgraph.mining.cycles.cycle_kernels import (
    AS_HEAD,
    KEY_BITS,
    CycleFilter,
    count_four_cycles,
    count_short_cycles,
    cycles_of_keys,
    new_wedges,
)
from kbgraph.mining.cycles.instance_counts import count_instances
from kbgraph.shards import Arrays, shard_function

_DEFAULT_MEMORY = 1 << 33
_BYTES_PER_KEY = 128  # while tables are being merged
_MAX_PARTS = 1 << 10
_CYCLES_AT_ONCE = 1 << 16


class FrequentCycles(NamedTuple):
    """The cycles of one length that reach the minimum support."""

    cycles: Ids
    max_instances: int  # of any cycle, frequent or not
    forward_weight: int  # summed over the forward path rules of all cycles; only if those alone are wanted


def frequent_cycles(
    cycle_counter: CycleCounter,
    cycle_filter: CycleFilter,
    min_support: int,
    enumerator: Enumerator | None,
    max_memory: int | None,
) -> FrequentCycles:
    if enumerator is None:
        counted = _from_kernels(cycle_counter, cycle_filter, max_memory or _DEFAULT_MEMORY)
    else:
        counted = _from_enumerator(cycle_counter, cycle_filter, min_support, enumerator)
    found = [np.empty((0, cycle_filter.length), dtype=np.int32)]
    max_instances = 0
    weight = 0
    for cycles, occurrences in counted:
        instances = occurrences * symmetries(cycles)
        found.append(cycles[instances >= min_support])
        max_instances = max(max_instances, int(instances.max(initial=0)))
        # A symmetric cycle has more instances than occurrences, and as many times fewer
        # distinct rules than steps.
        weight += int(occurrences @ leaves_a_forward_path(cycles).sum(axis=1))
    return FrequentCycles(np.concatenate(found), max_instances, weight)


def _from_enumerator(
    cycle_counter: CycleCounter, cycle_filter: CycleFilter, min_support: int, enumerator: Enumerator
) -> Iterator[tuple[Ids, Longs]]:
    heads = np.flatnonzero(cycle_filter.roles & AS_HEAD).tolist()
    bodies = enumerator.paths(heads, cycle_filter.length - 1, distinct=True)
    cycles = np.column_stack([bodies.steps, backward(bodies.head)])
    usable = cycle_filter.roles[relation_of(cycles)].all(axis=1)
    if cycle_filter.forward_only:
        usable &= leaves_a_forward_path(cycles).any(axis=1)
    if not cycle_filter.forward_only or cycle_filter.length == 2:
        usable &= ~turns_back_twice(cycles)
        usable &= bodies.tuples >= min(min_support, bodies.tuples[usable].max(initial=0))
    cycles = distinct_cycles(cycles[usable])
    # The database may have changed since the snapshot, and all counts must come from one graph.
    yield cycles, count_instances(cycle_counter, cycles).instances // symmetries(cycles)


def _from_kernels(
    cycle_counter: CycleCounter, cycle_filter: CycleFilter, max_memory: int
) -> Iterator[tuple[Ids, Longs]]:
    """A threshold applies only to the sum of all shards. If that outgrows the memory, the keys are split."""
    max_relations = 1 << (KEY_BITS // cycle_filter.length - 1)
    if len(cycle_filter.roles) > max_relations:
        raise InputError(
            f"The kernel counts rules of {cycle_filter.length} atoms on up to {max_relations:,} relations, "
            f"and this graph has {len(cycle_filter.roles):,}. Lower --max-atoms, or use --engine cypher."
        )
    costs = _costs_by_top(cycle_counter, cycle_filter.length)
    waiting = [cycle_filter]
    while waiting:
        some = waiting.pop()
        if (counted := _count_keys(cycle_counter, some, costs, max_memory)) is None:
            parts = 4 * some.parts
            waiting += [some._replace(parts=parts, part=part) for part in range(some.part, parts, some.parts)]
            continue
        keys, occurrences = counted
        for start in range(0, len(keys), _CYCLES_AT_ONCE):
            chosen = slice(start, start + _CYCLES_AT_ONCE)
            yield cycles_of_keys(keys[chosen], cycle_filter.length), occurrences[chosen]


def _costs_by_top(cycle_counter: CycleCounter, length: int) -> Floats:
    facts = cycle_counter.snapshot.facts
    degrees = cycle_counter.snapshot.adjacency.degrees()
    if length == 2:
        return degrees.astype(np.float64)
    of_subject = degrees[facts.subject]
    of_object = degrees[facts.object]
    tops = np.where(of_subject > of_object, facts.subject, facts.object)
    walked = np.bincount(tops, np.minimum(of_subject, of_object), len(degrees))
    return degrees + walked * (1.0 if length == 3 else 10.0)


def _count_keys(
    cycle_counter: CycleCounter, cycle_filter: CycleFilter, costs: Floats, max_memory: int
) -> tuple[Longs, Longs] | None:
    """Keys and their counts, or None if there are too many."""
    executor = cycle_counter.executor
    fixed = {name: np.asarray(value) for name, value in cycle_filter._asdict().items()}
    fixed["table_bytes"] = np.array(max_memory // (2 * executor.parallelism))
    ranges = list(balanced_ranges(costs, executor.parallelism))
    shards = [{**fixed, "tops": np.array([part.start, part.stop])} for part in ranges]
    max_keys = max_memory // (2 * _BYTES_PER_KEY)
    partial_counts = [(np.empty(0, dtype=np.int64),) * 2]
    with (
        progress.task(f"Finding cycles of length {cycle_filter.length}", float(costs.sum())) as advance,
        closing(executor.map(_cycle_shard, cycle_counter.shared, shards)) as results,
    ):
        for part, result in zip(ranges, results, strict=True):
            advance(float(costs[part].sum()))
            partial_counts.append((result["keys"], result["occurrences"]))
            if sum(len(keys) for keys, _ in partial_counts) > 2 * len(partial_counts[0][0]):
                partial_counts = [summed(partial_counts)]
            if len(partial_counts[0][0]) > max_keys and cycle_filter.parts < _MAX_PARTS:
                return None
    return summed(partial_counts)


@shard_function
def _cycle_shard(shared: Arrays, shard: Arrays) -> Arrays:
    edge_index = EdgeIndex.from_arrays(shared)
    tops = np.arange(*shard["tops"], dtype=np.int32)
    cycle_filter = CycleFilter(shard["roles"], *(shard[name].item() for name in CycleFilter._fields[1:]))

    def fill(counts: CountTable) -> None:
        if cycle_filter.length == 4:
            count_four_cycles(edge_index, tops, cycle_filter, new_wedges(edge_index, tops, counts), counts)
        else:
            edge_to = np.full(len(edge_index.edge_offset), -1, dtype=np.int32)
            count_short_cycles(edge_index, tops, cycle_filter, edge_to, counts)

    keys, occurrences = HashCounter(int(shard["table_bytes"])).collect(fill)
    return {"keys": keys, "occurrences": occurrences}
