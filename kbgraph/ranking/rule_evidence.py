"""Turns scored facts into proposals that people can read, with the rules and matches behind each."""

from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from kbgraph.counting.rule_rows import NO_ATOM
from kbgraph.graph.arrays import Floats
from kbgraph.graph.graph import Facts
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.proposals.proposal import Proposal, RuleEvidence, Triple
from kbgraph.ranking.groundings import ground
from kbgraph.ranking.objections import existing_values
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.shards import Executor

NO_RULE = "No rule gives it, so its score rests on what similar entities have"


def proposals_of(rule_index: RuleIndex, executor: Executor, facts: Facts, scores: Floats) -> list[Proposal]:
    groundings = ground(rule_index, executor, facts)
    objections = existing_values(rule_index.snapshot, facts)
    graph = rule_index.snapshot.graph
    cited = np.unique(groundings.rules[groundings.rules >= 0])
    terms = (facts.subject, facts.object, groundings.matches.ravel(), rule_index.rows[cited, :, 1:].ravel())
    used = np.unique(np.concatenate(terms))
    entities = dict(zip(used[used >= 0].tolist(), graph.entities.take(used[used >= 0]), strict=True))
    predicates = [*graph.relations, RDF_TYPE]
    opposed = (
        term for listed in objections.values() for each in listed for fact in each.facts for term in fact
    )
    labels = rule_index.snapshot.labels.of([*entities.values(), *predicates, *opposed])
    bodies = {
        position: [atom for atom in rule_index.rows[position, 1:].tolist() if atom[0] != NO_ATOM]
        for position in cited.tolist()
    }
    rule_ids = {position: rule_index.rules[position].id for position in bodies}

    def evidence(position: int, matches: list[list[int]]) -> RuleEvidence:
        rule = rule_index.rules[position]
        facts = tuple(grounded(bodies[position], match) for match in matches if max(match) >= 0)
        return RuleEvidence(rule_ids[position], rule.method, rule.name, rule.support, rule.confidence, facts)

    def grounded(body: list[list[int]], match: list[int]) -> tuple[Triple, ...]:
        def entity(term: int) -> str:
            return entities[term if term >= 0 else match[-term - 1]]

        return tuple(
            (entity(subject), predicates[relation], entity(target)) for relation, subject, target in body
        )

    proposals: list[Proposal] = []
    columns = (*facts, scores, groundings.rules, groundings.matches)
    for relation, subject, target, score, rules, matches in zip(*(c.tolist() for c in columns), strict=True):
        triple = (entities[subject], predicates[relation], entities[target])
        reasons = tuple(
            evidence(rule, found) for rule, found in zip(rules, matches, strict=True) if rule >= 0
        )
        against = tuple(objections.get(len(proposals), ()))
        grounds = (fact for each in reasons for match in each.groundings for fact in match)
        shown = chain(triple, *grounds, *(fact for each in against for fact in each.facts))
        named = {term: labels[term] for term in shown if labels[term] != term}
        reason = reason_from(reasons, named)
        proposals.append(Proposal("fact", *triple, score, reasons, named, against=against, reason=reason))
    return proposals


def reason_from(evidence: Sequence[RuleEvidence], labels: Mapping[str, str]) -> str:
    """One sentence on the best rule: the stored facts that it starts from, and how often it holds."""
    if not evidence:
        return NO_RULE
    best = evidence[0]
    grounds = " and ".join(" → ".join(labels.get(term, term) for term in fact) for fact in best.groundings[0])
    cases = round(best.support / best.confidence)
    return f"It follows from {grounds}, as in {best.support:,} of {cases:,} such cases"
