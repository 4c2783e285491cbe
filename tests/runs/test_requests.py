"""Runs and decisions that are requested, and the lease of the service that acts on them."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

import kbgraph
from kbgraph.local.sync_process import Sync
from kbgraph.mining.methods import METHODS
from kbgraph.review.review_queue import ReviewQueue
from kbgraph.runs.perform import perform
from kbgraph.runs.requests import plan_for
from kbgraph.shards import Threads
from kbgraph.store.runs.attempts import CancelledError, OwnershipLostError
from kbgraph.store.runs.run_records import MAX_ATTEMPTS, claim_run, recover_runs, request_run
from kbgraph.store.runs.run_results import recorded_run
from kbgraph.store.runs.time_estimate import TimeEstimator
from kbgraph.store.sync.lease import Lease, LeasePriority, lease_holder
from tests.reference.graphs import families, write_tsv
from tests.runs.faults import age_heartbeats, amendments, counted, paused_children, serve_once
from tests.waiting import wait_until

FACTS = families()[0]
RELEASED_SETTINGS = {
    "name", "miner", "propose", "suspects", "link", "engine",
    "include_accepted", "type_predicates", "merge_same_as",
}  # fmt: skip
PAGE = (Path(__file__).parents[2] / "docs" / "runs.md").read_text(encoding="utf-8")
REQUEST, FOLLOW, CANCEL, DECIDE, OUTCOMES = re.findall(
    r"^```cypher\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE
)


def test_the_documented_cypher_requests_a_run_and_a_decision(database, connection):
    database.import_triples(FACTS)
    connection.write(REQUEST)
    connection.write(CANCEL)
    serve_once(connection)
    assert connection.read(FOLLOW)[0]["status"] == "cancelled" and database.rules() == []

    connection.write("MATCH (run:KbRun) DELETE run")
    connection.write(REQUEST)
    serve_once(connection)
    ended = {"status": "done", "stage": None, "progress": 1.0, "seconds_left": None, "error": None}
    assert connection.read(FOLLOW) == [ended]
    assert (
        counted(database.rules()) == counted(kbgraph.mine(FACTS, min_confidence=0.5, heads=["livesIn"])) != {}
    )

    perform(connection, Threads(), plan_for("propose", {}))
    [best] = database.proposals(top=1)
    connection.write(DECIDE)
    serve_once(connection)
    [decision] = database.decisions()
    assert connection.read(OUTCOMES) == [
        {"proposal": best.id, "status": "done", "error": None, "decision": decision.id}
    ]
    assert (decision.by, decision.note, amendments(connection)) == ("ada", "In the register", [best.id])
    stored = connection.read("MATCH (p:KbProposal {status: 'pending'}) RETURN p.id AS id, p.score AS score")
    learned = {each.id: each.score for each in ReviewQueue(connection).proposals(None, "pending", {})}
    assert {row["id"]: row["score"] for row in stored} == learned


def test_bad_requests_fail_clearly_and_the_good_ones_go_on(database, connection):
    database.import_triples(FACTS)
    runs = [
        ({"name": "dig"}, "must be one of mine,"),
        ({"name": ["mine"], "attempts": "many", "requested_at": "today"}, "must be one of mine,"),
        ({"name": "mine", "min_confidenc": 0.5}, "Did you mean min_confidence?"),
        ({"name": "mine", "min_confidence": "high"}, "must be a number, not 'high'"),
        ({"name": "mine", "min_confidence": float("nan")}, "from 0 to 1"),
        ({"name": "mine", "max_atoms": 2.5}, "must be a whole number"),
        ({"name": "mine", "heads": [1]}, "must be a list of names"),
        ({"name": "mine", "heads": "knows"}, "knows"),
        ({"name": "mine", "method": "paths", "constants": True}, "no option constants"),
        ({"name": "mine", "engine": "Kernel"}, "auto, cypher, kernel"),
        ({"name": "mine", "status": "Queued"}, "status must be 'queued', not 'Queued'"),
        ({"name": "link", "namespaces": ["http://example.org/"]}, "is not like"),
        ({"name": "run", "max_atoms": 3.0, "heads": "livesIn"}, None),
        ({"name": "propose", "ranking": "pca"}, None),
    ]
    rows = [{"id": f"r{number:02}", "status": "queued", **run} for number, (run, _) in enumerate(runs)]
    connection.write("UNWIND $rows AS row CREATE (run:KbRun) SET run = row", rows=rows)
    connection.write("CREATE (:KbRun {status: 'queued', name: 'check', top: date('2020-01-02')})")
    assert serve_once(connection).runs == {"failed": len(runs) - 2, "done": 2}  # "Queued" never starts
    for row, (_, error) in zip(rows, runs, strict=True):
        run = database.find_run(row["id"])
        assert (error in run.error and run.status == "failed") if error else run.status == "done", run
    assert database.find_run("run-").to_record()["options"] == {"top": "2020-01-02"}

    first, second = (each.id for each in database.proposals(top=2))
    connection.write("MATCH (proposal:KbProposal {id: $id}) SET proposal.status = 'obsolete'", id=second)
    requests = [
        ({"proposal": first, "action": "merge"}, "`action` must be"),
        ({"proposal": first, "action": "accept", "status": "pending"}, "`status` must be 'queued'"),
        ({"action": "undo"}, "`proposal` must be"),
        ({"proposal": first, "action": "accept", "by": 7}, "`by` must be text"),
        ({"proposal": "nothing", "action": "accept"}, "nothing"),
        ({"proposal": second, "action": "accept"}, "obsolete"),
        ({"proposal": first, "action": "accept", "by": "ada"}, None),
        ({"proposal": first, "action": "accept"}, None),
        ({"proposal": first, "action": "reject"}, "was accepted by ada"),
    ]
    rows = [{"requested_at": number, **request} for number, (request, _) in enumerate(requests)]
    connection.write("UNWIND $rows AS row CREATE (request:KbRequest) SET request = row", rows=rows)
    serve_once(connection)
    answers = connection.read(
        "MATCH (r:KbRequest) RETURN r.status AS status, r.error AS error ORDER BY r.requested_at"
    )
    for answer, (_, error) in zip(answers, requests, strict=True):
        assert (error in answer["error"]) if error else answer["status"] == "done", answer
    assert amendments(connection) == [first] and len(database.decisions()) == 1


def test_background_runs_from_the_command_line(cli, stack, database, connection, tmp_path):
    facts = write_tsv(tmp_path / "facts.tsv", FACTS)
    for wrong in (["mine", facts], ["run", facts, "--max-atoms", 9]):
        assert cli(*wrong, "--background", check=False).returncode == 2
    assert connection.read("MATCH (node) RETURN node") == []

    run_id = cli("run", facts, "--background").stdout.strip()
    *_, last = map(json.loads, cli("runs", "watch", run_id[:8], "--format", "json").stdout.splitlines())
    assert last["status"] == "done" and list(last["seconds"]) == [
        "read",
        "mine",
        "constraints",
        "propose",
        "duplicates",
        "synonyms",
        "store",
    ]
    assert last["found"] == {"rules": len(database.rules()), "proposals": len(database.proposals(top=None))}
    before = counted(database.rules())

    [worker] = (service.pid for service in stack.status().services if service.name == "worker")
    with paused_children(worker):
        held = cli("mine", "--head", "livesIn", "--engine", "kernel", "--background").stdout.strip()
        wait_until(lambda: (database.find_run(held).stage or "").startswith("mine: "))
        assert re.search(rf"{held} +mine +running .* \d+%, about \d+ s left +mine: ", cli("runs").stdout)

        # Decisions do not wait for the run.
        connection.write(DECIDE)
        wait_until(lambda: amendments(connection))

        # A service that is stopped hands its run back, and frees the lease.
        Sync(stack.settings).stop()
        assert (database.find_run(held).status, lease_holder(connection)) == ("queued", None)
        assert f"Cancelled {held}" in cli("runs", "cancel", held).stdout
    watched = cli("runs", "watch", check=False)
    assert watched.returncode == 1 and "was cancelled" in watched.stderr
    assert counted(database.rules()) == before


def test_a_run_in_the_foreground_can_be_cancelled_while_it_waits_for_a_shard(stack, database):
    database.import_triples(FACTS)
    stack.ensure_worker()
    [worker] = (service.pid for service in stack.status().services if service.name == "worker")
    with ThreadPoolExecutor() as pool, paused_children(worker):
        mining = pool.submit(database.mine, engine="kernel")
        [run] = wait_until(lambda: [run for run in database.runs() if (run.stage or "").startswith("mine: ")])
        assert 0 < run.progress < 1
        database.cancel(run.id)
        with pytest.raises(CancelledError):
            mining.result(timeout=120)
    assert database.find_run(run.id).status == "cancelled" and database.rules() == []


def test_the_embedded_service_idles_lightly_and_gives_way(cli_process, stack, database, connection):
    stack.ensure_sync()
    mapped = " ".join(each.path for each in psutil.Process(Sync(stack.settings).status().pid).memory_maps())
    assert "llvmlite" not in mapped and "lightgbm" not in mapped
    assert connection.read("MATCH (node) RETURN node") == []

    database.import_triples(FACTS)
    embedded = wait_until(lambda: lease_holder(connection))
    assert "up to date" in cli_process("sync", "--once").stdout
    wait_until(lambda: lease_holder(connection) == embedded)


def test_a_deposed_service_stores_nothing(database, connection):
    database.import_triples(FACTS)
    first, second = (
        Lease(connection, LeasePriority.STARTED_BY_HAND),
        Lease(connection, LeasePriority.STARTED_BY_HAND),
    )
    assert first.take() and not second.take()
    with pytest.raises(OwnershipLostError), recorded_run(first.fenced, "sync", {}) as results:
        results.rules["horn"] = kbgraph.mine(FACTS)
        connection.write("MATCH (lease:KbLock) SET lease.expires_at = datetime() - duration({seconds: 1})")
        assert second.take()
    first.renew()
    assert database.rules() == [] and not first.is_held and lease_holder(connection) == second.name
    second.fenced.write("CREATE INDEX of_a_test IF NOT EXISTS FOR (node:OfATest) ON (node.key)")
    connection.write("DROP INDEX of_a_test")


def test_a_run_that_keeps_killing_its_service_fails(database, connection):
    database.import_triples(FACTS)
    request_run(connection, "mine", {}, "ada")
    statuses, attempts = [], []
    while claimed := claim_run(connection):
        attempts.append(claimed[1])
        assert recover_runs(connection) == []
        age_heartbeats(connection)
        statuses += [run.status for run in recover_runs(connection)]
    assert statuses == ["queued"] * (MAX_ATTEMPTS - 1) + ["failed"]
    with pytest.raises(OwnershipLostError), attempts[-1].with_heartbeat():
        perform(connection, Threads(), plan_for("mine", {}))
    assert database.rules() == [] and "each of 3 attempts" in database.runs()[0].error


def test_a_foreground_run_that_was_only_suspended_goes_on(database, connection):
    database.import_triples(FACTS)
    with recorded_run(connection, "mine", {}) as results:
        results.rules["horn"] = kbgraph.mine(FACTS)
        wait_until(lambda: age_heartbeats(connection) or recover_runs(connection))
    [run] = database.runs()
    assert (run.status, run.error) == ("done", None) and database.rules()


@pytest.mark.parametrize("method", METHODS)
def test_settings_describe_the_whole_job(method):
    jobs = [
        plan_for("mine", {"method": method, "top": 5, "heads": ["a"], "type_predicates": ["is"]}),
        plan_for("run", {"queue_size": 90, "ranking": "pca", "constants": True, "include_accepted": True}),
    ]
    for job in jobs:
        stored = json.loads(json.dumps(job.to_settings()))
        assert [step.from_settings(stored).to_settings() for step in job.steps] == [
            step.to_settings() for step in job.steps
        ]
        assert stored.keys() >= RELEASED_SETTINGS


def test_the_time_left_follows_the_task_and_an_earlier_run():
    now = [0.0]
    first, again = TimeEstimator(lambda: now[0]), TimeEstimator(lambda: now[0])
    first.plan(["mine", "store"], None)
    again.plan(["mine", "store"], {"mine": 20, "store": 20})
    assert [first.estimate(), again.estimate()] == [("mine", 0, None), ("mine", 0, 40)]
    with first.follow("Counting", 4) as advance, again.follow("Counting", 4) as advance_again:
        now[0] = 10
        advance(1)
        advance_again(1)
        assert first.estimate() == ("mine: Counting", 0.1667, 30 + 20)
        assert again.estimate() == ("mine: Counting", 0.125, 30 + 40)
        now[0] = 11
        advance(3)
    first.begin("store")
    now[0] = 500
    assert 0.6 < first.estimate().progress < 1 and first.seconds() == {"mine": 11, "store": 489}
