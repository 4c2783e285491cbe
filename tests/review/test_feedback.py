import json

import pytest

import kbgraph
from tests.reference.graphs import families, hide, society


def test_celery_ranks_as_threads_do_and_suspects_are_only_flagged(database, connection):
    facts = [fact for fact in hide(society())[0] if fact[:2] != ("person0", "citizenOf")] + [
        ("person0", "citizenOf", "club3")
    ]
    summary = database.run(facts, queue_size=300)
    assert summary.proposals == database.proposals(top=None, kind="fact")
    assert [each.triple for each in summary.findings] == [facts[-1]]
    in_memory = kbgraph.propose(facts, top=200)
    assert [(each.id, each.score) for each in summary.proposals[:200]] == [
        (each.id, each.score) for each in in_memory
    ]
    own = {
        each.rule for proposal in summary.proposals for each in proposal.evidence if each.method == "ranking"
    }
    assert own and {rule.id for rule in database.rules(method="ranking")} == own
    assert {rule.method for rule in database.rules()} == {"horn"}

    [suspect] = database.check(top=1)
    assert suspect.triple == facts[-1] and len(database.proposals(kind="fact", top=None)) == 300
    flagged = "MATCH (:Resource {uri: 'person0'})-[r:citizenOf]->() RETURN properties(r) AS flags"
    database.accept(suspect.id)
    assert connection.read(flagged)[0]["flags"]["kb_suspect"] == suspect.id
    database.undo()
    assert connection.read(flagged) == [{"flags": {}}]


def test_decisions_reorder_the_queue_and_undo_takes_that_back(database):
    database.run(families()[0])
    before = database.proposals(top=None)
    disliked = [each for each in before if each.predicate == before[0].predicate][:6]
    database.reject(*(each.id for each in disliked))
    with kbgraph.connect() as other:
        after = other.proposals(top=10)
        assert sum(each.predicate == disliked[0].predicate for each in after) <= 1
        assert other.proposal(after[0].id).score == after[0].score
    database.undo()
    assert database.proposals(top=None) == before


def test_bulk_review_has_a_preview_and_one_undo(database, cli):
    database.run(families()[0])
    queue = database.proposals(top=None, kind="fact", relation="hasChild", min_score=0.5)
    assert len(queue) == 15 and len(database.proposals(top=None, rule=queue[0].evidence[0].rule)) >= 15
    assert {each.subject for each in database.proposals(entity=queue[0].subject, relation="hasChild")} == {
        queue[0].subject
    }
    database.accept(*(each.id for each in queue[:3]))
    database.reject(queue[3].id)

    filters = ("--kind", "fact", "--relation", "hasChild", "--min-score", "0.5")
    preview = json.loads(cli("review", "accept", *filters, "--format", "json").stdout)
    assert (preview["count"], preview["decided"], preview["precision"]) == (11, 4, 0.75)
    assert preview["interval"] == pytest.approx([0.3006, 0.9544], abs=1e-3)
    assert len(database.decisions()) == 4

    assert "Accepted 11 proposals" in cli("review", "accept", *filters, "--yes").stdout
    assert database.preview(relation="hasChild").decided == 4
    assert {each.proposal for each in database.undo()} == {each.id for each in queue[4:]}
    assert cli("review", "accept", check=False).returncode == 2
