"""Syncing.

The four snapshots of wikidata-evolve are written over one file in turn, which is synced after each. The graph
is then compared with snapshot 4, triple by triple and node by node, and mined by `kbgraph run`. Each edit is
one Cypher transaction that deletes 50 random facts and adds 50 proposed ones. Its time runs from the commit
until the embedded sync service has stored the rules and a queue without those 50; the first edit also loads
the kernels. The rules are then compared with a fresh run's. Times are in seconds.
"""

import gzip
import random
import shutil
import time
from contextlib import closing
from pathlib import Path

import kbgraph as api
from benchmarks.harness import Setup, kbgraph, table
from kbgraph.graph.read_options import ReadOptions
from kbgraph.local.stack import Stack
from kbgraph.proposals.proposal import Triple, proposal_id
from kbgraph.settings import Settings
from kbgraph.shards import Threads
from kbgraph.store.connection import Connection, connect
from kbgraph.store.graph.import_statements import count_entities
from kbgraph.store.graph.read_graph import stored_statements
from kbgraph.store.results.stored_rules import stored_rules
from kbgraph.sync.synchronizer import Synchronizer

_TYPE_PREDICATE = "P31"
_EDITS = 3
_FACTS_PER_EDIT = 100
_PATIENCE_SECONDS = 300

_EDIT = """
CALL () {
  UNWIND $deleted AS fact
  MATCH (:Resource {uri: fact[0]})-[link]->(:Resource {uri: fact[2]}) WHERE type(link) = fact[1]
  DELETE link
}
UNWIND $added AS fact
MATCH (subject:Resource {uri: fact[0]}), (object:Resource {uri: fact[2]})
CALL (subject, object, fact) { CREATE (subject)-[:$(fact[1])]->(object) }
"""
_STILL_PENDING = "MATCH (p:KbProposal) WHERE p.id IN $ids AND p.status = 'pending' RETURN p.id LIMIT 1"
_PENDING = (
    "MATCH (p:KbProposal {status: 'pending'}) RETURN collect([p.subject, p.predicate, p.object]) AS all"
)


def run(setup: Setup) -> str:
    with setup.home() as home:
        address = Stack(Settings.from_environment(Path(home["KBGRAPH_HOME"]))).neo4j()
        with closing(connect(address.uri, address.user, address.password, address.database)) as connection:
            snapshots, triples = _follow_snapshots(setup, connection)
            kbgraph("run", environment=home)
            return snapshots + "\n\n" + _follow_edits(connection, triples)


def _follow_snapshots(setup: Setup, connection: Connection) -> tuple[str, set[Triple]]:
    path = setup.scratch / "wikidata.tsv"
    rows = []
    service = Synchronizer(
        connection, Threads(), sources=[path], read_options=ReadOptions((_TYPE_PREDICATE,))
    )
    for number in range(1, 5):
        with (
            gzip.open(setup.graph(f"wikidata-evolve/snapshot{number}.tsv.gz")) as packed,
            path.open("wb") as plain,
        ):
            shutil.copyfileobj(packed, plain)
        report = service.sync_now()
        rows.append([number, report.statements_added, report.statements_removed, f"{report.seconds:.1f}", ""])
    triples = {(s, p, o) for s, p, o in (line.split("\t") for line in path.read_text("utf-8").splitlines())}
    stored = {
        triple
        for batch in stored_statements(connection)
        for triple in zip(*(column.to_pylist() for column in batch.columns[:3]), strict=True)
    }
    entities = {end for triple in triples for end in triple[::2]}
    rows[-1][-1] = "yes" if stored == triples and count_entities(connection) == len(entities) else "NO"
    return table(["snapshot", "added", "removed", "time", "equals an import"], rows), triples


def _follow_edits(connection: Connection, triples: set[Triple]) -> str:
    rng = random.Random(0)
    rows = []
    facts = sorted(triple for triple in triples if triple[1] != _TYPE_PREDICATE)
    for number in range(1, _EDITS + 1):
        queue = _pending(connection)
        deleted = set(rng.sample(facts, _FACTS_PER_EDIT // 2)) & triples
        added = set(rng.sample(sorted(queue), _FACTS_PER_EDIT - len(deleted)))
        seconds = _timed_edit(connection, deleted, added)
        triples = triples - deleted | added
        after = _pending(connection)
        rows.append([number, f"{seconds:.1f}", len(after - queue), len(queue - after), ""])
    fresh = api.mine([triple for triple in triples if triple[1] != _TYPE_PREDICATE])
    rows[-1][-1] = "yes" if set(stored_rules(connection)) == set(fresh) else "NO"
    return table(["edit", "time", "new proposals", "obsolete", "rules equal a fresh run"], rows)


def _timed_edit(connection: Connection, deleted: set[Triple], added: set[Triple]) -> float:
    changes = {"deleted": list(map(list, deleted)), "added": list(map(list, added))}
    connection.driver.execute_query(_EDIT, changes, database_=connection.database)
    start = time.perf_counter()
    while connection.read(_STILL_PENDING, ids=[proposal_id("fact", triple) for triple in added]):
        if time.perf_counter() - start > _PATIENCE_SECONDS:
            raise TimeoutError("The sync service did not follow the edit.")
        time.sleep(0.1)
    return time.perf_counter() - start


def _pending(connection: Connection) -> set[Triple]:
    return {(s, p, o) for s, p, o in connection.read(_PENDING)[0]["all"]}
