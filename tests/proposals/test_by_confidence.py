import pytest

import kbgraph
from kbgraph.proposals.by_confidence import propose_by_confidence
from kbgraph.proposals.rulebook import Rulebook
from tests.reference.graphs import NO_FLOORS, context_of, families, random_facts
from tests.reference.matching import Facts


def by_confidence(facts, rules, **options):
    context = context_of(facts)
    return propose_by_confidence(Rulebook(context.snapshot, rules), context.executor, **options)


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
