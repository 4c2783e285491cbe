"""What every mining method must meet."""

import json
import random

import pytest

import kbgraph
from kbgraph.counting import rule_counter
from kbgraph.mining.methods import METHODS
from kbgraph.rules.rule import Rule
from tests.reference.graphs import families, random_facts

pytestmark = pytest.mark.parametrize("method", METHODS)

OPTIONS = {
    "horn": {"max_atoms": 4, "min_head_size": 1, "min_support": 4},
    "cycles": {"max_atoms": 4, "min_support": 6},
    "paths": {"max_atoms": 4, "min_support": 2},
}
OWN_FIELDS = {
    "cycles": {"instances", "soft_confidence", "types"},
    "paths": {"weight", "path_confidence", "relative_support"},
}
FIELDS = {"id", "method", "head", "body", "support", "body_size", "pca_body_size"}
SHARES = {"head_coverage", "confidence", "pca_confidence"}


def graph():
    """Families and club members with gaps, and a dense corner with self-loops."""
    triples = [*families(40)[0], *random_facts(3, 8, 2, 24)]
    triples += [(f"wife{i}", "rdf:type", "Woman") for i in range(30)]
    triples += [(f"member{i}", "joined", "club") for i in range(40)]
    return triples + [(f"member{i}", "pays", "fee") for i in range(38)]


def test_the_result_depends_on_neither_threads_nor_input_order(method, monkeypatch):
    triples, options = graph(), OPTIONS.get(method, {})
    expected = kbgraph.mine(triples, method=method, threads=1, **options)
    assert len({rule.id for rule in expected}) == len(expected) > 3
    assert kbgraph.mine(triples, method=method, top=3, **options) == expected[:3]
    random.Random(0).shuffle(triples)
    monkeypatch.setattr(rule_counter, "_MIN_WORK_PER_SHARD", 1)
    for threads in (2, 7):
        assert kbgraph.mine(triples + triples[:9], method=method, threads=threads, **options) == expected


def test_records_have_the_agreed_fields(method):
    for rule in kbgraph.mine(graph(), method=method, **OPTIONS.get(method, {})):
        record = json.loads(json.dumps(rule.to_record(), allow_nan=False))
        assert FIELDS | SHARES | OWN_FIELDS.get(method, set()) <= record.keys()
        assert record["method"] == method and all(0 <= record[name] <= 1 for name in SHARES)
        assert record["support"] <= record["pca_body_size"] <= record["body_size"]
        assert Rule.from_record(record) == rule


def test_the_database_stores_the_same_rules_and_proposes_from_them(method, database):
    triples, options = graph(), OPTIONS.get(method, {})
    expected = kbgraph.mine(triples, method=method, **options)
    database.import_triples(triples)
    assert database.mine(method=method, engine="cypher", **options) == expected
    assert database.mine(method=method, engine="kernel", **options) == expected
    assert {rule.id: rule for rule in database.rules()} == {rule.id: rule for rule in expected}

    proposals = database.propose(top=5)
    assert proposals and proposals == database.proposals(top=5)
    assert not {(each.subject, each.predicate, each.object) for each in proposals} & set(triples)
    assert method in {evidence.method for each in database.proposals(top=None) for evidence in each.evidence}
    assert kbgraph.propose(triples, rules=expected, top=5)

    other = "cycles" if method == "horn" else "horn"
    kept = database.mine(method=other, top=4, **OPTIONS[other])
    fewer = database.mine(method=method, top=2, **options)
    assert set(database.rules()) == {*kept, *fewer} and (len(kept), len(fewer)) == (4, 2)
