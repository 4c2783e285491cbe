"""Counts support, confidence and lift for given association rules."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from kbgraph.graph.arrays import Ids
from kbgraph.mining.associations.baskets import Lists, is_in_sorted
from kbgraph.mining.associations.triples import Triples
from kbgraph.rules.association import HEAD_VARIABLES, items_of, parts_of
from kbgraph.rules.clause import Clause
from kbgraph.rules.rule import Rule


def association_rule(
    clause: Clause, name: str, support: int, body_size: int, head_size: int, context_count: int
) -> Rule:
    """The head's other end is open, so the PCA has nothing to leave out."""
    lift = support * context_count / (body_size * head_size) if support else 0.0
    variable = HEAD_VARIABLES[parts_of(clause.configuration)[0]]
    counts = (support, body_size, body_size, head_size)
    return Rule(clause, name, "associations", *counts, variable, measures={"lift": lift})


class Occurrences:
    """The contexts of each item, in one configuration."""

    def __init__(self, triples: Triples, configuration: str) -> None:
        self._triples = triples
        self.context_part, self.target_part = parts_of(configuration)
        contexts = triples.column(self.context_part)
        items = triples.column(self.target_part)
        self.contexts = Lists.grouping(items, contexts, triples.id_count(self.target_part))
        self.context_count = int(np.count_nonzero(np.bincount(contexts)))

    def encoded(self, clauses: Sequence[Clause]) -> list[list[int]]:
        """Each rule's consequent, then its antecedents. An item that the graph lacks is -1."""
        rules = [(consequent, *antecedents) for consequent, antecedents in map(items_of, clauses)]
        items = list({item for rule in rules for item in rule})
        ids = dict(zip(items, self._triples.ids_of(self.target_part, items).tolist(), strict=True))
        return [[ids[item] for item in rule] for rule in rules]

    def split(self, consequent: int, *antecedents: int) -> tuple[Ids, Ids]:
        """The contexts that have the antecedents: those with the consequent, and those without."""
        matching = self.contexts.common_to(list(antecedents))
        holds = is_in_sorted(matching, self.contexts.of(consequent))
        return matching[holds], matching[~holds]


def measured(triples: Triples, clauses: Sequence[Clause], names: Sequence[str]) -> list[Rule | None]:
    """None for a rule with an item that the graph lacks."""

    @cache
    def prepared(configuration: str) -> tuple[Occurrences, dict[Clause, list[int]]]:
        own = [clause for clause in clauses if clause.configuration == configuration]
        occurrences = Occurrences(triples, configuration)
        return occurrences, dict(zip(own, occurrences.encoded(own), strict=True))

    def measure(clause: Clause, name: str) -> Rule | None:
        occurrences, items = prepared(clause.configuration)
        if min(items[clause]) < 0:
            return None
        support, exceptions = map(len, occurrences.split(*items[clause]))
        head_size = len(occurrences.contexts.of(items[clause][0]))
        return association_rule(
            clause, name, support, support + exceptions, head_size, occurrences.context_count
        )

    return list(map(measure, clauses, names))
