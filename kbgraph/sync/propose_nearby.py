"""Proposes facts around the entities that have changed, with the ranker that was trained before."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from kbgraph.analysis.propose_facts import RULES_PER_HEAD, Proposed
from kbgraph.graph.adjacency import Adjacency
from kbgraph.graph.arrays import Flags, Floats, Ids, Integers, expand, run_starts
from kbgraph.graph.graph import Facts
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import inverse, is_backward, relation_of, step_of
from kbgraph.mining.context import Context
from kbgraph.mining.relations import selected_relations
from kbgraph.proposals.proposal import Triple
from kbgraph.proposals.selection import ProposeOptions
from kbgraph.proposals.triple_ids import encoded, is_among
from kbgraph.ranking.by_rules import from_best_rules
from kbgraph.ranking.learned import missing_fact_model
from kbgraph.ranking.learned.cited_rules import CountingBudget
from kbgraph.ranking.learned.explanations import cited_among, explain
from kbgraph.ranking.learned.feature_table import FeatureBuilder, Queries, from_functional_side, joined
from kbgraph.ranking.learned.path_rules import pruned
from kbgraph.ranking.learned.path_trie import Trie
from kbgraph.ranking.learned.query_priority import functional_steps
from kbgraph.ranking.restatements import with_restatements
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.ranking.vetoes import Vetoes
from kbgraph.rules.rule import Rule

_FROM_GIVEN_RULES = 5000
# A change to one of an entity's very many neighbours says little about it.
_MAX_NEAR_NEIGHBOURS = 50
_NEIGHBOUR_WEIGHT = 0.25
_MIN_QUERIES = 1000
_QUERIES_PER_ENTITY = 10
_MIN_CITED_CONFIDENCE = 0.02
_MAX_MATCHES = 5e6
_MIN_NEW = 100
_NEW_PER_ENTITY = 2


@dataclass(frozen=True)
class NearbyRequest:
    """Says where the graph has changed and what the queue holds, which limits what is scored again."""

    touched: Ids  # entities
    new_heads: Collection[str]  # relations that have gained a rule
    outdated: Collection[Triple]  # queued, and to be judged again whatever their score
    queued: Collection[Triple]  # the others in the queue
    without: Collection[Triple]
    min_score: float  # to enter the queue
    stored_rules: Callable[[Collection[str]], list[Rule]]  # finds the ranker's own by their ids
    vetoes: Vetoes


def propose_nearby(
    context: Context,
    rules: Sequence[Rule],
    wanted: ProposeOptions,
    ranker: missing_fact_model.Ranker,
    request: NearbyRequest,
) -> Proposed:
    snapshot = context.snapshot
    graph = context.snapshot.graph
    rule_index = RuleIndex(snapshot, rules, max_per_head=RULES_PER_HEAD)
    builder = ranker.feature_builder(snapshot, context.executor, rule_index, is_counted_here=True)
    builder.tries = builder.tries or _renumbered_tries(ranker, builder.snapshot)
    allowed = selected_relations(snapshot, wanted.heads, wanted.exclude_heads)
    outdated, queued, unwanted = (
        encoded(graph, triples)[0] for triples in (request.outdated, request.queued, request.without)
    )

    heads = functional_steps(snapshot)
    sources, steps, weights = _changed_steps(builder.snapshot.adjacency, request.touched)
    budget = min(
        _MIN_QUERIES + _QUERIES_PER_ENTITY * len(request.touched), missing_fact_model.query_budget(snapshot)
    )
    queries = _best_queries(builder, heads[allowed[relation_of(heads)]], sources, steps, weights, budget)
    given = from_best_rules(rule_index, context.executor, _FROM_GIVEN_RULES, unwanted)
    is_new = np.isin(given.subject, sources) | np.isin(given.object, sources)
    is_new |= np.isin(given.relation, graph.relations.ids_of(request.new_heads))
    given = given.take(is_new & allowed[given.relation] & ~is_among(given, queued))
    # What an entity has just gained or lost bears on all that is proposed for it.
    again = queued.take(np.isin(from_functional_side(snapshot, queued)[1], request.touched))
    again = Facts.joined([outdated, again])

    queries = queries.with_facts(snapshot, Facts.joined([given, again]))
    found = joined(builder.candidates(queries, missing_fact_model.shortlist_length(snapshot)))
    found = found.take(~request.vetoes.of(found.facts))
    scores = ranker.scores(builder, found)
    is_wanted = found.are_among(again)
    is_candidate = found.has_rule & (scores > request.min_score) & ~is_wanted
    candidates = np.flatnonzero(is_candidate & ~found.are_among(Facts.joined([unwanted, queued])))
    limit = _MIN_NEW + _NEW_PER_ENTITY * len(request.touched) + len(given.relation)
    is_wanted[candidates[np.argsort(-scores[candidates], kind="stable")[:limit]]] = True
    chosen = np.flatnonzero(is_wanted)
    if not len(chosen):
        return Proposed([])
    chosen = chosen[np.argsort(-scores[chosen], kind="stable")]
    counting_budget = CountingBudget(_MIN_CITED_CONFIDENCE, _MAX_MATCHES, request.stored_rules)
    proposals, own_rules = explain(builder, ranker.trees, found.take(chosen), scores[chosen], counting_budget)
    proposals = with_restatements(snapshot, [proposal for proposal in proposals if proposal.evidence])
    return Proposed(proposals, cited_among(own_rules, proposals))


def _changed_steps(adjacency: Adjacency, touched: Ids) -> tuple[Ids, Ids, Floats]:
    """Entities, first steps from them that may lead through a change, and how likely that is to matter."""
    owner, group = expand(adjacency.first_group[touched], adjacency.first_group[touched + 1])
    is_short = np.diff(adjacency.first_edge)[group] <= _MAX_NEAR_NEIGHBOURS
    short = group[is_short]
    via, edge = expand(adjacency.first_edge[short], adjacency.first_edge[short + 1])
    return (
        np.append(touched[owner], adjacency.neighbour[edge]),
        np.append(adjacency.group_step[group], inverse(adjacency.group_step[short[via]])),
        np.append(np.ones(len(group)), np.full(len(edge), _NEIGHBOUR_WEIGHT)),
    )


def _best_queries(
    builder: FeatureBuilder, heads: Ids, sources: Ids, steps: Ids, weights: Floats, limit: int
) -> Queries:
    """For each source, the heads that have a path which starts with its step; the most confident first."""
    builder.learn(heads)
    roots = sorted(
        (int(trie.step[root]), head, float(trie.standard[root : trie.after[root]].max()))
        for head in heads.tolist()
        for trie in [builder.tries[head]]
        for root in np.flatnonzero(trie.depth == 1).tolist()
    )
    root_step, root_head, root_confidence = np.array(roots, dtype=np.float64).reshape(-1, 3).T
    owner, root = expand(np.searchsorted(root_step, steps), np.searchsorted(root_step, steps, side="right"))
    head = root_head[root].astype(np.int32)
    source = sources[owner]
    priority = root_confidence[root] * weights[owner]
    order = np.lexsort((-priority, source, head))
    order = order[run_starts(head[order], source[order])]
    order = order[np.argsort(-priority[order], kind="stable")[:limit]]
    return Queries.of(head[order], source[order])


def _renumbered_tries(ranker: missing_fact_model.Ranker, snapshot: Snapshot) -> dict[int, Trie]:
    """Steps are numbered by relation, so a relation that comes or goes shifts them."""
    position = {name: at for at, name in enumerate(missing_fact_model.relations_of(snapshot))}
    relation = np.array([position.get(name, -1) for name in ranker.relations], dtype=np.int32)

    def renumbered(steps: Integers) -> Ids:
        return np.asarray(step_of(relation[relation_of(steps)], is_backward(steps)), dtype=np.int32)

    tries = {}
    for head, trie in ranker.tries.items():
        if relation[relation_of(head)] >= 0:
            is_whole: Flags = np.ones(len(trie.step), dtype=np.bool_)
            for node in np.flatnonzero(relation[relation_of(trie.step)] < 0).tolist():
                is_whole[node : trie.after[node]] = False
            kept = pruned(trie, is_whole)
            tries[step_of(int(relation[relation_of(head)]), is_backward(head))] = kept._replace(
                step=renumbered(kept.step)
            )
    return tries
