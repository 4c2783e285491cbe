"""Score given triples, and find stored facts that look wrong, for `kbgraph check`."""

import logging
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kbgraph import progress
from kbgraph.analysis.propose_facts import RULES_PER_HEAD, Proposed, fallback_rules
from kbgraph.counting.rule_rows import RuleRows, stacked
from kbgraph.graph.arrays import Floats, Longs
from kbgraph.graph.graph import Facts
from kbgraph.graph.steps import backward, forward, relation_of
from kbgraph.learning.logistic_regression import sigmoid
from kbgraph.mining.context import Context
from kbgraph.proposals.proposal import Objection, Proposal, Reason, RunnerUp, Triple
from kbgraph.proposals.triple_ids import decoded, encoded, is_among
from kbgraph.ranking.by_rules import from_best_rules, ranked
from kbgraph.ranking.learned import fact_check_model
from kbgraph.ranking.learned.cited_rules import cited_rows
from kbgraph.ranking.learned.explanations import cited_among, with_evidence
from kbgraph.ranking.learned.fact_check_model import FactChecker
from kbgraph.ranking.learned.feature_table import Candidates, FeatureBuilder, from_functional_side
from kbgraph.ranking.learned.holdout import FOLDS, VISIBLE_SHARE, folds
from kbgraph.ranking.learned.score_reasons import reasons_for
from kbgraph.ranking.learned.training_examples import TooSmallError
from kbgraph.ranking.objections import NEAR_FUNCTIONAL
from kbgraph.ranking.rule_evidence import proposals_of
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.rules.rule import Rule

_log = logging.getLogger("kbgraph")

_ERROR_RATE = 0.01  # the share of a graph's facts that is taken to be wrong, before any is looked at
_MIN_SUSPECT_SCORE = 0.05
_CONFIDENT = 0.5
_FACTS_AT_ONCE = 50_000


def check_triples(context: Context, rules: Sequence[Rule], triples: Sequence[Triple]) -> list[Proposal]:
    """Each triple, in order, with the probability that it is true. A stored fact is scored without itself."""
    facts, known = encoded(context.snapshot.graph, triples)
    try:
        checked = iter(_checked(*_trained(context, rules), facts))
    except TooSmallError:
        rule_index = RuleIndex(context.snapshot, fallback_rules(context, rules))
        checked = iter(
            proposals_of(
                rule_index,
                context.executor,
                facts,
                ranked(rule_index, context.executor, facts, noisy_or=False)[0],
            )
        )
    if not known.all():
        _log.warning("%s candidates name something that the graph lacks, and score 0.", f"{(~known).sum():,}")
    unknown = (Objection("The graph has no such entity or relation."),)
    return [
        next(checked) if has_ids else Proposal("fact", *triple, 0.0, against=unknown)
        for triple, has_ids in zip(triples, known, strict=True)
    ]


def find_suspects(
    context: Context, rules: Sequence[Rule], *, top: int, without: Collection[Triple] = ()
) -> Proposed:
    """The stored facts that look most wrong. The score is the probability that the fact is wrong."""
    try:
        builder, model = _trained(context, rules)
    except TooSmallError:
        return _contradicted(context, fallback_rules(context, rules), top, set(without))
    facts = context.snapshot.graph.facts
    facts = facts.take(~is_among(facts, encoded(context.snapshot.graph, without)[0]))

    found = [
        _suspects_among(fold_builder, model, facts.take(positions), top)
        for fold_builder, positions in _builders(builder, facts)
    ]
    if not any(len(each.scores) for each in found):
        return Proposed([])
    scores = np.concatenate([each.scores for each in found])
    order = np.argsort(-scores, kind="stable")[:top]
    stored = Facts.joined(each.facts for each in found).take(order)
    reasons = [some for each in found for some in each.reasons]
    competing, own_rules = with_evidence(
        builder,
        stacked([each.competing_rules for each in found]),
        Facts.joined(each.competing for each in found).take(order),
        np.concatenate([each.competing_scores for each in found])[order],
    )
    steps = from_functional_side(builder.snapshot, stored)[0].tolist()
    is_single = builder.snapshot.single_value_shares >= NEAR_FUNCTIONAL
    proposals = []
    for triple, position, alternative, step in zip(
        decoded(builder.snapshot.graph, stored), order, competing, steps, strict=True
    ):
        contradicts = is_single[step] and alternative.evidence and alternative.score >= _CONFIDENT
        proposals.append(
            _suspect(triple, float(scores[position]), reasons[position], alternative if contradicts else None)
        )
    return Proposed(_labelled(context, proposals), cited_among(own_rules, proposals))


class _Suspects(NamedTuple):
    facts: Facts
    scores: Floats
    reasons: list[tuple[Reason, ...]]
    competing: Facts  # what the functional end would rather have
    competing_scores: Floats
    competing_rules: RuleRows


def _suspects_among(builder: FeatureBuilder, model: FactChecker, facts: Facts, top: int) -> _Suspects:
    rows, best = fact_check_model.feature_rows(builder, facts)
    wrong = sigmoid(np.log(_ERROR_RATE) - model.log_odds(rows))
    worst = np.argsort(-wrong, kind="stable")[: min(top, int((wrong >= _MIN_SUSPECT_SCORE).sum()))]
    shown = _functional_rows(builder, rows, worst)
    reasons = [
        tuple(Reason(each.text, -each.weight) for each in some)
        for some in reasons_for(model.against_corrupted, rows.take(shown))
    ]
    competing = best.take(shown)
    competing_scores = sigmoid(model.row_log_odds(competing.features))
    return _Suspects(
        facts.take(worst),
        wrong[worst],
        reasons,
        competing.facts,
        competing_scores,
        cited_rows(builder, competing),
    )


def _trained(context: Context, rules: Sequence[Rule]) -> tuple[FeatureBuilder, FactChecker]:
    rule_index = RuleIndex(context.snapshot, rules, max_per_head=RULES_PER_HEAD)
    model = fact_check_model.train(context.snapshot, context.executor, rule_index)
    return FeatureBuilder(
        context.snapshot,
        context.executor,
        fact_check_model.PATH_BUDGET,
        rule_index,
        visible_share=VISIBLE_SHARE,
    ), model


def _builders(builder: FeatureBuilder, facts: Facts) -> Iterator[tuple[FeatureBuilder, Longs]]:
    """Builders whose graphs together lack each of the facts once, each with the positions that it is for."""

    def batches(chosen_builder: FeatureBuilder, positions: Longs) -> Iterator[tuple[FeatureBuilder, Longs]]:
        return (
            (chosen_builder, positions[start : start + _FACTS_AT_ONCE])
            for start in range(0, len(positions), _FACTS_AT_ONCE)
        )

    is_stored = is_among(facts, builder.snapshot.graph.facts)
    yield from batches(builder, np.flatnonzero(~is_stored))
    if is_stored.any():
        builder.learn(np.append(forward(facts.relation), backward(facts.relation)))
        with progress.task("Checking stored facts", FOLDS) as advance:
            for visible, hidden in folds(builder.snapshot):
                if len(positions := np.flatnonzero(is_among(facts, hidden))):
                    fold_builder = FeatureBuilder(
                        visible, builder.executor, fact_check_model.PATH_BUDGET, builder.given
                    )
                    fold_builder.tries = builder.tries
                    yield from batches(fold_builder, positions)
                advance(1)


def _checked(builder: FeatureBuilder, model: FactChecker, facts: Facts) -> list[Proposal]:
    reasons: dict[int, tuple[Reason, ...]] = {}
    scores = np.zeros(len(facts.relation))
    cited = []
    for fold_builder, positions in _builders(builder, facts):
        rows, _ = fact_check_model.feature_rows(fold_builder, facts.take(positions))
        scores[positions] = sigmoid(model.log_odds(rows))
        shown = rows.take(_functional_rows(builder, rows, np.arange(len(positions))))
        reasons |= dict(zip(positions.tolist(), reasons_for(model.against_corrupted, shown), strict=True))
        cited.append(cited_rows(fold_builder, shown))
    proposals = with_evidence(builder, stacked(cited), facts, scores).proposals
    return [replace(proposal, reasons=reasons[position]) for position, proposal in enumerate(proposals)]


def _functional_rows(builder: FeatureBuilder, rows: Candidates, chosen: Longs) -> Longs:
    """Of the two rows that `feature_rows` gives each chosen fact, the one from its functional end."""
    return chosen + np.where(
        builder.snapshot.subject_is_functional[relation_of(rows.head[chosen])], 0, len(rows.head) // 2
    )


def _contradicted(context: Context, rules: Sequence[Rule], top: int, without: set[Triple]) -> Proposed:
    """With no trained model: facts that no rule gives, where a confident rule gives another value."""
    snapshot = context.snapshot
    executor = context.executor
    rule_index = RuleIndex(snapshot, [rule for rule in rules if rule.smoothed_confidence >= _CONFIDENT])
    facts = from_best_rules(rule_index, executor, 1 << 20, Facts.joined([]))
    scores, order = ranked(rule_index, executor, facts, noisy_or=False)
    alternative_of: dict[Triple, Proposal] = {}
    for alternative in proposals_of(rule_index, executor, facts.take(order), scores[order]):
        for triple in (
            fact for objection in alternative.against for fact in objection.facts if fact not in without
        ):
            alternative_of.setdefault(triple, alternative)
    backing = ranked(rule_index, executor, encoded(snapshot.graph, alternative_of)[0], noisy_or=False)[0]
    suspects = [
        _suspect(triple, alternative.score, (), alternative)
        for (triple, alternative), backed in zip(alternative_of.items(), backing, strict=True)
        if not backed
    ][:top]
    return Proposed(_labelled(context, suspects), cited_among(rules, suspects))


def _suspect(
    triple: Triple, score: float, reasons: tuple[Reason, ...], alternative: Proposal | None
) -> Proposal:
    """The evidence against a fact is the evidence for its competing value."""
    if alternative is None or alternative.triple == triple:
        unusual = Objection(
            "The fact looks less like the relation's other facts than like one with a wrong end."
        )
        return Proposal("suspect", *triple, score, reasons=reasons, against=(unusual,))
    objection = Objection(
        "This relation seldom has two values, and rules give another one.", (alternative.triple,)
    )
    other = RunnerUp(
        alternative.object if alternative.subject == triple[0] else alternative.subject, alternative.score
    )
    return Proposal(
        "suspect",
        *triple,
        score,
        alternative.evidence,
        alternative.labels,
        reasons=reasons,
        against=(objection,),
        runner_up=other,
    )


def _labelled(context: Context, suspects: list[Proposal]) -> list[Proposal]:
    labels = context.snapshot.labels.of(term for each in suspects for term in each.triple)
    return [
        replace(each, labels={**each.labels, **{t: labels[t] for t in each.triple if labels[t] != t}})
        for each in suspects
    ]
