import json

import numpy as np
import pytest

from kbgraph.analysis.evaluate_ranker import on_hidden_facts, on_split
from kbgraph.errors import InputError
from kbgraph.proposals.selection import ProposeOptions
from kbgraph.ranking.quality_metrics import evaluate_list, mean_rank
from tests.reference.graphs import context_of, families, write_tsv


def test_precision_recall_and_calibration_error():
    scores, is_right = np.array([0.95, 0.95, 0.25, 0.25]), np.array([True, False, True, False])
    result = evaluate_list("", scores, is_right, ["p", "q", "p", "p"], findable=8)
    assert result.measures == pytest.approx(
        {"proposals": 4, "findable": 8, "precision_at_4": 0.5, "recall": 0.25, "calibration_error": 0.35}
    )
    assert [(each.relation, each.count, each.value) for each in result.relations] == [
        ("p", 3, 2 / 3),
        ("q", 1, 0),
    ]


def test_ties_count_at_their_mean_rank():
    assert mean_rank(0.5, np.array([0.9, 0.5, 0.5, 0.1]), unscored=100) == 3
    assert mean_rank(-np.inf, np.array([0.9]), unscored=100) == 52


def test_ranks_are_filtered_and_unknown_entities_are_missed():
    train = [(f"a{i}", relation, f"b{i}") for i in range(100) for relation in "pq"]
    train += [("x", "p", end) for end in ("y1", "y2", "y3", "y4")]
    test, valid = [("x", "q", "y1"), ("x", "q", "stranger")], [("x", "q", "y2")]
    measures = on_split(context_of(train), "confidence", test, valid).measures
    # y1 ties with y3 and y4, while x is the only answer from the other end.
    assert measures == {
        "queries": 4,
        "mrr": (1 / 2 + 1) / 4,
        "hits_at_1": 0.25,
        "hits_at_3": 0.5,
        "hits_at_10": 0.5,
    }
    with pytest.raises(InputError, match="also training facts"):
        on_split(context_of(train), "confidence", train[:1], [])


def test_hidden_facts_come_back():
    result = on_hidden_facts(context_of(families()[0]), ProposeOptions(200), share=0.2, seed=3)
    assert 120 < result.measures["findable"] < 220 and result.measures["recall"] > 0.5


def test_a_later_version_and_the_report(cli, tmp_path):
    facts, added = ([(s, f"<b>{p}", o) for s, p, o in some] for some in families())
    earlier, later = write_tsv(tmp_path / "1.tsv", facts), write_tsv(tmp_path / "2.tsv", facts + added)
    report = tmp_path / "report.html"
    arguments = ("--against", later, "--top", len(added), "--report", report, "--format", "json")
    result = json.loads(cli("evaluate", "later", earlier, *arguments).stdout)
    assert result[f"precision_at_{len(added)}"] == result["recall"] == 1
    page = report.read_text()
    assert page.count("<svg") == 2 and "&lt;b&gt;livesIn" in page and "<b>" not in page
