"""Try the ranker where the truth is known. Everything, mining included, sees only the visible facts."""

import logging
from collections.abc import Sequence

import numpy as np

from kbgraph.analysis.answer_queries import best_answers
from kbgraph.analysis.mine_rules import default_rules
from kbgraph.analysis.propose_facts import propose
from kbgraph.errors import InputError
from kbgraph.graph.graph import Facts, Graph
from kbgraph.graph.steps import relation_of
from kbgraph.mining.context import Context
from kbgraph.proposals.proposal import Triple
from kbgraph.proposals.selection import ProposeOptions
from kbgraph.proposals.triple_ids import decoded, encoded, is_among
from kbgraph.ranking.learned.answer_model import SHORTLIST
from kbgraph.ranking.learned.feature_table import Queries
from kbgraph.ranking.learned.holdout import split
from kbgraph.ranking.learned.shortlists import as_facts
from kbgraph.ranking.learned.training_examples import both_directions
from kbgraph.ranking.quality_metrics import Evaluation, evaluate_list, evaluate_ranks, mean_rank

_log = logging.getLogger("kbgraph")


def on_hidden_facts(context: Context, wanted: ProposeOptions, *, share: float, seed: int) -> Evaluation:
    graph = context.snapshot.graph
    visible, hidden = split(graph, np.random.default_rng([seed, 1]).random(len(graph.facts.relation)) < share)
    if not len(hidden.relation):
        raise InputError("No fact was hidden: the graph has too few. Try a higher --share.")
    return _against(Context(visible, context.executor), wanted, hidden, f"{share:.0%} of the facts hidden")


def on_later_version(context: Context, wanted: ProposeOptions, later: Graph) -> Evaluation:
    graph = context.snapshot.graph
    known = encoded(graph, decoded(later, later.facts))[0]
    added = known.take(~is_among(known, graph.facts))
    if not len(added.relation):
        raise InputError("The later version adds no fact between the graph's entities. Are the two swapped?")
    return _against(context, wanted, added, "Against a later version")


def on_split(
    context: Context, ranking: str, test: Sequence[Triple], also_true: Sequence[Triple]
) -> Evaluation:
    """Each test fact is asked for from both ends. Other true answers are left out of its ranking."""
    graph = context.snapshot.graph
    test = list(dict.fromkeys(test))
    facts, known = encoded(graph, test)
    if (stored := is_among(facts, graph.facts)).any():
        example = " ".join(decoded(graph, facts.take(stored))[0])
        raise InputError(f"{stored.sum():,} test facts are also training facts, such as {example}.")
    if not known.all():
        _log.info(
            "%s test facts name something that training lacks, and count as missed.", f"{(~known).sum():,}"
        )
    heads, sources, targets = both_directions(facts)
    wanted = ProposeOptions(SHORTLIST, ranking=ranking)
    found = best_answers(
        context, default_rules(context), Queries.of(heads, sources), wanted, with_evidence=False
    )
    true = Facts.joined([facts, encoded(graph, also_true)[0]])
    is_competing = ~is_among(as_facts(found.head, found.source, found.target), true)

    ranks = np.full(2 * len(test), np.inf)
    starts, ends = found.ranges(heads, sources)
    for position, (start, end, target) in enumerate(
        zip(starts.tolist(), ends.tolist(), targets.tolist(), strict=True)
    ):
        scores = found.score[start:end]
        own = scores[found.target[start:end] == target].max(initial=-np.inf)
        ranks[position] = mean_rank(
            own, scores[is_competing[start:end]], max(0, len(graph.entities) - 1 - len(scores))
        )
    relations = [
        *graph.relations.take(relation_of(heads)),
        *[test[at][1] for at in np.flatnonzero(~known)] * 2,
    ]
    firsts = np.unique(starts[starts < ends])
    return evaluate_ranks(
        "Test facts", ranks, _labelled(context, relations), found.score[firsts], ~is_competing[firsts]
    )


def _against(context: Context, wanted: ProposeOptions, truth: Facts, title: str) -> Evaluation:
    proposals = propose(context, default_rules(context), wanted).proposals
    is_right = is_among(encoded(context.snapshot.graph, [each.triple for each in proposals])[0], truth)
    relations = _labelled(context, [each.predicate for each in proposals])
    return evaluate_list(
        title, np.array([each.score for each in proposals]), is_right, relations, len(truth.relation)
    )


def _labelled(context: Context, relations: list[str]) -> list[str]:
    labels = context.snapshot.labels.of(relations)
    return [name if labels[name] == name else f"{labels[name]} ({name})" for name in relations]
