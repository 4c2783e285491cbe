"""Shard times and memory as the graph grows.

The default Horn job on copies of wikidata-evolve snapshot 4, without its types. The copies share every
entity that has over 100 facts, so hubs grow with the graph. Each size runs in a process of its own, with
the shards on one thread, so their times add up to core seconds. The arrays are what the broker and each
worker process hold. A shard's memory is the most that any one allocates. The peak is that of the whole
process, which reads, indexes and coordinates.
"""

import json
import sys
import time
import tracemalloc
from collections.abc import Generator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks.harness import Setup, measure, table
from kbgraph.analysis.load_files import load_snapshot
from kbgraph.analysis.mine_rules import Miner
from kbgraph.graph.graph import Graph, GraphBuilder
from kbgraph.graph.read_options import ReadOptions
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.context import Context
from kbgraph.shards import Arrays, ShardFunction

_COPIES = (1, 4, 16)
_FACTS_OF_A_HUB = 100


def run(setup: Setup) -> str:
    path = setup.graph("wikidata-evolve/snapshot4.tsv.gz")
    rows = []
    for copies in _COPIES:
        measured = measure([sys.executable, "-m", __name__, path, copies])
        [found] = measured.records
        seconds = [found["indexing"], found["coordinating"], sum(found["shards"]), max(found["shards"])]
        megabytes = [found["array_bytes"] / 1e6, found["shard_bytes"] / 1e6, measured.megabytes]
        counts = [found["facts"], len(found["shards"])]
        rows.append([*counts, *(f"{each:.2f}" for each in seconds), *map(round, megabytes)])
    times = ["indexing s", "coordinating s", "all shards s", "longest shard s"]
    return table(["facts", "shards", *times, "arrays MB", "a shard's MB", "peak MB"], rows)


class _Timed:
    parallelism = 1

    def __init__(self) -> None:
        self.seconds: list[float] = []
        self.most_bytes = 0

    def map(
        self, function: ShardFunction, shared: Arrays, shards: Sequence[Arrays]
    ) -> Generator[Arrays, None, None]:
        for shard in shards:
            start = time.perf_counter()
            # Kernels allocate nothing themselves, so this sees all the memory.
            tracemalloc.start()
            result = function(shared, shard)
            self.most_bytes = max(self.most_bytes, tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
            self.seconds.append(time.perf_counter() - start)
            yield result


def _copied(graph: Graph, copies: int) -> GraphBuilder:
    builder = GraphBuilder()
    facts = graph.facts
    count = len(graph.entities)
    is_hub = np.bincount(np.concatenate([facts.subject, facts.object]), minlength=count) > _FACTS_OF_A_HUB
    names = pa.array(graph.entities.take(np.arange(count)))
    builder.add_predicates(graph.relations.take(np.arange(len(graph.relations))))
    for copy in range(copies):
        first = builder.add_entities(
            pc.if_else(is_hub, names, pc.binary_join_element_wise(names, str(copy), "-"))
        )
        builder.add_links(facts.subject + first, facts.relation, facts.object + first)
    return builder


def _measure(path: Path, copies: int) -> dict[str, object]:
    original = load_snapshot(path, ReadOptions(("P31",)))
    miner = Miner("horn", {})
    executor = _Timed()
    miner.mine(Context(original, _Timed()))
    builder = _copied(original.graph, copies)
    start = time.perf_counter()
    snapshot = Snapshot(builder.build())
    indexed = time.perf_counter()
    del builder
    miner.mine(Context(snapshot, executor))
    return {
        "facts": len(snapshot.facts.relation),
        "indexing": indexed - start,
        "coordinating": time.perf_counter() - indexed - sum(executor.seconds),
        "shards": executor.seconds,
        "array_bytes": sum(array.nbytes for array in snapshot.shared.values()),
        "shard_bytes": executor.most_bytes,
    }


if __name__ == "__main__":
    print(json.dumps(_measure(Path(sys.argv[1]), int(sys.argv[2]))))
