"""The cycles with enough instances, from the kernels or from an enumerator."""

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
_BYTES_PER_KEY = 128  # while tallies are being merged
_MAX_PARTS = 1 << 10
_CYCLES_AT_ONCE = 1 << 16


class FrequentCycles(NamedTuple):
    cycles: Ids
    max_instances: int  # of any cycle, frequent or not
    forward_weight: int  # summed over the forward path rules of all cycles; only if those alone are wanted


def frequent_cycles(
    cycle_counter: CycleCounter,
    wanted: CycleFilter,
    floor: int,
    enumerator: Enumerator | None,
    max_memory: int | None,
) -> FrequentCycles:
    if enumerator is None:
        counted = _from_kernels(cycle_counter, wanted, max_memory or _DEFAULT_MEMORY)
    else:
        counted = _from_enumerator(cycle_counter, wanted, floor, enumerator)
    found, most, weight = [np.empty((0, wanted.length), dtype=np.int32)], 0, 0
    for cycles, rings in counted:
        instances = rings * symmetries(cycles)
        found.append(cycles[instances >= floor])
        most = max(most, int(instances.max(initial=0)))
        # A symmetric cycle has more instances than rings, and as many times fewer distinct rules than steps.
        weight += int(rings @ leaves_a_forward_path(cycles).sum(axis=1))
    return FrequentCycles(np.concatenate(found), most, weight)


def _from_enumerator(
    cycle_counter: CycleCounter, wanted: CycleFilter, floor: int, enumerator: Enumerator
) -> Iterator[tuple[Ids, Longs]]:
    heads = np.flatnonzero(wanted.roles & AS_HEAD).tolist()
    closings = enumerator.paths(heads, wanted.length - 1, distinct=True)
    cycles = np.column_stack([closings.steps, 2 * closings.head + 1])
    usable = wanted.roles[cycles >> 1].all(axis=1)
    if wanted.forward_only:
        usable &= leaves_a_forward_path(cycles).any(axis=1)
    if not wanted.forward_only or wanted.length == 2:
        usable &= ~turns_back_twice(cycles)
        usable &= closings.tuples >= min(floor, closings.tuples[usable].max(initial=0))
    cycles = distinct_cycles(cycles[usable])
    # The database may have changed since the snapshot, and all counts must come from one graph.
    yield cycles, count_instances(cycle_counter, cycles).instances // symmetries(cycles)


def _from_kernels(
    cycle_counter: CycleCounter, wanted: CycleFilter, max_memory: int
) -> Iterator[tuple[Ids, Longs]]:
    """A floor applies only to the sum of all shards. If that outgrows the memory, the keys are split."""
    most_relations = 1 << (KEY_BITS // wanted.length - 1)
    if len(wanted.roles) > most_relations:
        raise InputError(
            f"The kernel counts rules of {wanted.length} atoms on up to {most_relations:,} relations, and "
            f"this graph has {len(wanted.roles):,}. Lower --max-atoms, or use --engine cypher."
        )
    costs = _costs_by_top(cycle_counter, wanted.length)
    waiting = [wanted]
    while waiting:
        some = waiting.pop()
        if (counted := _count_keys(cycle_counter, some, costs, max_memory)) is None:
            parts = 4 * some.parts
            waiting += [some._replace(parts=parts, part=part) for part in range(some.part, parts, some.parts)]
            continue
        keys, rings = counted
        for start in range(0, len(keys), _CYCLES_AT_ONCE):
            chosen = slice(start, start + _CYCLES_AT_ONCE)
            yield cycles_of_keys(keys[chosen], wanted.length), rings[chosen]


def _costs_by_top(cycle_counter: CycleCounter, length: int) -> Floats:
    facts, degrees = cycle_counter.snapshot.facts, cycle_counter.snapshot.adjacency.degrees()
    if length == 2:
        return degrees.astype(np.float64)
    of_subject, of_object = degrees[facts.subject], degrees[facts.object]
    tops = np.where(of_subject > of_object, facts.subject, facts.object)
    walked = np.bincount(tops, np.minimum(of_subject, of_object), len(degrees))
    return degrees + walked * (1.0 if length == 3 else 10.0)


def _count_keys(
    cycle_counter: CycleCounter, wanted: CycleFilter, costs: Floats, max_memory: int
) -> tuple[Longs, Longs] | None:
    """Keys and their counts, or None if there are too many."""
    executor = cycle_counter.executor
    fixed = {name: np.asarray(value) for name, value in wanted._asdict().items()}
    fixed["tally_bytes"] = np.array(max_memory // (2 * executor.parallelism))
    ranges = list(balanced_ranges(costs, executor.parallelism))
    shards = [{**fixed, "tops": np.array([part.start, part.stop])} for part in ranges]
    most_keys = max_memory // (2 * _BYTES_PER_KEY)
    tallies = [(np.empty(0, dtype=np.int64),) * 2]
    with (
        progress.task(f"Finding cycles of length {wanted.length}", float(costs.sum())) as advance,
        closing(executor.map(_cycle_shard, cycle_counter.shared, shards)) as results,
    ):
        for part, result in zip(ranges, results, strict=True):
            advance(float(costs[part].sum()))
            tallies.append((result["keys"], result["rings"]))
            if sum(len(keys) for keys, _ in tallies) > 2 * len(tallies[0][0]):
                tallies = [summed(tallies)]
            if len(tallies[0][0]) > most_keys and wanted.parts < _MAX_PARTS:
                return None
    return summed(tallies)


@shard_function
def _cycle_shard(shared: Arrays, shard: Arrays) -> Arrays:
    edge_index, tops = EdgeIndex.from_arrays(shared), np.arange(*shard["tops"], dtype=np.int32)
    wanted = CycleFilter(shard["roles"], *(shard[name].item() for name in CycleFilter._fields[1:]))

    def fill(tally: CountTable) -> None:
        if wanted.length == 4:
            count_four_cycles(edge_index, tops, wanted, new_wedges(edge_index, tops, tally), tally)
        else:
            edge_to = np.full(len(edge_index.edge_offset), -1, dtype=np.int32)
            count_short_cycles(edge_index, tops, wanted, edge_to, tally)

    keys, rings = HashCounter(int(shard["tally_bytes"])).collect(fill)
    return {"keys": keys, "rings": rings}
