"""Proposals ranked by the smoothed standard confidence of their best rule, then of the next best."""

from collections.abc import Collection

import numpy as np

from kbgraph.graph.arrays import distinct_rows
from kbgraph.graph.graph import Facts
from kbgraph.proposals.evidence import proposals_of
from kbgraph.proposals.grounding import ground
from kbgraph.proposals.predicting import predictions
from kbgraph.proposals.proposal import Proposal, Triple
from kbgraph.proposals.rulebook import Rulebook
from kbgraph.proposals.triples import encoded, is_among
from kbgraph.shards import Executor

# One rule's predictions all tie, so a rule with very many need not give them all.
_LEAST_PER_RULE = 50_000


def propose_by_confidence(
    book: Rulebook, executor: Executor, *, top: int, without: Collection[Triple] = ()
) -> list[Proposal]:
    candidates = _from_best_rules(book, executor, top, encoded(book.snapshot.graph, without)[0])
    groundings = ground(book, executor, candidates)
    scores = np.append(book.scores, 0.0)[groundings.rules]
    best = np.lexsort(-scores.T[::-1])[:top]
    return proposals_of(
        book, Facts(*(column[best] for column in candidates)), scores[best, 0], groundings.take(best)
    )


def _from_best_rules(book: Rulebook, executor: Executor, top: int, unwanted: Facts) -> Facts:
    """Applies rules in order until no later one can reach the top."""
    expected = np.cumsum([max(1, rule.body_size - rule.support) for rule in book.rules])
    found, start, wanted = Facts(*np.empty((3, 0), dtype=np.int32)), 0, top
    while start < len(book.rules) and len(found.relation) < top:
        last = min(int(np.searchsorted(expected, wanted)), len(expected) - 1)
        end = int(np.searchsorted(-book.scores, -book.scores[max(start, last)], side="right"))
        most = min(max(top, _LEAST_PER_RULE) + len(unwanted.relation), 1 << 24)
        new = predictions(book, executor, slice(start, end), most)
        fresh = ~is_among(new, unwanted)
        found = Facts(
            *distinct_rows(*(np.append(old, more[fresh]) for old, more in zip(found, new, strict=True)))
        )
        start, wanted = end, 2 * int(expected[end - 1])
    return found
