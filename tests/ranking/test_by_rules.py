import math

import pytest

import kbgraph
from kbgraph.analysis.propose_facts import propose
from kbgraph.proposals.selection import ProposeOptions
from tests.reference.graphs import NO_FLOORS, context_of, families, random_facts
from tests.reference.matching import Facts


def by_confidence(facts, rules, top, without=(), ranking="confidence"):
    return propose(context_of(facts), rules, ProposeOptions(top, ranking=ranking), without=without).proposals


@pytest.mark.parametrize("seed", range(8))
def test_proposals_and_evidence_equal_brute_force(seed):
    facts = random_facts(seed, 9, 3, 24)
    options = {
        "min_support": 2,
        "constants": seed % 2 == 0,
        "distinct": seed % 4 == 1,
        "max_atoms": 3 + (seed > 5),
    }
    rules, reference = kbgraph.mine(facts, **NO_FLOORS, **options), Facts(facts)
    reflexive = {predicate for subject, predicate, target in facts if subject == target}
    best = {}
    for rule in rules:
        relation = rule.head.predicate
        for subject, target in (
            reference.predicted(rule.head, rule.body, rule.distinct) - reference.pairs[relation]
        ):
            if subject != target or relation in reflexive:
                triple = (subject, relation, target)
                best[triple] = max(best.get(triple, 0), rule.support / (rule.body_size + 5))

    proposals = by_confidence(facts, rules, top=10_000)
    assert best and {proposal.triple: proposal.score for proposal in proposals} == best
    assert [proposal.score for proposal in proposals] == sorted(best.values(), reverse=True)
    assert by_confidence(facts, rules, top=7) == proposals[:7]
    assert (
        by_confidence(facts, rules, top=7, without=[each.triple for each in proposals[:30]])
        == proposals[30:37]
    )

    by_id = {rule.id: rule for rule in rules}
    for proposal in proposals:
        assert by_id[proposal.evidence[0].rule].smoothed_confidence == proposal.score
        for evidence in proposal.evidence:
            rule = by_id[evidence.rule]
            assert 0 < len(evidence.groundings) == len(set(evidence.groundings))
            for grounding in evidence.groundings:
                assert set(grounding) <= set(facts)
                assert proposal.triple[::2] in Facts(grounding).predicted(rule.head, rule.body, rule.distinct)


def test_finds_withheld_facts():
    facts, withheld = families()
    proposals = by_confidence(facts, kbgraph.mine(facts), top=len(withheld))
    assert {proposal.triple for proposal in proposals} == set(withheld)
    assert [kbgraph.Proposal.from_record(proposal.to_record()) for proposal in proposals] == proposals


def test_rules_from_another_graph_apply_where_they_can():
    rules = kbgraph.mine(families()[0])
    [proposal] = by_confidence([("Ada", "marriedTo", "William")], rules, top=5)
    assert proposal.triple == ("William", "marriedTo", "Ada")
    assert proposal.id == kbgraph.Proposal("fact", "William", "marriedTo", "Ada", 0).id
    assert by_confidence([("Ada", "knows", "Charles")], rules, top=5) == []


def test_pca_and_noisy_or_rankings():
    facts = random_facts(2, 9, 2, 20)
    rules, reference = kbgraph.mine(facts, **NO_FLOORS), Facts(facts)
    for ranking in ("pca", "noisy-or"):
        proposals = by_confidence(facts, rules, top=1000, ranking=ranking)
        assert len(proposals) > 10 and sorted(proposals, key=lambda each: -each.score) == proposals
        for proposal in proposals:
            firing = [
                rule
                for rule in rules
                if rule.head.predicate == proposal.predicate
                and proposal.triple[::2] in reference.predicted(rule.head, rule.body)
            ]
            noisy_or = 1 - math.prod(1 - rule.smoothed_confidence for rule in firing)
            assert proposal.score == pytest.approx(
                max(rule.pca_confidence for rule in firing) if ranking == "pca" else noisy_or
            )


@pytest.mark.parametrize("seed", range(3))
def test_answers_are_the_proposals_that_fit_the_query(seed):
    facts, options = random_facts(seed, 9, 3, 24), NO_FLOORS | {"constants": True, "min_support": 2}
    everything = kbgraph.propose(facts, top=10_000, ranking="confidence", **options)
    queries = [("e1", "r0", "?"), ("?", "r1", "e0"), ("?", "r0", "e3"), ("e1", "r0", "?")]
    answers = list(kbgraph.answer(facts, queries, top=100, ranking="confidence", **options))
    assert all(answers) and answers[0] == answers[3]
    for query, found in zip(queries, answers, strict=True):
        fitting = [
            each
            for each in everything
            if all(term in ("?", other) for term, other in zip(query, each.triple, strict=True))
        ]
        assert found == fitting


def test_a_tiny_graph_is_scored_by_the_counts_of_its_rules(caplog):
    caplog.set_level("INFO", "kbgraph")
    facts, withheld = families(8)
    best = kbgraph.propose(facts, top=3)
    assert "too small to train" in caplog.text
    assert {each.triple for each in best} == set(withheld)
    assert all(0.5 < each.score < 0.9 for each in best)


def test_an_existing_value_speaks_against_a_proposal_and_is_suspect():
    facts = [fact for fact in families(40)[0] if fact != ("husband5", "livesIn", "town5")]
    facts.append(("husband5", "livesIn", "town9"))
    proposals = kbgraph.propose(facts, ranking="confidence", min_head_size=1)
    [moved] = [each for each in proposals if each.triple == ("husband5", "livesIn", "town5")]
    assert moved.triple not in {each.triple for each in kbgraph.propose(facts)}
    assert [objection.facts for objection in moved.against] == [(("husband5", "livesIn", "town9"),)]

    suspects = {each.triple: each for each in kbgraph.check(facts)}
    assert set(suspects) == {("husband5", "livesIn", "town9"), ("wife5", "livesIn", "town5")}
    assert suspects["husband5", "livesIn", "town9"].runner_up.entity == "town5"
