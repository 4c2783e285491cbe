from concurrent.futures import ThreadPoolExecutor

import pytest

import kbgraph
from kbgraph.store.results import stored_decisions as decisions
from tests.reference.graphs import families


@pytest.fixture
def queue(database):
    return database.run(families()[0], queue_size=40).proposals


@pytest.fixture
def amendments(connection):
    def read():
        rows = connection.read("MATCH (s)-[r {kb_amended: true}]->(o) RETURN s.uri, type(r), o.uri")
        return sorted(tuple(row.values()) for row in rows)

    return read


def test_accept_writes_a_flagged_relationship_and_undo_removes_it(database, connection, queue, amendments):
    first, note = queue[0], "'}) DETACH DELETE proposal //"
    [decision] = database.accept(first.id[:9], by="Ada", note=note)
    assert (decision.proposal, decision.action, decision.by, decision.note) == (
        first.id,
        "accept",
        "Ada",
        note,
    )
    assert amendments() == [first.triple]
    [row] = connection.read("MATCH ()-[r {kb_amended: true}]->() RETURN properties(r) AS flags")
    assert row["flags"].pop("kb_accepted_at")
    assert row["flags"] == {
        "kb_amended": True,
        "kb_proposal": first.id,
        "kb_score": first.score,
        "kb_accepted_by": "Ada",
    }
    assert first.id not in {proposal.id for proposal in database.proposals(top=None)}

    assert database.accept(first.id) == []
    with pytest.raises(kbgraph.ConflictError, match="was accepted by Ada"):
        database.reject(queue[1].id, first.id)
    assert database.proposal(queue[1].id).status == "pending"

    database.undo(first.id)
    assert amendments() == [] and database.proposal(first.id).status == "pending"
    assert [each.action for each in database.decisions(first.id)] == ["accept", "undo"]


def test_undo_alone_takes_back_the_reviewers_latest_batch(database, queue, amendments):
    database.accept(queue[0].id, by="Ada")
    database.accept(queue[1].id, queue[2].id, by="Ada")
    database.reject(queue[3].id, by="Charles")
    assert {each.proposal for each in database.undo(by="Ada")} == {queue[1].id, queue[2].id}
    assert amendments() == [queue[0].triple]
    assert [each.proposal for each in database.undo(by="Ada")] == [queue[0].id]
    with pytest.raises(kbgraph.InputError, match="no decision by Ada"):
        database.undo(by="Ada")


def test_decisions_survive_new_runs_and_never_feed_mining(database, queue):
    rules, accepted, rejected = database.rules(), [each.id for each in queue[:20]], queue[20].id
    database.accept(*accepted)
    database.reject(rejected)
    again = database.run(families()[0], queue_size=40)
    assert set(again.rules) == set(rules)
    pending = {each.id for each in database.proposals(top=None, kind="fact")}
    assert len(pending) == 40 and not pending & {*accepted, rejected}
    assert {each.id for each in database.proposals(status="accepted", top=None)} == set(accepted)
    assert database.proposal(rejected).status == "rejected"

    amended = kbgraph.mine(families()[0] + [each.triple for each in queue[:20]])
    for engine in ("kernel", "cypher"):
        assert database.mine(include_accepted=True, engine=engine) == amended != again.rules


def test_the_relationship_and_the_decision_are_one_transaction(database, queue, amendments, monkeypatch):
    monkeypatch.setattr(decisions, "_decision", lambda properties: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        database.accept(queue[0].id)
    assert amendments() == [] and database.decisions() == []


def test_a_proposal_that_the_graph_has_overtaken_is_obsolete(database, connection, queue, amendments):
    database.import_triples([queue[0].triple])
    gone = next(each for each in queue if not {each.subject, each.object} & {*queue[0].triple})
    connection.write("MATCH (node:Resource {uri: $uri}) DETACH DELETE node", uri=gone.subject)
    assert database.accept(queue[0].id, gone.id) == [] and amendments() == []
    assert {each.id for each in database.proposals(status="obsolete")} == {queue[0].id, gone.id}


def test_unknown_ids_change_nothing(database, queue, amendments):
    for wrong in ("p0000000000000000", "p", ""):
        with pytest.raises(kbgraph.InputError, match="no proposal"):
            database.accept(queue[0].id, wrong)
    assert amendments() == []


def test_concurrent_reviewers_write_each_relationship_once(database, queue, amendments):
    def review(name):
        return [decision for proposal in queue[:8] for decision in database.accept(proposal.id, by=name)]

    with ThreadPoolExecutor(8) as pool:
        made = [decision for batch in pool.map(review, "abcdefgh") for decision in batch]
    assert amendments() == sorted(proposal.triple for proposal in queue[:8])
    assert len(made) == 8 and set(made) == set(database.decisions())
