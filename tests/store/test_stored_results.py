import pytest

import kbgraph
from tests.reference.graphs import families

EX = "http://example.org/"


def test_rules_are_nodes_that_can_be_filtered(database, connection):
    facts = [tuple(EX + term for term in fact) for fact in families()[0]]
    database.import_triples(facts)
    rules = database.mine()
    linked = connection.read(
        "MATCH (rule:KbRule)-[:KB_HEAD]->(head:KbRelation) "
        "RETURN rule.id AS id, rule.name AS name, head.uri AS head, "
        "COLLECT { MATCH (rule)-[:KB_BODY]->(body) RETURN body.uri ORDER BY body.uri } AS body"
    )
    assert {row["id"]: (row["name"], row["head"], row["body"]) for row in linked} == {
        rule.id: (rule.name, rule.head.predicate, sorted({atom.predicate for atom in rule.body}))
        for rule in rules
    }
    assert "?b marriedTo ?a => ?a marriedTo ?b" in {rule.name for rule in rules}

    def matching(test):
        chosen = set(filter(test, rules))
        assert set() < chosen < set(rules)
        return chosen

    assert set(database.rules(head="livesIn")) == matching(lambda rule: rule.head.predicate == EX + "livesIn")
    assert set(database.rules(relation=EX + "hasChild")) == matching(
        lambda r: EX + "hasChild" in r.clause.predicates
    )
    assert set(database.rules(min_confidence=0.9)) == matching(lambda rule: rule.confidence >= 0.9)
    assert [rule.confidence for rule in database.rules(top=2)] == [rule.confidence for rule in rules[:2]]

    fewer = database.mine(heads=["livesIn"], max_atoms=3, min_confidence=0.5)
    assert set(database.rules()) == set(fewer) < set(rules)


def test_a_failed_run_changes_nothing_and_is_recorded(database, connection, monkeypatch):
    before = database.run(families()[0])

    def fail(*arguments, **keywords):
        raise kbgraph.KbgraphError("the disk is full")

    monkeypatch.setattr("kbgraph.store.runs.run_results.replace_pending", fail)
    with pytest.raises(kbgraph.KbgraphError):
        database.run(heads=["livesIn"])
    assert set(database.rules()) == set(before.rules)
    assert database.proposals(top=None, kind="fact") == before.proposals
    runs = connection.read(
        "MATCH (run:KbRun) RETURN run.status AS status, run.error AS error ORDER BY run.started_at"
    )
    assert runs == [{"status": "done", "error": None}, {"status": "failed", "error": "the disk is full"}]


def test_proposals_cite_rules_and_touch_no_entity(database, connection):
    database.import_triples(families()[0])
    best = database.propose(top=3)
    assert best == database.proposals(top=3)
    cited = connection.read(
        "MATCH (:KbProposal {id: $id})-[:KB_BECAUSE]->(rule) RETURN rule.id AS id", id=best[0].id
    )
    assert {row["id"] for row in cited} == {evidence.rule for evidence in best[0].evidence}
    assert connection.read("MATCH (:Resource)--(other) WHERE NOT other:Resource RETURN other") == []


def test_an_empty_database_says_what_to_do(database):
    assert database.rules() == [] and database.proposals() == []
    with pytest.raises(kbgraph.InputError, match="kbgraph import"):
        database.mine()
