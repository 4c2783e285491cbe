import io
import json
import random

import numpy as np
import pytest

import kbgraph
from kbgraph.analysis.check_facts import find_suspects
from kbgraph.analysis.mine_rules import default_rules
from kbgraph.analysis.propose_facts import propose
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.proposals.selection import ProposeOptions
from kbgraph.ranking.learned import fact_check_model as checking
from kbgraph.ranking.learned.feature_table import FEATURE_SIGNALS, FeatureBuilder
from kbgraph.ranking.learned.missing_fact_model import Ranker
from kbgraph.ranking.learned.path_rules import PathBudget, mine_tries, paths_of
from kbgraph.ranking.rule_index import RuleIndex
from tests.reference.graphs import context_of, hide, random_facts, society
from tests.reference.matching import Facts

pytestmark = pytest.mark.slow

VISIBLE, HIDDEN = hide(society())


@pytest.fixture(scope="module")
def proposed():
    context = context_of(VISIBLE, threads=2)
    return propose(context, default_rules(context), ProposeOptions(2000))


def test_the_best_proposals_are_the_hidden_facts_and_scores_are_calibrated(proposed):
    right = np.array([each.triple in HIDDEN for each in proposed.proposals])
    scores = np.array([each.score for each in proposed.proposals])
    assert right[:250].mean() > 0.95 and (np.diff(scores) <= 0).all()
    bins = (scores * 10).astype(int)
    assert np.abs(np.bincount(bins, scores - right)).sum() / len(scores) < 0.05
    assert not {each.triple for each in proposed.proposals} & set(VISIBLE)


def test_every_proposal_is_explained_by_true_facts_and_exact_counts(proposed):
    known = set(VISIBLE)
    for proposal in proposed.proposals:
        assert proposal.evidence and all(
            set(match) <= known for each in proposal.evidence for match in each.groundings
        )
    assert all(proposal.reasons[0].weight > 0 for proposal in proposed.proposals[:100])
    short = [rule for rule in proposed.own_rules if len(rule.body) == 1]
    assert short and {rule.method for rule in proposed.own_rules} == {"ranking"}
    for rule in short[:40]:
        assert (rule.support, rule.body_size, rule.pca_body_size) == Facts(VISIBLE).counts(
            rule.head, rule.body, True
        )


def test_it_is_repeatable_and_the_stored_ranker_gives_the_same(proposed):
    shuffled = random.Random(0).sample(VISIBLE, len(VISIBLE))
    assert kbgraph.propose(shuffled, top=2000, threads=1) == proposed.proposals
    context, stored = context_of(VISIBLE), Ranker.from_bytes(proposed.ranker.to_bytes())
    assert (
        propose(context, default_rules(context), ProposeOptions(2000), ranker=stored).proposals
        == proposed.proposals
    )

    first = proposed.proposals[0]
    others = propose(
        context, [], ProposeOptions(50, heads=(first.predicate,)), without=[first.triple], ranker=stored
    ).proposals
    assert {each.predicate for each in others} == {first.predicate} and first.triple not in {
        each.triple for each in others
    }


def test_a_ranker_of_the_first_version_still_scores(proposed):
    """It has no scale, and its trees know nothing of the last features."""
    arrays = dict(np.load(io.BytesIO(proposed.ranker.to_bytes())))
    header = json.loads(arrays["header"].tobytes()) | {"version": 1}
    del header["scale"]
    assert f"max_feature_idx={len(FEATURE_SIGNALS) - 1}\n" in header["trees"]
    stream = io.BytesIO()
    np.savez(stream, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    stored = Ranker.from_bytes(stream.getvalue())
    found = propose(context_of(VISIBLE), [], ProposeOptions(50), ranker=stored, constraints=[]).proposals
    assert stored.scale == 1 and np.mean([each.triple in HIDDEN for each in found]) > 0.9


def test_noise_does_not_look_predictable():
    """Hidden facts that leaked into the rules would make it look so."""
    rng = random.Random(0)
    noise = [
        (f"e{rng.randrange(150)}", f"r{rng.randrange(3)}", f"e{rng.randrange(150)}") for _ in range(4000)
    ]
    assert max(each.score for each in kbgraph.propose(noise, top=20)) < 0.15


@pytest.mark.parametrize("seed", range(4))
def test_path_confidences_equal_brute_force_when_nothing_is_sampled(seed):
    facts = random_facts(seed, 9, 2, 22)
    context, reference = context_of(facts), Facts(facts)
    trie = mine_tries(context.snapshot.shared, context.executor, [0], PathBudget(*[10**6] * 4))[0]
    rules = [
        each
        for each in zip(paths_of(trie), trie.confidence, trie.standard, strict=True)
        if len(each[0]) <= 3 and each[1]
    ]
    assert len(rules) >= 5
    for path, confidence, standard in rules:
        variables = ["?a", *["?z", "?w"][: len(path) - 1], "?b"]
        edges = zip(path, variables, variables[1:], strict=False)
        body = [
            (end, f"r{step >> 1}", start) if step & 1 else (start, f"r{step >> 1}", end)
            for step, start, end in edges
        ]
        pairs, known = reference.predicted(("?a", "r0", "?b"), body, True), reference.pairs["r0"]
        described = [pair for pair in pairs if pair[0] in dict(known)]
        assert confidence == pytest.approx(len(pairs & known) / (len(described) + 5))
        assert standard == pytest.approx(len(pairs & known) / (len(pairs) + 5))


def test_queries_get_new_answers_best_first(caplog):
    asked = sorted(fact for fact in HIDDEN if fact[1] in ("citizenOf", "speaks"))
    queries = [(subject, predicate, "?") for subject, predicate, _ in asked]
    queries += [("?", "livesIn", "town3"), ("nobody", "speaks", "?"), ("person1", "flies", "?")]
    *answers, residents, commonest, nothing = kbgraph.answer(VISIBLE, queries, top=5)
    assert np.mean([found[0].triple == fact for found, fact in zip(answers, asked, strict=True)]) > 0.8
    for found in (*answers, residents):
        assert len(found) == 5 and sorted(found, key=lambda each: -each.score) == found
        assert not {each.triple for each in found} & set(VISIBLE)
    assert answers[0][0].evidence and {each.object for each in residents} == {"town3"}
    assert {each.object for each in commonest[:4]} == {f"language{i}" for i in range(4)} and nothing == []
    assert (
        "an entity that the graph lacks" in caplog.text and "a relation that the graph lacks" in caplog.text
    )

    with pytest.raises(kbgraph.InputError, match="query 1"):
        kbgraph.answer(VISIBLE, [queries[0], ("?", "speaks", "?")])


def test_check_tells_true_from_false_and_finds_planted_errors():
    citizens = [fact for fact in VISIBLE if fact[1] == "citizenOf"][::40]
    wrong = [
        (person, "citizenOf", f"country{(int(country[7:]) + 5) % 12}") for person, _, country in citizens
    ]
    true = sorted(fact for fact in HIDDEN if fact[1] == "citizenOf")
    candidates = [*true, *wrong, *citizens, ("nobody", "citizenOf", "country1"), true[0]]
    judged = kbgraph.check(VISIBLE, candidates)
    assert (
        [each.triple for each in judged] == candidates and judged[-1] == judged[0] and judged[-2].score == 0
    )
    assert np.mean([(each.score > 0.5) == (each.triple not in wrong) for each in judged[:-2]]) > 0.95

    # The languages that `society` draws at random look wrong too, and rightly.
    context = context_of(sorted({*society(), *wrong} - {*citizens}), threads=2)
    suspects = find_suspects(context, default_rules(context), top=200).proposals
    worst = [each for each in suspects if each.predicate == "citizenOf"][: len(wrong)]
    found = [each for each in worst if each.triple in wrong]
    assert len(found) >= 0.8 * len(wrong) and {each.kind for each in found} == {"suspect"}
    assert any(fact in citizens for each in found for objection in each.against for fact in objection.facts)
    assert all(" of " in each.reason for each in suspects)
    assert not any(each.predicate == "marriedTo" for each in suspects)


def test_all_facts_of_a_hub_are_examined():
    context = context_of([(f"e{number}", "in", "hub") for number in range(31_000)])
    snapshot = context.snapshot
    builder = FeatureBuilder(snapshot, context.executor, checking.PATH_BUDGET, RuleIndex(snapshot, []))
    rows, _ = checking.feature_rows(builder, snapshot.facts)
    assert rows.facts.subject.tolist() == 2 * snapshot.facts.subject.tolist()


def test_classes_that_have_facts_of_their_own_are_cited_correctly():
    """The ranker walks types like facts, in both directions."""
    facts = sorted(VISIBLE)
    types = [(person, "rdf:type", town) for person, predicate, town in facts if predicate == "livesIn"]
    types += [(f"town{town}", "rdf:type", f"country{town % 12}") for town in range(60)]
    proposals = kbgraph.propose(facts + types, top=10_000)
    assert len(proposals) > 1000 and not any("is ?" in each.name for p in proposals for each in p.evidence)
    assert all(
        set(match) <= {*facts, *((s, RDF_TYPE, o) for s, _, o in types)}
        for p in proposals
        for each in p.evidence
        for match in each.groundings
    )
