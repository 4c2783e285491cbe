"""Scores facts without a trained model: by their best rule and then the next best, or by noisy-or."""

import numpy as np

from kbgraph.graph.arrays import Floats, Longs, distinct_rows
from kbgraph.graph.graph import Facts
from kbgraph.proposals.triple_ids import is_among
from kbgraph.ranking.groundings import matching_rules
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.ranking.rule_predictions import predictions
from kbgraph.shards import Executor

# One rule's predictions all tie, so a rule with very many need not give them all.
_MIN_PER_RULE = 50_000
_RULES_FOR_TIES = 3
_RULES_FOR_NOISY_OR = 30


def ranked(
    rule_index: RuleIndex, executor: Executor, facts: Facts, *, noisy_or: bool
) -> tuple[Floats, Longs]:
    """Each fact's score, and the facts' positions from best to worst."""
    rules = matching_rules(rule_index, executor, facts, _RULES_FOR_NOISY_OR if noisy_or else _RULES_FOR_TIES)
    scores = np.append(rule_index.scores, 0.0)[rules]
    combined = 1 - np.prod(1 - scores, axis=1) if noisy_or else scores[:, 0]
    return combined, np.lexsort([*-scores.T[_RULES_FOR_TIES - 1 :: -1], -combined])


def from_best_rules(rule_index: RuleIndex, executor: Executor, top: int, unwanted: Facts) -> Facts:
    """Applies rules in order until there are `top` new facts and no later rule is as good."""
    expected = np.cumsum([max(1, rule.body_size - rule.support) for rule in rule_index.rules])
    found = Facts(*np.empty((3, 0), dtype=np.int32))
    start = 0
    wanted = top
    while start < len(rule_index.rules) and len(found.relation) < top:
        last = min(int(np.searchsorted(expected, wanted)), len(expected) - 1)
        end = int(np.searchsorted(-rule_index.scores, -rule_index.scores[max(start, last)], side="right"))
        limit = min(max(top, _MIN_PER_RULE) + len(unwanted.relation), 1 << 24)
        new = predictions(rule_index, executor, np.arange(start, end), limit)
        found = Facts(*distinct_rows(*Facts.joined([found, new.take(~is_among(new, unwanted))])))
        start = end
        wanted = 2 * int(expected[end - 1])
    return found
