import random

import pytest

import kbgraph
from kbgraph.analysis.explain_rule import explain_rule
from kbgraph.api.rule_files import score_rules
from kbgraph.formats.rules.read_rules import parse_rule
from kbgraph.rules.clause import Atom, canonical, why_not_joinable
from tests.reference.graphs import NO_FLOORS, context_of, random_facts
from tests.reference.matching import Facts

TURTLE = """
@prefix : <http://e.org/> . @prefix other: <http://other.org/ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:P1 rdfs:label "married to" . :Q1 rdfs:label "Zürich"@de, "Zurich"@en .
:ada a :Person ; :P1 :bob ; :home :Q1 ; :age 36 ; :knows :bob ; other:knows :bob .
:bob :P1 :ada ; :home :Q1 ; :age 36 . :cy :P1 :cy ; :home :New%20York .
"""


def random_rule(rng, distinct):
    """Any shape at all: disconnected, dangling, with constants or with a variable twice in an atom."""
    terms = ["?a", "?b", "?a", "?b", "?z", "?w", "e0", "e1"]
    while True:
        head, *body = (
            Atom(rng.choice(terms), f"r{rng.randrange(3)}", rng.choice(terms))
            for _ in range(rng.randint(2, 4))
        )
        if not why_not_joinable(clause := canonical(head, body)):
            return kbgraph.Rule(clause, clause.text, "horn", 0, 0, 0, 0, "?a", distinct)


@pytest.mark.parametrize("seed", range(4))
def test_counts_and_cases_equal_brute_force(seed):
    rng, triples = random.Random(seed), random_facts(seed, entities=8, facts=20)
    facts, context = Facts(triples), context_of(triples)
    rules = [random_rule(rng, rng.random() < 0.5) for _ in range(60)]
    scored = score_rules(rules, triples)
    for rule, counted in zip(rules, scored, strict=True):
        expected = facts.counts(rule.head, rule.body, rule.distinct)
        assert (counted.support, counted.body_size, counted.pca_body_size) == expected, rule.text

        found = explain_rule(context, rule, top=99)
        kinds = (found.examples, found.counter_examples, found.predictions)
        assert tuple(map(len, kinds)) == found.totals
        cases = [case for kind in kinds for case in kind]
        assert {case.fact[::2] for case in cases} == facts.predicted(rule.head, rule.body, rule.distinct)
        side = 0 if counted.functional_variable == "?a" else 2
        for case in cases:
            assert {*case.because, *case.instead} <= set(triples)
            assert case.fact[::2] in Facts(case.because).predicted(rule.head, rule.body, rule.distinct)
            assert (case.fact in triples) == (case in found.examples)
            assert bool(case.instead) == (case in found.counter_examples)
            assert all(other[side] == case.fact[side] for other in case.instead)
        assert explain_rule(context, rule, top=1).predictions == found.predictions[:1]


def test_scoring_on_the_same_graph_changes_nothing():
    facts = random_facts(5)
    rules = [*kbgraph.mine(facts, method="associations"), *kbgraph.mine(facts, constants=True, **NO_FLOORS)]
    assert score_rules(rules, facts) == rules


def test_names_are_resolved_and_misfits_reported(tmp_path, caplog):
    path = tmp_path / "graph.ttl"
    path.write_text(TURTLE, encoding="utf-8")
    counts = {
        "?b <married to> ?a => ?a P1 ?b": (3, 3),
        "married to(X,Y) <= P1(Y,X)": (2, 2),
        "?b P1 ?a => ?a P1 ?b where ?a is Person": (1, 1),
        "?b  P1  ?a  ?a  rdf:type  Person   => ?a  P1  ?b": (1, 1),
        "?a home <New York> => ?a home Zürich": (0, 1),
        "?a home ?z => ?a age ?b": (2, 3),
        '?a ?q "36"^^xsd:integer => ?a ?p Zurich': (2, 2),
    }
    reasons = {
        "?a likes ?b => ?a P1 ?b": "the graph has no relation 'likes'",
        "?a knows ?b => ?a P1 ?b": "could be any of http://e.org/knows, http://other.org/ns#knows",
        "?a home Paris => ?a home Q1": "the graph has no entity 'Paris'",
        "?a age ?z, ?b age ?z => ?a P1 ?b": "only literals",
        "P1(X,Y) <= home(X,A)": "unsafe",
        "P1(X,X) <= home(X,A)": "same variable at both ends",
        "?a P1 ?b, ada home Q1 => ?b P1 ?a": "has no variable",
        "?a P1 ?z => ?a rdf:type Person": "states types",
        '?a ?q "37" => ?a ?p Zurich': "lacks a literal",
    }
    scored = score_rules([*reasons, *counts], path)
    assert [(rule.support, rule.body_size) for rule in scored] == list(counts.values())
    assert scored[0].text == "?b <http://e.org/P1> ?a => ?a <http://e.org/P1> ?b"
    assert scored[-1].name == '?a ?q "36" => ?a ?p Zurich'
    for (rule, reason), (text, expected) in zip(scored.skipped, reasons.items(), strict=True):
        assert rule == parse_rule(text) and expected in reason and reason in caplog.text
    assert score_rules(["P1(X,Y) <= P1(Y,X)"], path, distinct=False)[0].support == 3


def test_an_associations_cases():
    context = context_of([("a", "p", "x"), ("a", "q", "y"), ("b", "p", "z")])
    found = explain_rule(context, parse_rule("?s p ?o => ?s q ?other"))
    assert [(case.fact, case.because) for case in (*found.examples, *found.predictions)] == [
        (("a", "q", "y"), (("a", "p", "x"),)),
        (("b", "q", "?"), (("b", "p", "z"),)),
    ]
