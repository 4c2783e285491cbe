"""When nothing is found, the advice names only settings that can still be changed."""

import pytest

import kbgraph
from kbgraph.mining.methods import METHODS

FACTS = [("a", "p", "b"), ("c", "q", "d")]
WIDEST = {"max_atoms": 4, "min_support": 1, "min_head_size": 1, "min_head_coverage": 0, "min_confidence": 0}


@pytest.mark.parametrize("method", METHODS)
def test_no_flag_is_advised_once_all_are_at_their_widest(method, caplog):
    own = {"constants": True, "min_pca": 0} if method == "horn" else {}
    assert kbgraph.mine(FACTS, method=method, **WIDEST, **own) == []
    assert "No rule passed" in caplog.text and "--" not in caplog.text


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({}, "Try --constants."),
        ({"constants": True, "max_atoms": 3}, "Try --max-atoms 4."),
        ({"constants": True, "min_support": 2}, "Try a lower --min-support."),
    ],
)
def test_the_one_flag_that_is_left_is_advised(options, advice, caplog):
    assert kbgraph.mine(FACTS, **WIDEST | options) == []
    assert advice in caplog.text
