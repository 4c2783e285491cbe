"""The default queue shows what is worth a decision, and what is stored stays within the budget of nodes."""

import json
from dataclasses import replace

import pytest

from kbgraph.proposals.proposal import Proposal
from kbgraph.proposals.selection import QUEUE_SIZE, ProposeOptions
from kbgraph.proposals.shortlist import Shortlist
from kbgraph.rules.rule import Rule
from kbgraph.store.results.stored_proposals import add_pending, replace_pending
from kbgraph.store.results.stored_queue import rebuild_pool
from kbgraph.store.results.stored_rules import rules_by_id
from kbgraph.store.runs.run_results import recorded_run
from tests.reference.graphs import hide, society

_OWN_NODES = """
MATCH (node) WHERE any(label IN labels(node) WHERE label STARTS WITH 'Kb')
  AND NOT (node:KbRule AND node.method <> 'ranking')
RETURN count(node) AS count
"""


def count(connection, query):
    return connection.read(query)[0]["count"]


def facts(number, score, predicate="knows", **others):
    return [Proposal("fact", f"a{i}", predicate, f"b{i}", score - i / 1e6, **others) for i in range(number)]


def store(connection, **by_origin):
    with recorded_run(connection, "run", {}) as results:
        results.proposals |= by_origin


def test_the_queue_grows_with_the_graph_and_keeps_what_is_believed():
    full = ProposeOptions(1).as_queue(QUEUE_SIZE, at_least=1)
    assert full.in_proportion(245_000, at_least=100) == full == ProposeOptions(16_667, 8333)
    short = full.in_proportion(1000, at_least=100)
    assert short.count_among([0.1] * 5000) == 600
    assert short.count_among([0.9] * 3000 + [0.1] * 5000) == 3200
    assert full.in_proportion(1000, at_least=2000).top == 2000


def test_a_shortlist_has_one_line_for_restating_facts_and_three_for_another_cause():
    twins = facts(40, 0.9, "spouse", constraint="r1")
    findings = facts(5, 0.8, "born", constraint="c1")
    shortlist = Shortlist.of([*twins, *findings, *facts(2, 0.7), *facts(9, 0.2, "likes")], 20)
    assert shortlist.proposals == [twins[0], *findings[:3], *facts(2, 0.7)]
    assert shortlist.folded == {"r1": 39, "c1": 2}
    assert len(shortlist.long_shot_scores) == 9


def test_long_shots_are_listed_only_on_request_and_rise_with_decisions(database, connection, cli):
    database.import_triples([("a0", "knows", "a1"), *((f"a{i}", "met", f"b{i}") for i in range(150))])
    store(connection, propose=facts(150, 0.3))
    assert database.proposals() == []
    listed = cli("review", "list")
    assert not listed.stdout
    assert "Nothing is worth a decision: the best proposal scores 0.300" in listed.stderr
    assert cli("review", "list", "--top", "3").stdout.count("(long shot)") == 3
    lines = cli("review", "list", "--min-score", "0.2", "--format", "json").stdout.splitlines()
    assert [json.loads(each)["long_shot"] for each in lines] == [True] * 20

    everything = database.proposals(top=None)
    assert len(everything) == 150
    database.accept(*(each.id for each in everything[-10:]))  # these have no node
    assert len(database.proposals()) == 20


def test_all_steps_together_keep_the_budget_and_old_queues_shrink(connection, database):
    database.import_triples([("a0", "knows", "a1")])
    steps = ("propose", "constraints", "link", "duplicates", "synonyms")

    def as_the_release(transaction):
        replace_pending(transaction, "old", "check", facts(600, 0.6, "old check"), within_budget=False)
        replace_pending(transaction, "old", "propose", facts(600, 0.1, "old"), within_budget=False)

    connection.in_write(as_the_release)
    for run in range(2):
        store(connection, **{step: facts(300, 0.9, f"{step}{run}") for step in steps})
        assert count(connection, _OWN_NODES) <= 500
    for sync in range(12):
        with recorded_run(connection, "sync", {}) as results:
            added = facts(5, 0.95, f"sync{sync}")
            results.writes += [
                lambda each, added=added: add_pending(each, "s", "propose", added),
                rebuild_pool,
            ]
    assert count(connection, _OWN_NODES) <= 500
    assert len(database.proposals(top=None)) == 600 + 5 * 300 + 12 * 5

    # One step changes nodes that the next one holds, in the same transaction.
    shared = database.proposals(top=None, relation="propose1")
    store(connection, propose=[replace(each, score=0.7) for each in shared], link=shared[::-1])
    assert len(database.proposals(top=None, relation="propose1")) == 300


@pytest.mark.parametrize("queue_size", [None, 300])
def test_a_run_keeps_the_budget_unless_a_size_is_given(database, connection, queue_size):
    triples = hide(society())[0]
    summary = database.run(triples, queue_size=queue_size)
    nodes = count(connection, "MATCH (p:KbProposal {origin: 'propose'}) RETURN count(p) AS count")
    if queue_size:
        assert nodes == len(summary.proposals) == queue_size
    else:
        assert nodes < len(summary.proposals)
        assert count(connection, _OWN_NODES) <= 500 + len(triples) // 10

    # With a node or without, a proposal has its evidence, and its rules can be looked up.
    stored = database.proposals(top=None, kind="fact")
    assert {each.id: each.evidence for each in stored} == {
        each.id: each.evidence for each in summary.proposals
    }
    own = {rule.rule for each in stored for rule in each.cited_rules if rule.method == "ranking"}
    assert {rule.id for rule in rules_by_id(connection, "ranking", own)} == own
    last = next(each for each in reversed(stored) if each.cited_rules[0].rule in own)
    cited = last.cited_rules[0].rule
    assert [type(each) for each in database.rules(id=cited)] == [Rule]
    assert last in database.proposals(top=None, rule=cited)
