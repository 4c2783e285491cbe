"""Whether the evidence of stored proposals still stands in the graph."""

from collections.abc import Collection, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Flags, Ids, Longs
from kbgraph.graph.graph import Graph
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.mining.context import Context
from kbgraph.proposals.proposal import Triple
from kbgraph.proposals.triple_ids import encoded
from kbgraph.ranking.groundings import matching_rules
from kbgraph.ranking.learned.cited_rules import METHOD
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.rules.association import literal_item
from kbgraph.rules.clause import is_literal
from kbgraph.rules.rule import Rule
from kbgraph.store.connection import Connection
from kbgraph.store.results.stored_evidence import (
    ProposalSummary,
    StoredEvidence,
    evidence_of,
    proposal_summaries,
)
from kbgraph.store.results.stored_rules import rules_by_id
from kbgraph.sync.evidence_index import EvidenceIndex

_MAX_MATCHING_RULES = 50


class StaleProposals(NamedTuple):
    """Pending proposals. Those in neither list are as good as they were."""

    obsolete: list[ProposalSummary]
    outdated: list[ProposalSummary]  # still supported, but what they show is no longer all true


def find_stale(
    connection: Connection,
    context: Context,
    index: EvidenceIndex,
    claims: Sequence[ProposalSummary],
    rules: Sequence[Rule],
    *,
    renamed: bool,
) -> StaleProposals:
    """A proposal keeps its place while a mined rule gives it, or one of the ranker's that it cites."""
    graph = context.snapshot.graph
    is_added = are_stated(graph, [claim.triple for claim in claims])
    added, claims = list(compress(claims, is_added)), list(compress(claims, ~is_added))
    cited = {rule for each in set(map(index.cited_by, claims)) for rule in each if rule[1] != METHOD}
    gone = cited - {(rule.id, rule.method) for rule in rules}
    is_shaken = index.have_lost_a_fact(claims, graph)
    is_shaken |= np.array([not gone.isdisjoint(index.cited_by(claim)) for claim in claims], dtype=np.bool_)
    if renamed:
        is_shaken |= _are_renamed(connection, context, claims)

    shaken = list(compress(claims, is_shaken))
    citing = [{rule for rule, _ in index.cited_by(claim)} for claim in shaken]
    own = rules_by_id(connection, METHOD, set[str]().union(*citing))
    is_given = _are_predicted(context, shaken, citing, [*rules, *own], by_any_mined=True)
    return StaleProposals([*added, *compress(shaken, ~is_given)], list(compress(shaken, is_given)))


def accepted_without_evidence(connection: Connection, context: Context, rules: Sequence[Rule]) -> set[str]:
    """The ids of those for which no match that the reviewer saw is whole, and no cited rule has another."""
    graph, accepted = context.snapshot.graph, proposal_summaries(connection, "fact", "accepted")
    grounds = list(evidence_of(connection, accepted))
    is_shaken = _broken_matches(graph, grounds) == [len(each.matches) for each in grounds]
    # A fact that a reviewer added, or that no rule gave, has no evidence to lose.
    is_shaken &= np.array([bool(each.rules) for each in grounds], dtype=np.bool_)
    is_shaken &= ~are_stated(graph, [claim.triple for claim in accepted])
    shaken = list(compress(accepted, is_shaken))
    citing = [{rule for rule, _ in each.rules} for each in compress(grounds, is_shaken)]
    ids = set[str]().union(*citing)
    cited = [*(rule for rule in rules if ids and rule.id in ids), *rules_by_id(connection, METHOD, ids)]
    is_given = _are_predicted(context, shaken, citing, cited, by_any_mined=False)
    return {claim.id for claim in compress(shaken, ~is_given)}


def are_stated(graph: Graph, triples: Sequence[Sequence[str]]) -> Flags:
    """Facts, types, and literals as association rules write them."""
    if not triples:
        return np.zeros(0, dtype=np.bool_)
    subjects, predicates, objects = zip(*triples, strict=True)
    subject, target = graph.entities.ids_of(subjects), graph.entities.ids_of(objects)
    relation = graph.relations.ids_of(predicates)
    stated = np.zeros(len(triples), dtype=np.bool_)
    asked, facts = _keys(subject, target), _keys(graph.facts.subject, graph.facts.object)
    first_fact = np.searchsorted(graph.facts.relation, np.arange(len(graph.relations) + 1))
    order = np.argsort(relation, kind="stable")
    first_asked = np.searchsorted(relation[order], np.arange(len(graph.relations) + 1))
    for each in np.flatnonzero(np.diff(first_asked)).tolist():
        some = order[first_asked[each] : first_asked[each + 1]]
        stated[some] = _are_in(asked[some], facts[first_fact[each] : first_fact[each + 1]])

    types = [at for at in np.flatnonzero(~stated).tolist() if predicates[at] == RDF_TYPE]
    stated[types] = _are_in(asked[types], _keys(*graph.types))
    for at in np.flatnonzero(~stated & (subject >= 0)).tolist():
        stated[at] = is_literal(objects[at]) and objects[at] in _literals(graph, subject[at], predicates[at])
    return stated


def _keys(subjects: Ids, objects: Ids) -> Longs:
    """Negative if either is unknown."""
    return subjects.astype(np.int64) << 32 | objects


def _are_in(keys: Longs, ordered: Longs) -> Flags:
    found: Flags = np.searchsorted(ordered, keys, side="right") > np.searchsorted(ordered, keys)
    return found


def _literals(graph: Graph, subject: np.int32, attribute: str) -> set[str]:
    rows = np.arange(*np.searchsorted(graph.literals.subject, [subject, subject + np.int32(1)]).tolist())
    rows = rows[graph.literals.attribute[rows] == graph.attributes.id_of(attribute)]
    return {literal_item(*row.values()) for row in graph.literals.text.take(rows).to_pylist()}


def _broken_matches(graph: Graph, grounds: Sequence[StoredEvidence]) -> Longs:
    """For each proposal, how many of its matches use a statement that is gone."""
    matches = [match for each in grounds for match in each.matches]
    is_gone = ~are_stated(graph, [fact for match in matches for fact in match])
    match_of = np.repeat(np.arange(len(matches)), np.array(list(map(len, matches)), dtype=np.int64))
    owner = np.repeat(np.arange(len(grounds)), np.array([len(each.matches) for each in grounds], np.int64))
    return np.bincount(owner[np.unique(match_of[is_gone])], minlength=len(grounds))


def _are_renamed(connection: Connection, context: Context, claims: Sequence[ProposalSummary]) -> Flags:
    labels = context.snapshot.labels.of(term for claim in claims for term in claim.triple)

    def is_renamed(triple: Triple, shown: dict[str, str]) -> bool:
        return any(shown.get(term, term) != labels[term] for term in triple)

    both = zip(claims, evidence_of(connection, claims), strict=True)
    return np.array([is_renamed(claim.triple, grounds.labels) for claim, grounds in both], dtype=np.bool_)


def _are_predicted(
    context: Context,
    claims: Sequence[ProposalSummary],
    citing: Sequence[Collection[str]],
    rules: Sequence[Rule],
    *,
    by_any_mined: bool,
) -> Flags:
    given = np.zeros(len(claims), dtype=np.bool_)
    facts, is_known = encoded(context.snapshot.graph, [claim.triple for claim in claims])
    if not is_known.any():
        return given
    heads = {claim.triple[1] for claim in claims}
    book = RuleIndex(context.snapshot, (rule for rule in rules if rule.head.predicate in heads))
    firing = matching_rules(book, context.executor, facts, _MAX_MATCHING_RULES)
    for at, positions in zip(np.flatnonzero(is_known).tolist(), firing.tolist(), strict=True):
        found = (book.rules[position] for position in positions if position >= 0)
        given[at] = any((by_any_mined and rule.method != METHOD) or rule.id in citing[at] for rule in found)
    return given
