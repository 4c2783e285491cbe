"""Rules made ready for use on one snapshot."""

from collections.abc import Iterable

import numpy as np

from kbgraph.graph.snapshot import Snapshot
from kbgraph.rules.clause import Clause
from kbgraph.rules.rule import Rule
from kbgraph.rules.translation import rows_for


class Rulebook:
    """Best first, each rule once, and without those that name something that the graph lacks."""

    def __init__(self, snapshot: Snapshot, rules: Iterable[Rule]) -> None:
        best: dict[Clause, Rule] = {}
        for rule in sorted(rules, key=lambda rule: (-rule.smoothed_confidence, rule.clause, rule.method)):
            best.setdefault(rule.clause, rule)
        self.snapshot = snapshot.with_types if any(clause.types for clause in best) else snapshot
        self.rows, usable = rows_for(self.snapshot, list(best))
        self.rules = [rule for rule, wanted in zip(best.values(), usable, strict=True) if wanted]
        self.distinct = np.array([rule.distinct for rule in self.rules], dtype=np.bool_)
        self.scores = np.array([rule.smoothed_confidence for rule in self.rules], dtype=np.float64)
