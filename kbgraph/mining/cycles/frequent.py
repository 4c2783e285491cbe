"""The cycles with enough instances, from the kernels or from an enumerator."""

from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from kbgraph import progress
from kbgraph.counting.hash_counter import Counter, Tally, summed
from kbgraph.counting.rule_counter import balanced_ranges
from kbgraph.errors import InputError
from kbgraph.graph.adjacency import Contacts
from kbgraph.graph.arrays import Floats, Ids, Longs
from kbgraph.mining.cycles.census import take_census
from kbgraph.mining.cycles.forms import distinct_cycles, leaves_a_forward_path, symmetries, turns_back_twice
from kbgraph.mining.cycles.rings import (
    AS_HEAD,
    KEY_BITS,
    Wanted,
    cycles_of_keys,
    new_wedges,
    tally_long_rings,
    tally_short_rings,
)
from kbgraph.mining.cycles.workbench import Workbench
from kbgraph.mining.method import Enumerator
from kbgraph.shards import Arrays, shard_function

_DEFAULT_MEMORY = 1 << 33
_BYTES_PER_KEY = 128  # while tallies are being merged
_MOST_PARTS = 1 << 10
_CYCLES_AT_ONCE = 1 << 16


class Frequent(NamedTuple):
    cycles: Ids
    most_instances: int  # of any cycle, frequent or not
    forward_weight: int  # summed over the forward path rules of all cycles; only if those alone are wanted


def frequent_cycles(
    bench: Workbench, wanted: Wanted, floor: int, enumerator: Enumerator | None, max_memory: int | None
) -> Frequent:
    if enumerator is None:
        counted = _from_kernels(bench, wanted, max_memory or _DEFAULT_MEMORY)
    else:
        counted = _from_enumerator(bench, wanted, floor, enumerator)
    found, most, weight = [np.empty((0, wanted.length), dtype=np.int32)], 0, 0
    for cycles, rings in counted:
        instances = rings * symmetries(cycles)
        found.append(cycles[instances >= floor])
        most = max(most, int(instances.max(initial=0)))
        # A symmetric cycle has more instances than rings, and as many times fewer distinct rules than steps.
        weight += int(rings @ leaves_a_forward_path(cycles).sum(axis=1))
    return Frequent(np.concatenate(found), most, weight)


def _from_enumerator(
    bench: Workbench, wanted: Wanted, floor: int, enumerator: Enumerator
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
    yield cycles, take_census(bench, cycles).instances // symmetries(cycles)


def _from_kernels(bench: Workbench, wanted: Wanted, max_memory: int) -> Iterator[tuple[Ids, Longs]]:
    """A floor applies only to the sum of all shards. If that outgrows the memory, the keys are split."""
    most_relations = 1 << (KEY_BITS // wanted.length - 1)
    if len(wanted.roles) > most_relations:
        raise InputError(
            f"The kernel counts rules of {wanted.length} atoms on up to {most_relations:,} relations, and "
            f"this graph has {len(wanted.roles):,}. Lower --max-atoms, or use --engine cypher."
        )
    costs = _costs_by_top(bench, wanted.length)
    waiting = [wanted]
    while waiting:
        some = waiting.pop()
        if (counted := _rings(bench, some, costs, max_memory)) is None:
            parts = 4 * some.parts
            waiting += [some._replace(parts=parts, part=part) for part in range(some.part, parts, some.parts)]
            continue
        keys, rings = counted
        for start in range(0, len(keys), _CYCLES_AT_ONCE):
            chosen = slice(start, start + _CYCLES_AT_ONCE)
            yield cycles_of_keys(keys[chosen], wanted.length), rings[chosen]


def _costs_by_top(bench: Workbench, length: int) -> Floats:
    facts, degrees = bench.snapshot.facts, bench.snapshot.adjacency.degrees()
    if length == 2:
        return degrees.astype(np.float64)
    of_subject, of_object = degrees[facts.subject], degrees[facts.object]
    tops = np.where(of_subject > of_object, facts.subject, facts.object)
    walked = np.bincount(tops, np.minimum(of_subject, of_object), len(degrees))
    return degrees + walked * (1.0 if length == 3 else 10.0)


def _rings(bench: Workbench, wanted: Wanted, costs: Floats, max_memory: int) -> tuple[Longs, Longs] | None:
    """Keys and their counts, or None if there are too many."""
    executor = bench.executor
    fixed = {name: np.asarray(value) for name, value in wanted._asdict().items()}
    fixed["tally_bytes"] = np.array(max_memory // (2 * executor.parallelism))
    ranges = list(balanced_ranges(costs, executor.parallelism))
    shards = [{**fixed, "tops": np.array([part.start, part.stop])} for part in ranges]
    most_keys = max_memory // (2 * _BYTES_PER_KEY)
    tallies = [(np.empty(0, dtype=np.int64),) * 2]
    with (
        progress.task(f"Finding cycles of length {wanted.length}", float(costs.sum())) as advance,
        closing(executor.map(_ring_shard, bench.shared, shards)) as results,
    ):
        for part, result in zip(ranges, results, strict=True):
            advance(float(costs[part].sum()))
            tallies.append((result["keys"], result["rings"]))
            if sum(len(keys) for keys, _ in tallies) > 2 * len(tallies[0][0]):
                tallies = [summed(tallies)]
            if len(tallies[0][0]) > most_keys and wanted.parts < _MOST_PARTS:
                return None
    return summed(tallies)


@shard_function
def _ring_shard(shared: Arrays, shard: Arrays) -> Arrays:
    contacts, tops = Contacts.from_arrays(shared), np.arange(*shard["tops"], dtype=np.int32)
    wanted = Wanted(shard["roles"], *(shard[name].item() for name in Wanted._fields[1:]))

    def fill(tally: Tally) -> None:
        if wanted.length == 4:
            tally_long_rings(contacts, tops, wanted, new_wedges(contacts, tops, tally), tally)
        else:
            edge_to = np.full(len(contacts.first_contact), -1, dtype=np.int32)
            tally_short_rings(contacts, tops, wanted, edge_to, tally)

    keys, rings = Counter(int(shard["tally_bytes"])).collect(fill)
    return {"keys": keys, "rings": rings}
