"""Propose the facts that a snapshot lacks."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from kbgraph.graph.graph import Facts
from kbgraph.graph.steps import relation_of
from kbgraph.mining.context import Context
from kbgraph.mining.horn import mine_horn as horn
from kbgraph.mining.relations import selected_relations
from kbgraph.proposals.proposal import Proposal, Triple
from kbgraph.proposals.selection import ProposeOptions
from kbgraph.proposals.triple_ids import encoded
from kbgraph.ranking.by_associations import propose_amendments
from kbgraph.ranking.by_rules import from_best_rules, ranked
from kbgraph.ranking.learned import missing_fact_model
from kbgraph.ranking.learned.cited_rules import METHOD
from kbgraph.ranking.learned.explanations import cited_among, explain
from kbgraph.ranking.learned.feature_table import FeatureBuilder, Queries, from_functional_side, joined
from kbgraph.ranking.learned.query_priority import best_queries, functional_steps
from kbgraph.ranking.learned.training_examples import TooSmallError
from kbgraph.ranking.rule_evidence import proposals_of
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.rules.rule import Rule

_log = logging.getLogger("kbgraph")

RULES_PER_HEAD = 200
_FROM_GIVEN_RULES = 5000
_MAX_AMENDMENTS = 2000
# An amendment's own score is far above how often it proves right.
_AMENDMENT_DISCOUNT = 0.25
_FALLBACK_SETTINGS = horn.Settings(min_head_size=1, min_support=2, distinct=True)


@dataclass
class Proposed:
    """The result of proposing, with the rules and the ranker that a run stores beside it."""

    proposals: list[Proposal]  # best first
    own_rules: list[Rule] = field(default_factory=list)  # the ranker's, as far as the proposals cite them
    ranker: missing_fact_model.Ranker | None = None


def propose(
    context: Context,
    rules: Sequence[Rule],
    wanted: ProposeOptions,
    *,
    without: Collection[Triple] = (),
    ranker: missing_fact_model.Ranker | None = None,
) -> Proposed:
    """Trains a ranker, unless it is given one."""
    snapshot = context.snapshot
    chosen = selected_relations(snapshot, wanted.heads, wanted.exclude_heads)
    names = set(snapshot.graph.relations.take(np.flatnonzero(chosen)))
    amendments = propose_amendments(snapshot, rules, top=min(wanted.top, _MAX_AMENDMENTS), without=without)
    amendments = [
        replace(each, score=each.score * _AMENDMENT_DISCOUNT)
        for each in amendments
        if each.predicate in names
    ]
    unwanted = encoded(snapshot.graph, without)[0]

    found = None
    if wanted.ranking == "learned":
        try:
            found = _learned(context, rules, wanted, names, unwanted, amendments, ranker)
        except TooSmallError:
            rules = fallback_rules(context, rules)
    if found is None:
        found = _by_rules(context, [rule for rule in rules if rule.head.predicate in names], wanted, unwanted)
        found.proposals = _with_amendments(found.proposals, amendments)
    if not wanted.varied:
        del found.proposals[wanted.top :]
    if not found.proposals:
        _log.info("There is nothing to propose: no rule gives a fact that is new and undecided.")
    return found


def fallback_rules(context: Context, rules: Sequence[Rule]) -> list[Rule]:
    """For a graph that is too small to train on: the given rules, and all others that two facts confirm."""
    _log.info("The graph is too small to train a ranker on, so scores are the rules' smoothed confidences.")
    known = {rule.clause for rule in rules}
    wide = horn.mine(Context(context.snapshot, context.executor), _FALLBACK_SETTINGS)
    return [*rules, *(replace(rule, method=METHOD) for rule in wide if rule.clause not in known)]


def _learned(
    context: Context,
    rules: Sequence[Rule],
    wanted: ProposeOptions,
    relations: set[str],
    unwanted: Facts,
    amendments: list[Proposal],
    ranker: missing_fact_model.Ranker | None,
) -> Proposed:
    snapshot = context.snapshot
    executor = context.executor
    rule_index = RuleIndex(snapshot, rules, max_per_head=RULES_PER_HEAD)
    ranker = ranker or missing_fact_model.train(snapshot, executor, rule_index)
    builder = ranker.feature_builder(snapshot, executor, rule_index)
    allowed = snapshot.graph.relations.ids_of(relations)
    heads = functional_steps(snapshot)
    budget = max(missing_fact_model.query_budget(snapshot), 2 * wanted.top)
    prioritised = best_queries(builder, heads[np.isin(relation_of(heads), allowed)], budget)

    given = from_best_rules(rule_index, executor, _FROM_GIVEN_RULES, unwanted)
    queries = prioritised.with_facts(snapshot, given.take(np.isin(given.relation, allowed)))
    candidates, scores = missing_fact_model.best_candidates(
        builder,
        ranker,
        queries,
        count=wanted.top + wanted.top // 10 + 10,
        varied=wanted.varied,
        without=unwanted,
    )
    proposals, own_rules = explain(builder, ranker.trees, candidates, scores)
    # A few rest only on rules that are too weak or too costly to cite. The surplus above makes up for them.
    proposals = [proposal for proposal in proposals if proposal.evidence][: wanted.top + wanted.varied]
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
    scores = iter(ranker.scores(builder.snapshot, found).tolist())
    return [
        replace(each, score=next(scores)) if has_ids else each
        for each, has_ids in zip(amendments, known, strict=True)
    ]


def _by_rules(context: Context, rules: Sequence[Rule], wanted: ProposeOptions, unwanted: Facts) -> Proposed:
    rule_index = RuleIndex(context.snapshot, rules, by_pca=wanted.ranking == "pca")
    count = wanted.top + wanted.varied
    noisy_or = wanted.ranking == "noisy-or"
    # Many weaker rules together can outdo a stronger one.
    facts = from_best_rules(rule_index, context.executor, 5 * count if noisy_or else count, unwanted)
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
