"""Prepares mined rules for use on one snapshot."""

from collections import Counter
from collections.abc import Callable, Iterable
from operator import attrgetter

import numpy as np

from kbgraph.graph.snapshot import Snapshot
from kbgraph.rules.clause import Clause
from kbgraph.rules.rule import Rule
from kbgraph.rules.rule_encoding import rows_for


def measure_for(ranking: str) -> Callable[[Rule], float]:
    """What a `--ranking` that uses rules alone scores each rule by."""
    return attrgetter("pca_confidence" if ranking == "pca" else "smoothed_confidence")


class RuleIndex:
    """Rules as arrays that kernels can apply, each with its score.

    Best first, each rule once, and without those that cannot be applied to the graph.
    """

    def __init__(
        self,
        snapshot: Snapshot,
        rules: Iterable[Rule],
        *,
        score: Callable[[Rule], float] = attrgetter("smoothed_confidence"),
        max_per_head: int | None = None,
    ) -> None:
        best: dict[Clause, Rule] = {}
        taken: Counter[str] = Counter()
        for rule in sorted(rules, key=lambda rule: (-score(rule), rule.clause, rule.method)):
            if rule.support and rule.clause not in best and taken[rule.head.predicate] != max_per_head:
                best[rule.clause] = rule
                taken[rule.head.predicate] += 1
        self.snapshot = snapshot.with_types if any(clause.types for clause in best) else snapshot
        self.rows, usable = rows_for(self.snapshot, list(best))
        self.rules = [rule for rule, wanted in zip(best.values(), usable, strict=True) if wanted]
        self.distinct = np.array([rule.distinct for rule in self.rules], dtype=np.bool_)
        self.scores = np.array(list(map(score, self.rules)), dtype=np.float64)
