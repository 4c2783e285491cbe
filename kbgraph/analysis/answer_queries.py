"""Answer queries such as (Ada, livesIn, ?)."""

import logging
import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kbgraph.analysis.load_files import listed_triples
from kbgraph.analysis.propose_facts import RULES_PER_HEAD, fallback_rules
from kbgraph.errors import InputError
from kbgraph.formats.triple_sources import Source
from kbgraph.graph.arrays import Flags, Floats, Ids, Longs, places_in_runs, row_numbers
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import is_backward, relation_of, step_of
from kbgraph.learning.logistic_regression import sigmoid
from kbgraph.mining.context import Context
from kbgraph.proposals.proposal import Proposal, Triple
from kbgraph.proposals.selection import ProposeOptions
from kbgraph.ranking.by_rules import ranked
from kbgraph.ranking.learned import answer_model
from kbgraph.ranking.learned.explanations import explain
from kbgraph.ranking.learned.feature_table import FeatureBuilder, Queries, joined
from kbgraph.ranking.learned.holdout import VISIBLE_SHARE
from kbgraph.ranking.learned.shortlists import as_facts
from kbgraph.ranking.learned.training_examples import TooSmallError, both_directions
from kbgraph.ranking.rule_evidence import proposals_of
from kbgraph.ranking.rule_index import RuleIndex, measure_for
from kbgraph.ranking.rule_predictions import predictions
from kbgraph.rules.rule import Rule

_log = logging.getLogger("kbgraph")

UNKNOWN = "?"
_MAX_EXPLAINED = 30_000  # beyond this many answers in all, only each query's first ones get evidence
_MAX_PER_RULE = 1 << 21
_UNEXPLAINED = "It is among the query's likeliest answers; no evidence was gathered for it"


class Answers(NamedTuple):
    """The best answers to some queries.

    Sorted by head step and source, and then best first.
    """

    head: Ids
    source: Ids
    target: Ids
    score: Floats
    explained: dict[tuple[bool, Triple], Proposal]  # by whether the subject was asked for, and triple

    def ranges(self, heads: Ids, sources: Ids) -> tuple[Longs, Longs]:
        keys = self.head.astype(np.int64) << 32 | self.source
        wanted = heads.astype(np.int64) << 32 | sources
        return np.searchsorted(keys, wanted), np.searchsorted(keys, wanted, side="right")


def read_queries(source: Source) -> list[Triple]:
    queries = listed_triples(source)
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "The list"
    for number, (subject, predicate, target) in enumerate(queries):
        if (subject == UNKNOWN) == (target == UNKNOWN) or predicate == UNKNOWN:
            raise InputError(
                f"{name}, query {number} ({subject} {predicate} {target}): "
                "either the subject or the object must be ?, and nothing else."
            )
    return queries


def answer(
    context: Context, rules: Sequence[Rule], queries: Sequence[Triple], wanted: ProposeOptions
) -> Iterator[list[Proposal]]:
    """For each query in turn, its best answers that are not known facts."""
    graph = context.snapshot.graph
    relations = graph.relations.ids_of(query[1] for query in queries)
    from_object = np.array([query[0] == UNKNOWN for query in queries], dtype=np.bool_)
    sources = graph.entities.ids_of(query[2] if query[0] == UNKNOWN else query[0] for query in queries)
    heads = step_of(relations, from_object)
    known = (relations >= 0) & (sources >= 0)
    _report_unknown(queries, relations < 0, "a relation that the graph lacks, and get no answers")
    _report_unknown(
        queries, (relations >= 0) & ~known, "an entity that the graph lacks, and get the commonest answers"
    )

    found = best_answers(context, rules, Queries.of(heads[known], sources[known]), wanted, with_evidence=True)
    names = list(graph.entities)
    labels = context.snapshot.labels.of(
        [*graph.entities.take(np.unique(found.target)), *(t for q in queries for t in q)]
    )
    labels = {name: label for name, label in labels.items() if name != label}

    def proposal(query: Triple, target: int, score: float) -> Proposal:
        triple = (names[target], *query[1:]) if query[0] == UNKNOWN else (*query[:2], names[target])
        named = {term: labels[term] for term in triple if term in labels} if labels else labels
        return found.explained.get((query[0] == UNKNOWN, triple)) or Proposal(
            "fact", *triple, score, (), named, reason=_UNEXPLAINED
        )

    def lists() -> Iterator[list[Proposal]]:
        for query, head, is_known, start, end in zip(
            queries, heads.tolist(), known, *found.ranges(heads, sources), strict=True
        ):
            targets = found.target[start:end]
            scores = found.score[start:end]
            if head >= 0 and not is_known:
                targets, scores = commonest(context.snapshot, head, wanted.top)
            yield [proposal(query, *each) for each in zip(targets.tolist(), scores.tolist(), strict=True)]

    return lists()


def commonest(snapshot: Snapshot, head: int, top: int) -> tuple[Ids, Floats]:
    facts = snapshot.facts_of(relation_of(head))
    values, uses = np.unique(facts.subject if is_backward(head) else facts.object, return_counts=True)
    best = np.argsort(-uses, kind="stable")[:top]
    return values[best], uses[best] / uses.sum()


def best_answers(
    context: Context, rules: Sequence[Rule], queries: Queries, wanted: ProposeOptions, *, with_evidence: bool
) -> Answers:
    explained = -(-_MAX_EXPLAINED // max(1, len(queries.head))) if with_evidence else 0
    if wanted.ranking == "learned" and len(queries.head):
        try:
            return _learned(context, rules, queries, wanted.top, explained)
        except TooSmallError:
            rules = fallback_rules(context, rules)
    return _by_rules(context, rules, queries, wanted, explained)


def _learned(context: Context, rules: Sequence[Rule], queries: Queries, top: int, explained: int) -> Answers:
    rule_index = RuleIndex(context.snapshot, rules, max_per_head=RULES_PER_HEAD)
    trees = answer_model.train(context.snapshot, context.executor, rule_index, len(queries.head))
    builder = FeatureBuilder(
        context.snapshot, context.executor, answer_model.PATH_BUDGET, rule_index, visible_share=VISIBLE_SHARE
    )
    columns = []
    firsts = []
    first_scores = []
    for found in builder.candidates(queries, max(top, answer_model.SHORTLIST)):
        scores = sigmoid(trees.log_odds(found.features))
        order = np.lexsort((-scores, found.source, found.head))
        place = places_in_runs(found.head, found.source)
        best = order[place < top]
        first = order[place < min(top, explained)]
        columns.append((found.head[best], found.source[best], found.target[best], scores[best]))
        firsts.append(found.take(first))
        first_scores.append(scores[first])
    proposals = (
        explain(builder, trees, joined(firsts), np.concatenate(first_scores)).proposals if explained else []
    )
    head, source, target, score = map(np.concatenate, zip(*columns, strict=True))
    return Answers(head, source, target, score, _by_query(proposals, joined(firsts).head))


def _by_rules(
    context: Context, rules: Sequence[Rule], queries: Queries, wanted: ProposeOptions, explained: int
) -> Answers:
    rule_index = RuleIndex(context.snapshot, rules, score=measure_for(wanted.ranking))
    executor = context.executor
    useful = np.flatnonzero(np.isin(rule_index.rows[:, 0, 0], relation_of(queries.head)))
    facts = predictions(rule_index, executor, useful, _MAX_PER_RULE, (queries.head, queries.source))
    scores, order = ranked(rule_index, executor, facts, noisy_or=wanted.ranking == "noisy-or")
    head, source, target = both_directions(facts.take(order))
    numbers = row_numbers(np.column_stack([np.append(head, queries.head), np.append(source, queries.source)]))
    rows = np.flatnonzero(np.isin(numbers[: len(head)], numbers[len(head) :]))
    rows = rows[np.argsort(numbers[rows], kind="stable")]
    place = places_in_runs(numbers[rows])
    score = np.tile(scores[order], 2)
    best = rows[place < wanted.top]
    first = rows[place < min(wanted.top, explained)]
    proposals = proposals_of(
        rule_index, executor, as_facts(head[first], source[first], target[first]), score[first]
    )
    return Answers(head[best], source[best], target[best], score[best], _by_query(proposals, head[first]))


def _by_query(proposals: Sequence[Proposal], heads: Ids) -> dict[tuple[bool, Triple], Proposal]:
    return {
        (is_backward(head), proposal.triple): proposal
        for proposal, head in zip(proposals, heads.tolist(), strict=True)
    }


def _report_unknown(queries: Sequence[Triple], unknown: Flags, what: str) -> None:
    if unknown.any():
        first = int(unknown.argmax())
        _log.warning(
            "%s queries name %s. The first is query %s: %s.",
            f"{unknown.sum():,}",
            what,
            first,
            " ".join(queries[first]),
        )
