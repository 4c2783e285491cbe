"""Turns the ranker's scored candidates into proposals with evidence and reasons."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from kbgraph.counting.rule_rows import RuleRows
from kbgraph.graph.arrays import Floats
from kbgraph.graph.graph import Facts
from kbgraph.learning.trees import Trees
from kbgraph.proposals.proposal import Proposal
from kbgraph.ranking.learned.cited_rules import METHOD, CountingBudget, cited_rows, measured_rules
from kbgraph.ranking.learned.feature_table import Candidates, FeatureBuilder
from kbgraph.ranking.learned.score_reasons import binned_signals, reasons_for
from kbgraph.ranking.rule_evidence import proposals_of
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.rules.rule import Rule


class Explained(NamedTuple):
    """Proposals, and the rules that must be stored with them because no mining method found them."""

    proposals: list[Proposal]
    own_rules: list[Rule]  # those of the ranker that the proposals cite


def explain(
    builder: FeatureBuilder,
    trees: Trees,
    candidates: Candidates,
    scores: Floats,
    counting_budget: CountingBudget | None = None,
) -> Explained:
    proposals, own_rules = with_evidence(
        builder, cited_rows(builder, candidates), candidates.facts, scores, counting_budget
    )
    details = zip(
        proposals, reasons_for(trees, candidates), binned_signals(builder.snapshot, candidates), strict=True
    )
    return Explained(
        [replace(each, reasons=reasons, bands=bins) for each, reasons, bins in details], own_rules
    )


def with_evidence(
    builder: FeatureBuilder,
    rows: RuleRows,
    facts: Facts,
    scores: Floats,
    counting_budget: CountingBudget | None = None,
) -> Explained:
    """Cites the best of the mining methods' rules and of the ranker's own `rows`."""
    given = {rule.clause for rule in builder.given.rules}
    measured = measured_rules(builder.snapshot, builder.executor, rows, counting_budget or CountingBudget())
    own = [rule for rule in measured if rule.clause not in given]
    rule_index = RuleIndex(builder.snapshot, [*builder.given.rules, *own])
    proposals = proposals_of(rule_index, builder.executor, facts, scores)
    return Explained(proposals, cited_among(own, proposals))


def cited_among(rules: Sequence[Rule], proposals: Sequence[Proposal]) -> list[Rule]:
    cited = {each.rule for proposal in proposals for each in proposal.cited_rules if each.method == METHOD}
    return [rule for rule in rules if rule.method == METHOD and rule.id in cited]
