"""Score given triples, and find stored facts that look wrong, for `kbgraph check`."""

import logging
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kbgraph import progress
from kbgraph.analysis.propose_facts import RULES_PER_HEAD, Proposed, fallback_rules
from kbgraph.counting.rule_rows import stacked
from kbgraph.graph.arrays import Floats, Longs
from kbgraph.graph.graph import Facts
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import backward, forward, relation_of
from kbgraph.learning.logistic_regression import sigmoid
from kbgraph.mining.context import Context
from kbgraph.proposals.proposal import Objection, Proposal, Reason, Repair, RunnerUp, Triple
from kbgraph.proposals.triple_ids import decoded, encoded, is_among
from kbgraph.ranking.by_rules import from_best_rules, ranked
from kbgraph.ranking.learned import fact_check_model
from kbgraph.ranking.learned.cited_rules import cited_rows
from kbgraph.ranking.learned.explanations import cited_among, with_evidence
from kbgraph.ranking.learned.fact_check_model import FactChecker
from kbgraph.ranking.learned.feature_table import Candidates, FeatureBuilder, joined
from kbgraph.ranking.learned.holdout import FOLDS, VISIBLE_SHARE, split, stable_fold_numbers
from kbgraph.ranking.learned.score_reasons import reasons_for
from kbgraph.ranking.learned.suspect_scores import MAX_SCORE, suspect_scores
from kbgraph.ranking.learned.training_examples import TooSmallError
from kbgraph.ranking.objections import NEAR_FUNCTIONAL
from kbgraph.ranking.rule_evidence import proposals_of
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.ranking.suspect_reasons import CONFIDENT, SuspectReasons, competing_reason
from kbgraph.rules.rule import Rule

_log = logging.getLogger("kbgraph")

_MIN_SUSPECT_SCORE = 0.1
# Every graph has a few facts that fit it poorly. With no other reason, they are listed only among many.
_MIN_POOR_FITS = 20
_SECOND_LOOK_LOG_ODDS = -1.5
_SECOND_LOOK_SHARE = 0.05  # of the facts, at most
# A rule that is wrong less often than this is taken to be right, and the graph wrong.
_TOLERATED_CONFLICTS = 0.05
_FACTS_AT_ONCE = 50_000
_REMOVE = Repair("relationship", "remove")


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
    """The stored facts that look most wrong, each with a reason. The score is the probability that it is."""
    try:
        builder, model = _trained(context, rules)
    except TooSmallError:
        _log.info("The graph is too small to learn what a wrong fact looks like, so some may go unnoticed.")
        return _contradicted(context, fallback_rules(context, rules), top, set(without))
    graph = context.snapshot.graph
    log_odds = np.zeros(len(graph.facts.relation))
    for fold_builder, positions in _builders(builder, graph.facts):
        rows, _ = fact_check_model.feature_rows(fold_builder, graph.facts.take(positions))
        log_odds[positions] = model.log_odds(rows)
    doubted = _second_look(builder, model, log_odds)
    log_odds[doubted.positions] = np.maximum(log_odds[doubted.positions], model.log_odds(doubted.rows))
    scores = suspect_scores(log_odds, model.corrupted_log_odds)[doubted.positions]

    wording = SuspectReasons(builder.given, context.executor, log_odds)
    stored = graph.facts.take(doubted.positions)
    is_listed = (scores >= _MIN_SUSPECT_SCORE) & ~is_among(stored, encoded(graph, without)[0])
    is_listed[is_listed] = ~wording.are_given(stored.take(is_listed))
    order = np.argsort(-scores, kind="stable")
    order = order[is_listed[order]][:top]
    if not len(order):
        return Proposed([])
    stored = stored.take(order)
    shown = _functional_rows(builder, doubted.rows, order)
    alternatives, own_rules = _alternatives(builder, model, doubted.competing.take(shown))
    weighed = reasons_for(model.against_corrupted, doubted.rows.take(shown))
    suspects = _labelled(
        context,
        [
            _suspect(triple, score, tuple(Reason(each.text, -each.weight) for each in reasons), alternative)
            for triple, score, reasons, alternative in zip(
                decoded(graph, stored), scores[order].tolist(), weighed, alternatives, strict=True
            )
        ],
    )
    explained = []
    for at, (each, own) in enumerate(zip(suspects, log_odds[doubted.positions[order]].tolist(), strict=True)):
        fact = stored.take(slice(at, at + 1))
        reason = each.reason or wording.broken_habit(each, fact)
        if reason or is_listed.sum() >= _MIN_POOR_FITS:
            explained.append(replace(each, reason=reason or wording.poor_fit(each, fact, own)))
    return Proposed(explained, cited_among(own_rules, explained))


class _Doubted(NamedTuple):
    """Stored facts that looked wrong, with their features when they are judged again."""

    positions: Longs
    rows: Candidates  # as `feature_rows` gives them
    competing: Candidates  # what each row's source would rather have


def _second_look(builder: FeatureBuilder, model: FactChecker, log_odds: Floats) -> _Doubted:
    """A fact may look wrong only because its evidence was hidden with it. Now only the doubted are hidden."""
    graph = builder.snapshot.graph
    worst = np.argsort(log_odds, kind="stable")[: int(_SECOND_LOOK_SHARE * len(log_odds))]
    worst = worst[log_odds[worst] <= _SECOND_LOOK_LOG_ODDS]
    is_odd = stable_fold_numbers(graph)[worst] % 2 == 1
    halves = [half for half in (worst[is_odd], worst[~is_odd]) if len(half)]
    found = []
    for half in halves:
        visible, _ = split(graph, np.isin(np.arange(len(log_odds)), half))
        again = _builder_like(builder, visible, VISIBLE_SHARE)
        found.append(fact_check_model.feature_rows(again, graph.facts.take(half)))
    from_object = [np.arange(2 * len(half)) >= len(half) for half in halves]
    order = np.argsort(np.concatenate([[], *from_object]), kind="stable")
    rows, competing = (joined(each[column] for each in found).take(order) for column in (0, 1))
    return _Doubted(np.concatenate([worst[:0], *halves]), rows, competing)


def _alternatives(
    builder: FeatureBuilder, model: FactChecker, competing: Candidates
) -> tuple[list[Proposal | None], list[Rule]]:
    """Each competing value that contradicts its stored fact, and the ranker's rules that give it."""
    scores = sigmoid(model.row_log_odds(competing.features))
    proposals, own_rules = with_evidence(builder, cited_rows(builder, competing), competing.facts, scores)
    is_single = builder.snapshot.single_value_shares[competing.head] >= NEAR_FUNCTIONAL
    contradicts = is_single & (scores >= CONFIDENT)
    return [
        each if kept and each.evidence else None for each, kept in zip(proposals, contradicts, strict=True)
    ], own_rules


def _builder_like(builder: FeatureBuilder, visible: Snapshot, visible_share: float = 1) -> FeatureBuilder:
    """For a graph with hidden facts, with the path rules of the whole one."""
    other = FeatureBuilder(
        visible, builder.executor, fact_check_model.PATH_BUDGET, builder.given, visible_share=visible_share
    )
    other.tries = builder.tries
    return other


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

    graph = builder.snapshot.graph
    is_stored = is_among(facts, graph.facts)
    yield from batches(builder, np.flatnonzero(~is_stored))
    if is_stored.any():
        builder.learn(np.append(forward(facts.relation), backward(facts.relation)))
        numbers = stable_fold_numbers(graph)
        with progress.task("Checking stored facts", FOLDS) as advance:
            for number in range(FOLDS):
                if len(positions := np.flatnonzero(is_among(facts, graph.facts.take(numbers == number)))):
                    yield from batches(_builder_like(builder, split(graph, numbers == number)[0]), positions)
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
    rule_index = RuleIndex(snapshot, [rule for rule in rules if rule.smoothed_confidence >= CONFIDENT])
    facts = from_best_rules(rule_index, executor, 1 << 20, Facts.joined([]))
    scores, order = ranked(rule_index, executor, facts, noisy_or=False)
    alternative_of: dict[Triple, Proposal] = {}
    for alternative in proposals_of(rule_index, executor, facts.take(order), scores[order]):
        for triple in (
            fact for objection in alternative.against for fact in objection.facts if fact not in without
        ):
            alternative_of.setdefault(triple, alternative)
    backing = ranked(rule_index, executor, encoded(snapshot.graph, alternative_of)[0], noisy_or=False)[0]
    score_of = {rule.id: _conflict_score(rule) for rule in rule_index.rules}
    suspects = [
        _suspect(triple, max(score_of[each.rule] for each in alternative.cited_rules), (), alternative)
        for (triple, alternative), backed in zip(alternative_of.items(), backing, strict=True)
        if not backed
    ]
    suspects = sorted(
        (each for each in suspects if each.score >= _MIN_SUSPECT_SCORE), key=lambda each: -each.score
    )[:top]
    return Proposed(_labelled(context, suspects), cited_among(rules, suspects))


def _conflict_score(rule: Rule) -> float:
    """How likely a stored value that the rule contradicts is wrong: the fewer such values, the likelier."""
    tolerated = _TOLERATED_CONFLICTS * rule.support
    return MAX_SCORE * tolerated / (tolerated + max(1, rule.pca_body_size - rule.support))


def _suspect(
    triple: Triple, score: float, reasons: tuple[Reason, ...], alternative: Proposal | None
) -> Proposal:
    """The evidence against a fact is the evidence for its competing value."""
    if alternative is None or alternative.triple == triple:
        unusual = Objection(
            "The fact looks less like the relation's other facts than like one with a wrong end."
        )
        return Proposal("suspect", *triple, score, reasons=reasons, against=(unusual,), repair=_REMOVE)
    objection = Objection(
        "This relation seldom has two values, and rules give another one.", (alternative.triple,)
    )
    has_other_object = alternative.subject == triple[0]
    other = RunnerUp(alternative.object if has_other_object else alternative.subject, alternative.score)
    return Proposal(
        "suspect",
        *triple,
        score,
        alternative.evidence,
        alternative.labels,
        reasons=reasons,
        against=(objection,),
        runner_up=other,
        reason=competing_reason(alternative, other.entity),
        suggestion=alternative.object if has_other_object else None,
        repair=Repair("relationship", "replace") if has_other_object else _REMOVE,
    )


def _labelled(context: Context, suspects: list[Proposal]) -> list[Proposal]:
    labels = context.snapshot.labels.of(term for each in suspects for term in each.triple)
    return [
        replace(each, labels={**each.labels, **{t: labels[t] for t in each.triple if labels[t] != t}})
        for each in suspects
    ]
