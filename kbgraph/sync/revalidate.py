"""Finds the stored proposals whose evidence is no longer in the graph."""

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
from kbgraph.sync.fixed_names import FixedNames

_MAX_MATCHING_RULES = 50


class StaleProposals(NamedTuple):
    """The pending proposals that a change has affected. Those in neither list are as good as they were."""

    obsolete: list[ProposalSummary]
    outdated: list[ProposalSummary]  # still supported, but what they show is no longer all true


def find_stale(
    connection: Connection,
    context: Context,
    index: EvidenceIndex,
    proposals: Sequence[ProposalSummary],
    rules: Sequence[Rule],
    *,
    renamed: bool,
) -> StaleProposals:
    """Sorts out the pending proposals that the graph now states, or whose evidence has changed.

    One keeps its place while a mined rule predicts it, or one of the ranker's rules that it cites.
    """
    graph = context.snapshot.graph
    is_added = are_stated(graph, [proposal.triple for proposal in proposals])
    added = list(compress(proposals, is_added))
    proposals = list(compress(proposals, ~is_added))
    cited = {rule for each in set(map(index.cited_by, proposals)) for rule in each if rule[1] != METHOD}
    gone = cited - {(rule.id, rule.method) for rule in rules}
    is_stale = index.have_lost_a_fact(proposals, graph)
    is_stale |= np.array(
        [not gone.isdisjoint(index.cited_by(proposal)) for proposal in proposals], dtype=np.bool_
    )
    if renamed:
        is_stale |= _are_renamed(connection, context, proposals)

    stale = list(compress(proposals, is_stale))
    citing = [{rule for rule, _ in index.cited_by(proposal)} for proposal in stale]
    own = rules_by_id(connection, METHOD, set[str]().union(*citing))
    is_predicted = _are_predicted(context, stale, citing, [*rules, *own], by_any_mined=True)
    return StaleProposals([*added, *compress(stale, ~is_predicted)], list(compress(stale, is_predicted)))


def accepted_without_evidence(connection: Connection, context: Context, rules: Sequence[Rule]) -> set[str]:
    """The ids of those for which no match that the reviewer saw is whole, and no cited rule has another."""
    graph = context.snapshot.graph
    accepted = proposal_summaries(connection, "fact", "accepted")
    evidence = list(evidence_of(connection, accepted))
    names = FixedNames(connection, graph) if accepted else None
    is_stale = _broken_matches(graph, evidence, names) == [len(each.matches) for each in evidence]
    # A fact that a reviewer added, or that no rule gave, has no evidence to lose.
    is_stale &= np.array([bool(each.rules) for each in evidence], dtype=np.bool_)
    is_stale &= ~are_stated(graph, [proposal.triple for proposal in accepted])
    stale = list(compress(accepted, is_stale))
    citing = [{rule for rule, _ in each.rules} for each in compress(evidence, is_stale)]
    ids = set[str]().union(*citing)
    cited = [*(rule for rule in rules if ids and rule.id in ids), *rules_by_id(connection, METHOD, ids)]
    is_predicted = _are_predicted(context, stale, citing, cited, by_any_mined=False)
    return {proposal.id for proposal in compress(stale, ~is_predicted)}


def are_stated(graph: Graph, triples: Sequence[Sequence[str]]) -> Flags:
    """Facts, types, and literals as association rules write them."""
    if not triples:
        return np.zeros(0, dtype=np.bool_)
    subjects, predicates, objects = zip(*triples, strict=True)
    subject = graph.entities.ids_of(subjects)
    target = graph.entities.ids_of(objects)
    relation = graph.relations.ids_of(predicates)
    stated = np.zeros(len(triples), dtype=np.bool_)
    asked = _keys(subject, target)
    facts = _keys(graph.facts.subject, graph.facts.object)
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


def _broken_matches(graph: Graph, evidence: Sequence[StoredEvidence], names: FixedNames | None) -> Longs:
    """For each proposal, how many of its matches use a statement that is gone."""
    matches = [match for each in evidence for match in each.matches]
    facts = [fact for match in matches for fact in match]
    is_gone = ~are_stated(graph, facts)
    if names:
        is_gone[is_gone] = ~are_stated(graph, list(map(names.now, compress(facts, is_gone))))
    match_of = np.repeat(np.arange(len(matches)), np.array(list(map(len, matches)), dtype=np.int64))
    owner = np.repeat(np.arange(len(evidence)), np.array([len(each.matches) for each in evidence], np.int64))
    return np.bincount(owner[np.unique(match_of[is_gone])], minlength=len(evidence))


def _are_renamed(connection: Connection, context: Context, proposals: Sequence[ProposalSummary]) -> Flags:
    labels = context.snapshot.labels.of(term for proposal in proposals for term in proposal.triple)

    def is_renamed(triple: Triple, shown: dict[str, str]) -> bool:
        return any(shown.get(term, term) != labels[term] for term in triple)

    both = zip(proposals, evidence_of(connection, proposals), strict=True)
    return np.array(
        [is_renamed(proposal.triple, evidence.labels) for proposal, evidence in both], dtype=np.bool_
    )


def _are_predicted(
    context: Context,
    proposals: Sequence[ProposalSummary],
    citing: Sequence[Collection[str]],
    rules: Sequence[Rule],
    *,
    by_any_mined: bool,
) -> Flags:
    predicted = np.zeros(len(proposals), dtype=np.bool_)
    facts, is_known = encoded(context.snapshot.graph, [proposal.triple for proposal in proposals])
    if not is_known.any():
        return predicted
    heads = {proposal.triple[1] for proposal in proposals}
    rule_index = RuleIndex(context.snapshot, (rule for rule in rules if rule.head.predicate in heads))
    matching = matching_rules(rule_index, context.executor, facts, _MAX_MATCHING_RULES)
    for at, positions in zip(np.flatnonzero(is_known).tolist(), matching.tolist(), strict=True):
        found = (rule_index.rules[position] for position in positions if position >= 0)
        predicted[at] = any(
            (by_any_mined and rule.method != METHOD) or rule.id in citing[at] for rule in found
        )
    return predicted
