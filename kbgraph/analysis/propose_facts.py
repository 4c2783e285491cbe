"""Propose the facts that a snapshot lacks."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.veto import vetoing_constraints
from kbgraph.graph.graph import Facts
from kbgraph.graph.steps import relation_of
from kbgraph.mining.context import Context
from kbgraph.mining.horn import mine_horn as horn
from kbgraph.mining.relations import selected_relations
from kbgraph.proposals.proposal import Proposal, Triple
from kbgraph.proposals.selection import ProposeOptions
from kbgraph.proposals.triple_ids import decoded, encoded
from kbgraph.ranking.by_associations import propose_amendments
from kbgraph.ranking.by_rules import from_best_rules, ranked
from kbgraph.ranking.learned import missing_fact_model
from kbgraph.ranking.learned.cited_rules import METHOD
from kbgraph.ranking.learned.explanations import cited_among, explain
from kbgraph.ranking.learned.feature_table import FeatureBuilder, Queries, from_functional_side, joined
from kbgraph.ranking.learned.query_priority import best_queries, functional_steps
from kbgraph.ranking.learned.training_examples import TooSmallError
from kbgraph.ranking.objections import existing_values
from kbgraph.ranking.restatements import with_restatements
from kbgraph.ranking.rule_evidence import proposals_of
from kbgraph.ranking.rule_index import RuleIndex, measure_for
from kbgraph.ranking.small_graph_scores import PredictionScores
from kbgraph.ranking.vetoes import Vetoes
from kbgraph.rules.rule import Rule

_log = logging.getLogger("kbgraph")

BELIEVED = 0.5
RULES_PER_HEAD = 200
_FROM_GIVEN_RULES = 5000
_MAX_AMENDMENTS = 2000
# An amendment's own score is far above how often it proves right.
_AMENDMENT_DISCOUNT = 0.25
_SECOND_VALUE_DISCOUNT = 0.5
_FALLBACK_SETTINGS = horn.Settings(min_head_size=1, min_support=2, distinct=True)


@dataclass
class Proposed:
    """The result of proposing, with the rules and the ranker that a run stores beside it."""

    proposals: list[Proposal]  # best first
    own_rules: list[Rule] = field(default_factory=list)  # the ranker's, as far as the proposals cite them
    ranker: missing_fact_model.Ranker | None = None


class _Limits(NamedTuple):
    """Which new facts may be proposed."""

    relations: set[str]
    unwanted: Facts
    vetoes: Vetoes
    min_score: float


def propose(
    context: Context,
    rules: Sequence[Rule],
    wanted: ProposeOptions,
    *,
    without: Collection[Triple] = (),
    ranker: missing_fact_model.Ranker | None = None,
    constraints: Sequence[Constraint] | None = None,
) -> Proposed:
    """Trains a ranker and learns the constraints that veto, unless it is given them."""
    found = _proposed(context, rules, wanted, _limits(context, wanted, without, constraints), ranker)
    if not found.proposals:
        _log.info("There is nothing to propose: no rule gives a fact that is new and undecided.")
    return found


def believed_facts(
    context: Context,
    rules: Sequence[Rule],
    *,
    constraints: Sequence[Constraint] | None = None,
    without: Collection[Triple] = (),
    top: int = 1000,
) -> list[Proposal]:
    """Those of `propose`'s facts that are more likely true than not. It spares the work on the others."""
    wanted = ProposeOptions(top)
    limits = _limits(context, wanted, without, constraints)._replace(min_score=BELIEVED)
    try:
        return _proposed(context, rules, wanted, limits, None).proposals
    except missing_fact_model.NothingLikelyError:
        return []


def believed_constraints(context: Context, rejected: Collection[str] = ()) -> list[Constraint]:
    """The constraints that veto, for a caller that has not learned them yet."""
    return [each for each in vetoing_constraints(context) if each.id not in rejected]


def _limits(
    context: Context,
    wanted: ProposeOptions,
    without: Collection[Triple],
    constraints: Sequence[Constraint] | None,
) -> _Limits:
    graph = context.snapshot.graph
    chosen = selected_relations(context.snapshot, wanted.heads, wanted.exclude_heads)
    # The other rankings show what the rules alone give, for comparison.
    if constraints is None and wanted.ranking == "learned":
        constraints = believed_constraints(context)
    vetoes = Vetoes(context.snapshot, constraints or ())
    return _Limits(set(graph.relations.take(np.flatnonzero(chosen))), encoded(graph, without)[0], vetoes, 0.0)


def _proposed(
    context: Context,
    rules: Sequence[Rule],
    wanted: ProposeOptions,
    limits: _Limits,
    ranker: missing_fact_model.Ranker | None,
) -> Proposed:
    amendments = _amendments(context, rules, wanted, limits)
    if wanted.ranking != "learned":
        found = _by_rules(context, rules, wanted, limits)
        found.proposals = _with_amendments(found.proposals, amendments)
    else:
        amendments = list(
            compress(amendments, ~limits.vetoes.of_triples([each.triple for each in amendments]))
        )
        try:
            found = _learned(context, rules, wanted, limits, amendments, ranker)
        except TooSmallError:
            found = _by_counts(context, fallback_rules(context, rules), wanted, limits)
            found.proposals = _with_amendments(found.proposals, amendments)
    kept = [each for each in found.proposals if each.score >= limits.min_score]
    kept = kept if wanted.varied else kept[: wanted.count_among(each.score for each in kept)]
    found.proposals = with_restatements(context.snapshot, kept) if wanted.ranking == "learned" else kept
    return found


def _amendments(
    context: Context, rules: Sequence[Rule], wanted: ProposeOptions, limits: _Limits
) -> list[Proposal]:
    without = decoded(context.snapshot.graph, limits.unwanted)
    top = min(wanted.top, _MAX_AMENDMENTS)
    by_aconf = wanted.ranking == "aconf"
    found = propose_amendments(context.snapshot, rules, top=top, without=without, by_aconf=by_aconf)
    return [
        replace(each, score=each.score * _AMENDMENT_DISCOUNT)
        for each in found
        if each.predicate in limits.relations
    ]


def fallback_rules(context: Context, rules: Sequence[Rule]) -> list[Rule]:
    """For a graph that is too small to train on: the given rules, and all others that two facts confirm."""
    if context.gives_advice:
        _log.info("The graph is too small to train a ranker on, so scores come from the rules' counts.")
    known = {rule.clause for rule in rules}
    wide = horn.mine(Context(context.snapshot, context.executor, gives_advice=False), _FALLBACK_SETTINGS)
    return [*rules, *(replace(rule, method=METHOD) for rule in wide if rule.clause not in known)]


def _learned(
    context: Context,
    rules: Sequence[Rule],
    wanted: ProposeOptions,
    limits: _Limits,
    amendments: list[Proposal],
    ranker: missing_fact_model.Ranker | None,
) -> Proposed:
    snapshot = context.snapshot
    executor = context.executor
    rule_index = RuleIndex(snapshot, rules, max_per_head=RULES_PER_HEAD)
    stops_early = limits.min_score >= BELIEVED
    ranker = ranker or missing_fact_model.train(snapshot, executor, rule_index, stops_early=stops_early)
    builder = ranker.feature_builder(snapshot, executor, rule_index)
    allowed = snapshot.graph.relations.ids_of(limits.relations)
    heads = functional_steps(snapshot)
    budget = max(missing_fact_model.query_budget(snapshot), 2 * wanted.top)
    prioritised = best_queries(builder, heads[np.isin(relation_of(heads), allowed)], budget)

    given = from_best_rules(rule_index, executor, _FROM_GIVEN_RULES, limits.unwanted)
    queries = prioritised.with_facts(snapshot, given.take(np.isin(given.relation, allowed)))
    candidates, scores = missing_fact_model.best_candidates(
        builder,
        ranker,
        queries,
        count=wanted.top + wanted.top // 10 + 10,
        varied=wanted.varied,
        without=limits.unwanted,
        vetoes=limits.vetoes,
        min_score=limits.min_score,
        believed=wanted.believed,
    )
    proposals, own_rules = explain(builder, ranker.trees, candidates, scores)
    # A few rest only on rules that are too weak or too costly to cite. The surplus above makes up for them.
    proposals = [proposal for proposal in proposals if proposal.evidence][: wanted.count_among(scores)]
    return Proposed(
        _with_amendments(proposals, _rescored(builder, ranker, amendments)),
        cited_among(own_rules, proposals),
        replace(ranker, tries=builder.tries),
    )


def _rescored(
    builder: FeatureBuilder, ranker: missing_fact_model.Ranker, amendments: list[Proposal]
) -> list[Proposal]:
    facts, known = encoded(builder.snapshot.graph, [each.triple for each in amendments])
    queries = Queries.of(facts.relation[:0], facts.relation[:0]).with_facts(builder.snapshot, facts)
    found = joined(builder.candidates(queries, missing_fact_model.shortlist_length(builder.snapshot)))
    found = found.take(found.rows_of(*from_functional_side(builder.snapshot, facts)))
    scores = iter(ranker.scores(builder, found).tolist())
    return [
        replace(each, score=next(scores)) if has_ids else each
        for each, has_ids in zip(amendments, known, strict=True)
    ]


def _by_counts(context: Context, rules: Sequence[Rule], wanted: ProposeOptions, limits: _Limits) -> Proposed:
    """For a graph that is too small to train on."""
    rule_index = RuleIndex(context.snapshot, _for_relations(rules, limits), score=PredictionScores(rules))
    count = wanted.top + wanted.varied
    facts = from_best_rules(rule_index, context.executor, max(count, _FROM_GIVEN_RULES), limits.unwanted)
    facts = facts.take(~limits.vetoes.of(facts))
    scores, order = ranked(rule_index, context.executor, facts, noisy_or=False)
    scores[list(existing_values(context.snapshot, facts))] *= _SECOND_VALUE_DISCOUNT
    best = order[np.argsort(-scores[order], kind="stable")][: wanted.count_among(scores)]
    best = best[scores[best] >= limits.min_score]
    proposals = proposals_of(rule_index, context.executor, facts.take(best), scores[best])
    return Proposed(proposals, cited_among(rules, proposals))


def _for_relations(rules: Sequence[Rule], limits: _Limits) -> list[Rule]:
    return [rule for rule in rules if rule.head.predicate in limits.relations]


def _by_rules(context: Context, rules: Sequence[Rule], wanted: ProposeOptions, limits: _Limits) -> Proposed:
    rule_index = RuleIndex(context.snapshot, _for_relations(rules, limits), score=measure_for(wanted.ranking))
    count = wanted.top + wanted.varied
    noisy_or = wanted.ranking == "noisy-or"
    # Many weaker rules together can outdo a stronger one.
    facts = from_best_rules(rule_index, context.executor, 5 * count if noisy_or else count, limits.unwanted)
    scores, order = ranked(rule_index, context.executor, facts, noisy_or=noisy_or)
    proposals = proposals_of(rule_index, context.executor, facts.take(order[:count]), scores[order[:count]])
    return Proposed(proposals, cited_among(rules, proposals))


def _with_amendments(proposals: list[Proposal], amendments: list[Proposal]) -> list[Proposal]:
    merged = {proposal.triple: proposal for proposal in proposals}
    for each in amendments:
        if known := merged.get(each.triple):
            each = replace(
                known, evidence=(*known.evidence, *each.evidence[:1]), labels={**each.labels, **known.labels}
            )
        merged[each.triple] = each
    return sorted(merged.values(), key=lambda proposal: -proposal.score)
