"""kill -9 at the worst moments, and reviewers who get in each other's way."""

import os
import random
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from io import BytesIO
from threading import Barrier, Event

import pytest

import kbgraph
from kbgraph.local.neo4j import Neo4j
from tests.reference.graphs import families, write_tsv
from tests.runs.faults import KBGRAPH, age_heartbeats, amendments, counted, kill, locked
from tests.waiting import wait_until

FACTS = families()[0]
MORE = [(f"guest{number}", "visited", f"town{number % 40}") for number in range(300)]
# An accept writes its relationship before it touches this node, and a run its rules and proposals.
PROPOSAL, POOL = "(node:KbProposal {id: $id})", "(node:KbPool)"
# An import creates its entities before it links them.
TOWN = "(node:Resource) WHERE node.uri ENDS WITH 'town39'"


@pytest.fixture
def undisturbed(database):
    return database.run(FACTS)


def until_half_imported(connection):
    wait_until(lambda: connection.read("MATCH (node:Resource) WHERE node.uri ENDS WITH 'guest0' RETURN 1"))


def exported(database):
    stream = BytesIO()
    database.export(stream, format="tsv")
    return sorted(tuple(line.split("\t")) for line in stream.getvalue().decode().splitlines())


def test_a_killed_coordinator_leaves_no_half_written_run(database, connection, undisturbed, processes):
    def is_as_before():
        rules, proposals = database.rules(), database.proposals(top=None)
        return counted(rules) == counted(undisturbed.rules) and proposals == undisturbed.proposals

    with locked(connection, POOL) as until_blocked:
        coordinator = processes.start([*KBGRAPH, "run", "--head", "livesIn"])
        until_blocked()
        assert is_as_before()
        kill(coordinator)
    age_heartbeats(connection)
    killed, _ = database.runs()
    assert killed.status == "failed" and "died" in killed.error and is_as_before()
    assert database.run().proposals == undisturbed.proposals


def test_a_killed_accept_or_import_can_be_repeated(database, connection, undisturbed, processes, tmp_path):
    best = undisturbed.proposals[0].id
    with locked(connection, PROPOSAL, id=best) as until_blocked:
        reviewer = processes.start([*KBGRAPH, "review", "accept", best])
        until_blocked()
        kill(reviewer)
    assert (amendments(connection), database.decisions()) == ([], [])
    assert len(database.accept(best)) == 1 and amendments(connection) == [best]
    database.undo(best)

    with locked(connection, TOWN):
        importer = processes.start([*KBGRAPH, "import", write_tsv(tmp_path / "more.tsv", MORE)])
        until_half_imported(connection)
        kill(importer)
    database.import_triples(MORE)
    assert exported(database) == sorted(FACTS + MORE)


def test_a_run_an_accept_and_an_import_outlive_neo4j(stack, database, connection, undisturbed, caplog):
    acknowledged, interrupted, *_ = (each for each in undisturbed.proposals if each.predicate == "hasChild")
    database.accept(acknowledged.id)
    with ThreadPoolExecutor() as pool, ExitStack() as locks:
        until_blocked = locks.enter_context(locked(connection, PROPOSAL, id=interrupted.id))
        locks.enter_context(locked(connection, TOWN))
        importing = pool.submit(database.import_triples, MORE)
        until_half_imported(connection)
        accepting = pool.submit(database.accept, interrupted.id)
        until_blocked(1)
        mining = pool.submit(database.mine, heads=["livesIn"])
        until_blocked(2)
        os.kill(Neo4j(stack.settings).status().pid, signal.SIGKILL)
        assert [work.exception() for work in (accepting, mining, importing)] == [None] * 3

    assert importing.result().statements_added == len(MORE)
    assert sum("Neo4j is out of reach" in message for message in caplog.messages) == 1
    assert not [record for record in caplog.records if record.name == "neo4j.session"]
    assert amendments(connection) == sorted([acknowledged.id, interrupted.id])
    assert [decision.proposal for decision in database.decisions()] == [acknowledged.id, interrupted.id]
    assert counted(database.rules(method="horn")) == counted(kbgraph.mine(FACTS, heads=["livesIn"]))
    assert exported(database) == sorted([*FACTS, *MORE, acknowledged.triple, interrupted.triple])
    assert database.runs()[0].status == "done" and not database.runs(status="running")


def test_eight_reviewers_decide_the_same_proposals_during_runs(database, connection, undisturbed):
    ids = [proposal.id for proposal in undisturbed.proposals[:24]]
    start, finished = Barrier(9), Event()

    def review(number):
        rng, acknowledged = random.Random(number), []
        with kbgraph.connect() as own:
            start.wait()
            for proposal in ids:
                try:
                    acknowledged += rng.choice([own.accept, own.reject])(proposal, by=f"reviewer{number}")
                except kbgraph.ConflictError as conflict:
                    assert "by reviewer" in str(conflict)
        return acknowledged

    def keep_running():
        start.wait()
        while not finished.is_set():
            database.run()

    with ThreadPoolExecutor(9) as pool:
        running = pool.submit(keep_running)
        try:
            acknowledged = [decision for some in pool.map(review, range(8)) for decision in some]
        finally:
            finished.set()
        running.result()

    assert sorted(decision.proposal for decision in acknowledged) == sorted(ids)
    assert set(database.decisions()) == set(acknowledged)
    for action, status in (("accept", "accepted"), ("reject", "rejected")):
        decided = {decision.proposal for decision in acknowledged if decision.action == action}
        assert {each.id for each in database.proposals(top=None, status=status)} == decided != set()
    assert amendments(connection) == sorted(each.proposal for each in acknowledged if each.action == "accept")
    assert {run.status for run in database.runs()} == {"done"} and len(database.runs()) > 1
