import random

import numpy as np
import pytest

import kbgraph
from kbgraph.analysis.mine_rules import default_rules
from kbgraph.analysis.propose_facts import believed_facts
from kbgraph.graph.vocabulary import XSD
from kbgraph.proposals.proposal import score_text
from kbgraph.proposals.triple_ids import decoded, encoded
from kbgraph.ranking.learned.holdout import stable_fold_numbers
from kbgraph.ranking.learned.score_scale import HeldOut, calibrated, missing_scale, probabilities
from kbgraph.ranking.learned.suspect_scores import suspect_scores
from kbgraph.ranking.learned.value_signals import ValueSignals
from tests.reference.graphs import context_of, families, hide, snapshot_of, society


def held_out(gaps_per_hidden, relations):
    """All 3,000 hidden facts are found, among equally sure candidates that were not hidden."""
    rng = np.random.default_rng(0)
    count = int(3000 * (1 + gaps_per_hidden))
    return HeldOut(rng.normal(size=count), np.arange(count) < 3000, np.arange(count) % relations, 3000)


def test_the_scale_follows_the_share_of_facts_that_a_graph_lacks():
    assert missing_scale(held_out(2, 5)) == pytest.approx(2 * missing_scale(held_out(1, 5)), rel=0.15)
    assert missing_scale(held_out(2, 5)) > 1.8 and missing_scale(held_out(0.2, 5)) < 0.35
    # One relation alone may follow a rule that is often wrong.
    assert missing_scale(held_out(2, 1)) == 1


def test_no_score_is_a_certainty():
    scores = calibrated(probabilities(np.linspace(-10, 12, 50), 1))
    assert (np.diff(scores) > 0).all() and scores[-1] < 0.996
    assert [score_text(1.0), score_text(0.9996), score_text(0.997, 2)] == ["0.999", "0.999", "0.99"]


def test_the_middle_band_is_honest_though_sure_facts_stray_into_it():
    rng = np.random.default_rng(0)
    truth = np.append(np.ones(20_000), rng.beta(0.3, 3, 40_000))
    estimated = np.log(np.where(truth < 1, truth, 1.2) * 0.9) + rng.normal(0, 0.35, len(truth))

    def understatement(scores):
        return (truth - scores)[(scores >= 0.5) & (scores < 0.75)].mean()

    raw = probabilities(estimated, 1)
    assert understatement(raw) > 0.1 > abs(understatement(calibrated(raw)))


def test_on_a_small_graph_what_is_believed_is_right():
    visible, hidden = hide(society(200))
    context = context_of(visible)
    believed = believed_facts(context, default_rules(context))
    assert len(believed) > 0.5 * len(hidden)
    assert np.mean([each.triple in hidden for each in believed]) > 0.9
    assert believed == [each for each in kbgraph.propose(visible, top=1000) if each.score >= 0.5]


def test_the_exceptions_of_a_middling_rule_are_not_believed():
    facts = [(f"p{n}", "wrote", f"film{n}") for n in range(100)]
    facts += [(f"p{n}", "directed", f"film{n}") for n in range(60)]
    assert 0 < max(each.score for each in kbgraph.propose(facts)) < 0.3


def test_a_graph_that_no_rule_predicts_trains_no_trees(monkeypatch):
    monkeypatch.delattr("kbgraph.ranking.learned.training_examples.fit_trees")
    rng = random.Random(0)
    orders = [(f"order{n}", "has", f"product{rng.randrange(80)}") for n in range(700) for _ in range(3)]
    assert believed_facts(context_of(orders), []) == []


def test_a_fact_that_looks_worst_is_no_suspect_unless_it_looks_corrupted():
    rng = np.random.default_rng(0)
    true = rng.normal(2, 1.5, 10_000)
    corrupted = np.sort(rng.normal(-8, 1, 1000))
    assert suspect_scores(true, corrupted).max() < 0.1
    scores = suspect_scores(np.append(true, rng.normal(-6, 0.5, 40)), corrupted)
    assert (scores[-40:] > 0.5).mean() > 0.8 and (scores[:-40] > 0.5).sum() <= 3


def test_folds_outlast_edits_and_keep_twins_apart():
    def fold_of(facts):
        graph = snapshot_of(facts).graph
        return dict(zip(decoded(graph, graph.facts), stable_fold_numbers(graph).tolist(), strict=True))

    facts, _ = families(60)
    before = fold_of(facts)
    assert fold_of([("Ada", "knows", "Bob"), *facts]).items() >= before.items()
    assert all(before.get(fact[::-1]) != fold for fact, fold in before.items())
    assert len(set(before.values())) == 10


def test_dates_tell_a_possible_parent_from_an_impossible_one(tmp_path):
    rng = random.Random(0)
    lines = []
    for n in range(200):
        year = 1500 + 2 * n
        lines += [
            f"<x:child{n}> <x:mother> <x:mother{n}> .",
            f"<x:child{n}> <x:likes> <x:mother{n * 7 % 200}> .",
        ]
        for who, born in (("mother", year), ("child", year + rng.randint(18, 40))):
            lines.append(f'<x:{who}{n}> <x:born> "{born}-05-01"^^<{XSD}date> .')
    path = tmp_path / "born.nt"
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    snapshot = snapshot_of(path)
    asked = [("x:child50", "x:mother", f"x:mother{n}") for n in (50, 120)] + [
        ("x:child50", "x:likes", "x:mother3")
    ]
    possible, impossible, unrelated = ValueSignals(snapshot).of(encoded(snapshot.graph, asked)[0])[:, 0]
    assert possible > 1 and impossible < -1 and np.isnan(unrelated)
