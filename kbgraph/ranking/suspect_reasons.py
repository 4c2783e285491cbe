"""Says in counts why a stored fact is doubted, and clears those that a confident rule gives."""

from functools import cache
from typing import NamedTuple

import numpy as np

from kbgraph.graph.adjacency import edge_ranges
from kbgraph.graph.arrays import Flags, Floats
from kbgraph.graph.graph import Facts
from kbgraph.graph.steps import backward, forward
from kbgraph.proposals.proposal import Proposal
from kbgraph.ranking.by_rules import ranked
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.shards import Executor

CONFIDENT = 0.5
_USUAL = 0.8


class _Relation(NamedTuple):
    """What is usual among the facts of one relation."""

    size: int
    given: int  # by a confident rule
    shared_ends: tuple[int, int]  # facts whose subject, and whose object, has another such fact
    log_odds: Floats  # sorted


class SuspectReasons:
    """Holds a doubted fact against the other facts of its relation."""

    def __init__(self, rule_index: RuleIndex, executor: Executor, log_odds: Floats) -> None:
        """`log_odds` says for each of the graph's facts how true it looks."""
        self._rule_index = rule_index
        self._executor = executor
        self._snapshot = rule_index.snapshot
        self._log_odds = log_odds
        self._relation = cache(self._counted)

    def are_given(self, facts: Facts) -> Flags:
        """A rare fact that follows from others, such as a sixth marriage that both state, is no error."""
        return ranked(self._rule_index, self._executor, facts, noisy_or=False)[0] >= CONFIDENT

    def broken_habit(self, suspect: Proposal, fact: Facts) -> str:
        """What most facts of its relation have and this one, which no confident rule gives, lacks; or ""."""
        size, given, shared_ends, _ = self._relation(int(fact.relation[0]))
        subject, predicate, target = (suspect.labels.get(term, term) for term in suspect.triple)
        if given >= _USUAL * size:
            return f"{given:,} of {size:,} {predicate} relationships follow from other facts; this does not"
        ends = zip(
            ("subject", "object"), (subject, target), self._shared_ends(fact), shared_ends, strict=True
        )
        for role, name, is_shared, count in ends:
            if not is_shared[0] and count >= _USUAL * size:
                return (
                    f"{count:,} of {size:,} {predicate} relationships share their {role} with another, "
                    f"and no other has {name}"
                )
        return ""

    def poor_fit(self, suspect: Proposal, fact: Facts, log_odds: float) -> str:
        """Where it stands among the facts of its relation, and what lowered it most."""
        size, _, _, others = self._relation(int(fact.relation[0]))
        predicate = suspect.labels.get(suspect.predicate, suspect.predicate)
        likelier = size - max(1, int(np.searchsorted(others, log_odds, side="right")))
        against = [each.text.rstrip(".") for each in suspect.reasons if each.weight > 0]
        why = f": {against[0][0].lower()}{against[0][1:]}" if against else ""
        return f"{likelier:,} of {size:,} {predicate} relationships fit the graph better{why}"

    def _counted(self, relation: int) -> _Relation:
        facts = self._snapshot.facts_of(relation)
        subjects, objects = (int(each.sum()) for each in self._shared_ends(facts))
        log_odds = np.sort(self._log_odds[self._snapshot.graph.facts.relation == relation])
        return _Relation(len(log_odds), int(self.are_given(facts).sum()), (subjects, objects), log_odds)

    def _shared_ends(self, facts: Facts) -> list[Flags]:
        sides = ((forward(facts.relation), facts.subject), (backward(facts.relation), facts.object))
        ranges = (edge_ranges(self._snapshot.adjacency, *side) for side in sides)
        return [ends - starts > 1 for starts, ends in ranges]


def competing_reason(alternative: Proposal, other_end: str) -> str:
    """For a fact whose relation seldom has two values, where rules give another."""
    predicate, name = (alternative.labels.get(term, term) for term in (alternative.predicate, other_end))
    why = alternative.reason.removeprefix("It ")
    return f"{predicate} seldom has two values, and {name} in its place {why}"
