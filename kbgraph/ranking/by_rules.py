"""Facts scored by the rules that give them: by the best rule and then the next best, or by noisy-or."""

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
_RULES_FOR_TIES, _RULES_FOR_NOISY_OR = 3, 30


def ranked(book: RuleIndex, executor: Executor, facts: Facts, *, noisy_or: bool) -> tuple[Floats, Longs]:
    """Each fact's score, and the facts' positions from best to worst."""
    rules = matching_rules(book, executor, facts, _RULES_FOR_NOISY_OR if noisy_or else _RULES_FOR_TIES)
    scores = np.append(book.scores, 0.0)[rules]
    combined = 1 - np.prod(1 - scores, axis=1) if noisy_or else scores[:, 0]
    return combined, np.lexsort([*-scores.T[_RULES_FOR_TIES - 1 :: -1], -combined])


def from_best_rules(book: RuleIndex, executor: Executor, top: int, unwanted: Facts) -> Facts:
    """Applies rules in order until there are `top` new facts and no later rule is as good."""
    expected = np.cumsum([max(1, rule.body_size - rule.support) for rule in book.rules])
    found, start, wanted = Facts(*np.empty((3, 0), dtype=np.int32)), 0, top
    while start < len(book.rules) and len(found.relation) < top:
        last = min(int(np.searchsorted(expected, wanted)), len(expected) - 1)
        end = int(np.searchsorted(-book.scores, -book.scores[max(start, last)], side="right"))
        most = min(max(top, _MIN_PER_RULE) + len(unwanted.relation), 1 << 24)
        new = predictions(book, executor, np.arange(start, end), most)
        found = Facts(*distinct_rows(*Facts.joined([found, new.take(~is_among(new, unwanted))])))
        start, wanted = end, 2 * int(expected[end - 1])
    return found
