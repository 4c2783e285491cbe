"""The cost of the plugin's journal.

Two embedded servers, one with the plugin and one without, take the same writes in turn, as a user's own
transactions on a database that kbgraph uses. Each row has the median of 41 rounds, after six of warming up,
and the median of the rounds' ratios. The journal is drained between rounds, as sync would do.
"""

import statistics
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import Setup, table
from kbgraph.local.neo4j import DATABASE, USER, Neo4j
from kbgraph.settings import Settings
from kbgraph.store.connection import Connection, connect
from kbgraph.store.schema import ensure_schema, ensure_unique_uri
from kbgraph.store.sync.change_counters import drain_journal, has_journal

_SIZE = 10_000
_WARM_UP = 6
_ROUNDS = 41


class _Write(NamedTuple):
    name: str
    query: str
    transactions: int = 1


_EACH = "UNWIND range($first, $first + $size - 1) AS n "
_NODE = "MATCH (node:Resource {uri: 'e' + n}) "
_WRITES = (
    _Write(
        f"create {_SIZE:,} nodes with three properties",
        _EACH + "CREATE (:Resource {uri: 'e' + n, name: 'Entity ' + n, number: n})",
    ),
    _Write(
        f"create {_SIZE:,} relationships",
        _EACH + _NODE + "MATCH (other:Resource {uri: 'e' + ($first + n * 7919 % $size)}) "
        "CREATE (node)-[:knows]->(other)",
    ),
    _Write(f"change {_SIZE:,} properties", _EACH + _NODE + "SET node.number = -n - 1"),
    _Write(f"delete {_SIZE:,} nodes and their relationships", _EACH + _NODE + "DETACH DELETE node"),
    _Write("50 transactions of one node each", "CREATE (:Note {number: $first})", 50),
)


class _WithoutPlugin(Neo4j):
    def plugins(self, folder: Path) -> list[Path]:
        return []


def run(setup: Setup) -> str:
    seconds: dict[tuple[_Write, bool], list[float]] = {}
    with (
        _started(_WithoutPlugin, setup.scratch / "a") as plain,
        _started(Neo4j, setup.scratch / "b") as loaded,
    ):
        if has_journal(plain) or not has_journal(loaded):
            raise RuntimeError("Exactly one of the servers must have the plugin.")
        for number in range(_WARM_UP + _ROUNDS):
            for write in _WRITES:
                for connection in (plain, loaded) if number % 2 else (loaded, plain):
                    taken = _timed(connection, write, number * _SIZE)
                    seconds.setdefault((write, connection is loaded), []).append(taken)
            drain_journal(loaded)
    bulk = [write for write in _WRITES if write.transactions == 1]
    groups = {write.name: [write] for write in bulk} | {"these four together": bulk}
    groups |= {write.name: [write] for write in _WRITES if write not in bulk}
    rows = []
    for name, writes in groups.items():
        without, with_ = (
            [sum(each) for each in zip(*(seconds[write, side][_WARM_UP:] for write in writes), strict=True)]
            for side in (False, True)
        )
        ratio = statistics.median(b / a for a, b in zip(without, with_, strict=True))
        rows.append(
            [name, *(f"{1000 * statistics.median(each):.0f}" for each in (without, with_)), f"{ratio:.2f}"]
        )
    return table(["write", "ms without", "ms with", "ratio"], rows)


@contextmanager
def _started(kind: type[Neo4j], home: Path) -> Iterator[Connection]:
    server = kind(replace(Settings.from_environment(home), neo4j_heap_mb=1024))
    try:
        with closing(connect(server.ensure()["uri"], USER, server.password(), DATABASE)) as connection:
            ensure_schema(connection)
            ensure_unique_uri(connection)
            yield connection
    finally:
        server.stop()


def _timed(connection: Connection, write: _Write, first: int) -> float:
    with connection.driver.session(database=DATABASE) as session:
        start = time.perf_counter()
        for _ in range(write.transactions):
            session.run(write.query, first=first, size=_SIZE).consume()
        return time.perf_counter() - start
