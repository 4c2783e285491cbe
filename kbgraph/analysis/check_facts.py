"""Judge given triples, and find stored facts that look wrong."""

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
from kbgraph.learning.trees import probability
from kbgraph.mining.context import Context
from kbgraph.proposals.proposal import Objection, Proposal, Reason, RunnerUp, Triple
from kbgraph.proposals.triple_ids import decoded, encoded, is_among
from kbgraph.ranking.by_rules import from_best_rules, ranked
from kbgraph.ranking.learned import fact_check_model as checking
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
    """Each triple, in order, with the chance that it is true. A stored fact is judged without itself."""
    facts, known = encoded(context.snapshot.graph, triples)
    try:
        judged = iter(_checked(*_trained(context, rules), facts))
    except TooSmallError:
        book = RuleIndex(context.snapshot, fallback_rules(context, rules))
        judged = iter(
            proposals_of(
                book, context.executor, facts, ranked(book, context.executor, facts, noisy_or=False)[0]
            )
        )
    if not known.all():
        _log.warning("%s candidates name something that the graph lacks, and score 0.", f"{(~known).sum():,}")
    unknown = (Objection("The graph has no such entity or relation."),)
    return [
        next(judged) if has_ids else Proposal("fact", *triple, 0.0, against=unknown)
        for triple, has_ids in zip(triples, known, strict=True)
    ]


def find_suspects(
    context: Context, rules: Sequence[Rule], *, top: int, without: Collection[Triple] = ()
) -> Proposed:
    """The score is the chance that the fact is wrong."""
    try:
        view, model = _trained(context, rules)
    except TooSmallError:
        return _contradicted(context, fallback_rules(context, rules), top, set(without))
    facts = context.snapshot.graph.facts
    facts = facts.take(~is_among(facts, encoded(context.snapshot.graph, without)[0]))

    doubts = [
        _suspects_among(fold_view, model, facts.take(positions), top)
        for fold_view, positions in _builders(view, facts)
    ]
    if not any(len(each.scores) for each in doubts):
        return Proposed([])
    scores = np.concatenate([each.scores for each in doubts])
    order = np.argsort(-scores, kind="stable")[:top]
    stored = Facts.joined(each.facts for each in doubts).take(order)
    reasons = [some for each in doubts for some in each.reasons]
    rivals, own_rules = with_evidence(
        view,
        stacked([each.rival_rules for each in doubts]),
        Facts.joined(each.rivals for each in doubts).take(order),
        np.concatenate([each.rival_scores for each in doubts])[order],
    )
    steps = from_functional_side(view.snapshot, stored)[0].tolist()
    is_single = view.snapshot.single_value_shares >= NEAR_FUNCTIONAL
    proposals = []
    for triple, position, rival, step in zip(
        decoded(view.snapshot.graph, stored), order, rivals, steps, strict=True
    ):
        contradicts = is_single[step] and rival.evidence and rival.score >= _CONFIDENT
        proposals.append(
            _suspect(triple, float(scores[position]), reasons[position], rival if contradicts else None)
        )
    return Proposed(_labelled(context, proposals), cited_among(own_rules, proposals))


class _Suspects(NamedTuple):
    facts: Facts
    scores: Floats
    reasons: list[tuple[Reason, ...]]
    rivals: Facts  # what the functional end would rather have
    rival_scores: Floats
    rival_rules: RuleRows


def _suspects_among(view: FeatureBuilder, model: FactChecker, facts: Facts, top: int) -> _Suspects:
    rows, best = checking.feature_rows(view, facts)
    wrong = probability(np.log(_ERROR_RATE) - model.log_odds(rows))
    worst = np.argsort(-wrong, kind="stable")[: min(top, int((wrong >= _MIN_SUSPECT_SCORE).sum()))]
    shown = _functional_rows(view, rows, worst)
    reasons = [
        tuple(Reason(each.text, -each.weight) for each in some)
        for some in reasons_for(model.against_altered, rows.take(shown))
    ]
    rivals = best.take(shown)
    rival_scores = probability(model.row_log_odds(rivals.features))
    return _Suspects(
        facts.take(worst), wrong[worst], reasons, rivals.facts, rival_scores, cited_rows(view, rivals)
    )


def _trained(context: Context, rules: Sequence[Rule]) -> tuple[FeatureBuilder, FactChecker]:
    book = RuleIndex(context.snapshot, rules, max_per_head=RULES_PER_HEAD)
    model = checking.train(context.snapshot, context.executor, book)
    return FeatureBuilder(
        context.snapshot, context.executor, checking.PATH_BUDGET, book, thinned=VISIBLE_SHARE
    ), model


def _builders(view: FeatureBuilder, facts: Facts) -> Iterator[tuple[FeatureBuilder, Longs]]:
    """Views that together lack each of the facts once, each with the positions of those that it is for."""

    def batches(chosen_view: FeatureBuilder, positions: Longs) -> Iterator[tuple[FeatureBuilder, Longs]]:
        return (
            (chosen_view, positions[start : start + _FACTS_AT_ONCE])
            for start in range(0, len(positions), _FACTS_AT_ONCE)
        )

    is_stored = is_among(facts, view.snapshot.graph.facts)
    yield from batches(view, np.flatnonzero(~is_stored))
    if is_stored.any():
        view.learn(np.append(2 * facts.relation, 2 * facts.relation + 1))
        with progress.task("Checking stored facts", FOLDS) as advance:
            for visible, hidden in folds(view.snapshot):
                if len(positions := np.flatnonzero(is_among(facts, hidden))):
                    fold_view = FeatureBuilder(visible, view.executor, checking.PATH_BUDGET, view.given)
                    fold_view.tries = view.tries
                    yield from batches(fold_view, positions)
                advance(1)


def _checked(view: FeatureBuilder, model: FactChecker, facts: Facts) -> list[Proposal]:
    reasons: dict[int, tuple[Reason, ...]] = {}
    scores, cited = np.zeros(len(facts.relation)), []
    for fold_view, positions in _builders(view, facts):
        rows, _ = checking.feature_rows(fold_view, facts.take(positions))
        scores[positions] = probability(model.log_odds(rows))
        shown = rows.take(_functional_rows(view, rows, np.arange(len(positions))))
        reasons |= dict(zip(positions.tolist(), reasons_for(model.against_altered, shown), strict=True))
        cited.append(cited_rows(fold_view, shown))
    proposals = with_evidence(view, stacked(cited), facts, scores).proposals
    return [replace(proposal, reasons=reasons[position]) for position, proposal in enumerate(proposals)]


def _functional_rows(view: FeatureBuilder, rows: Candidates, chosen: Longs) -> Longs:
    """Of the two rows that `examined` gives each chosen fact, the one from its functional end."""
    return chosen + np.where(
        view.snapshot.subject_is_functional[rows.head[chosen] >> 1], 0, len(rows.head) // 2
    )


def _contradicted(context: Context, rules: Sequence[Rule], top: int, without: set[Triple]) -> Proposed:
    """With no trained model: facts that no rule gives, where a confident rule gives another value."""
    snapshot, executor = context.snapshot, context.executor
    book = RuleIndex(snapshot, [rule for rule in rules if rule.smoothed_confidence >= _CONFIDENT])
    facts = from_best_rules(book, executor, 1 << 20, Facts.joined([]))
    scores, order = ranked(book, executor, facts, noisy_or=False)
    rival_of: dict[Triple, Proposal] = {}
    for rival in proposals_of(book, executor, facts.take(order), scores[order]):
        for triple in (
            fact for objection in rival.against for fact in objection.facts if fact not in without
        ):
            rival_of.setdefault(triple, rival)
    backing = ranked(book, executor, encoded(snapshot.graph, rival_of)[0], noisy_or=False)[0]
    suspects = [
        _suspect(triple, rival.score, (), rival)
        for (triple, rival), backed in zip(rival_of.items(), backing, strict=True)
        if not backed
    ][:top]
    return Proposed(_labelled(context, suspects), cited_among(rules, suspects))


def _suspect(triple: Triple, score: float, reasons: tuple[Reason, ...], rival: Proposal | None) -> Proposal:
    """The evidence against a fact is the evidence for its rival."""
    if rival is None or rival.triple == triple:
        unusual = Objection(
            "The fact looks less like the relation's other facts than like one with a wrong end."
        )
        return Proposal("suspect", *triple, score, reasons=reasons, against=(unusual,))
    objection = Objection("This relation seldom has two values, and rules give another one.", (rival.triple,))
    other = RunnerUp(rival.object if rival.subject == triple[0] else rival.subject, rival.score)
    return Proposal(
        "suspect",
        *triple,
        score,
        rival.evidence,
        rival.labels,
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
