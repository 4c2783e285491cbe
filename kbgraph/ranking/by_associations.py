"""Proposes facts from association rules between objects (data-driven amendment).

If subjects that point to Honolulu mostly point to the USA too, one that does not gets the USA, by the
likeliest predicate.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Ids, Integers, run_starts
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.associations.confidence_matrix import PredicateModel
from kbgraph.mining.associations.measures import Occurrences
from kbgraph.mining.associations.triples import Triples
from kbgraph.proposals.proposal import Proposal, RuleEvidence, Triple
from kbgraph.ranking.rule_evidence import reason_from
from kbgraph.rules.association import OBJECT, OBJECT_RULES, PREDICATE, SUBJECT
from kbgraph.rules.clause import is_literal, short_literal
from kbgraph.rules.rule import Rule
from kbgraph.shards import Threads

_RULES_PER_FACT = 3


class _Violations(NamedTuple):
    """Subjects that have a rule's antecedents and lack its object. Sorted by subject, object and rule."""

    subject: Ids
    object: Ids
    rule: Ids


def gives_amendments(rule: Rule) -> bool:
    """An object rule whose consequent is an entity: an amendment is a relationship."""
    return rule.clause.configuration == OBJECT_RULES and not is_literal(rule.head.object)


def propose_amendments(
    snapshot: Snapshot,
    rules: Iterable[Rule],
    *,
    top: int,
    without: Collection[Triple] = (),
    delta: float = 0.0,
    by_aconf: bool = False,
) -> list[Proposal]:
    """Best first. Other rules than `gives_amendments` ones are ignored; `snapshot` should have its literals.

    A predicate needs an aConf above `delta`. The score is the best rule's smoothed confidence, times the
    predicate's share of all candidates' weights. `by_aconf` chooses the predicate as the paper does.
    """
    ordered = sorted(
        set(filter(gives_amendments, rules)), key=lambda rule: (-rule.smoothed_confidence, rule.clause)
    )
    if not ordered:
        return []
    triples = Triples(snapshot.graph)
    occurrences = Occurrences(triples, OBJECT_RULES)
    items = occurrences.encoded([rule.clause for rule in ordered])
    violations = _violations(occurrences, items)
    starts = np.flatnonzero(run_starts(violations.subject, violations.object))
    ends = np.minimum(np.append(starts[1:], len(violations.rule)), starts + _RULES_PER_FACT)
    subjects = violations.subject[starts]
    objects = violations.object[starts]

    choices = PredicateModel(triples, Threads()).choose(subjects, objects, by_aconf=by_aconf)
    scores = np.array([rule.smoothed_confidence for rule in ordered])[violations.rule[starts]] * choices.share
    best = np.argsort(-scores, kind="stable")
    best = best[choices.rating[best] > max(delta, 0.0)][: top + len(without)]
    named = _named(triples, subjects[best], choices.predicate[best], objects[best])
    unwanted = set(without)
    kept = [(row, triple) for row, triple in zip(best.tolist(), named, strict=True) if triple not in unwanted]
    cited = {row: violations.rule[starts[row] : ends[row]].tolist() for row, _ in kept[:top]}
    needed = {(int(subjects[row]), item) for row in cited for rule in cited[row] for item in items[rule][1:]}
    links = _links(triples, needed)

    def evidence(subject: int, position: int) -> RuleEvidence:
        rule = ordered[position]
        match = tuple(links[subject, item] for item in items[position][1:])
        return RuleEvidence(rule.id, rule.method, rule.name, rule.support, rule.confidence, (match,))

    labels = snapshot.labels.of(term for triple in [*named, *links.values()] for term in triple)
    labels |= {
        fact[2]: short_literal(fact[2]) for (_, item), fact in links.items() if item >= triples.entity_count
    }
    proposals = []
    for row, triple in kept[:top]:
        reasons = tuple(evidence(int(subjects[row]), position) for position in cited[row])
        shown = {*triple, *(term for each in reasons for fact in each.groundings[0] for term in fact)}
        better = {term: labels[term] for term in sorted(shown) if labels[term] != term}
        reason = reason_from(reasons, better)
        proposals.append(Proposal("fact", *triple, float(scores[row]), reasons, better, reason=reason))
    return proposals


def _violations(occurrences: Occurrences, rules: Sequence[list[int]]) -> _Violations:
    parts = [np.empty((0, 3), dtype=np.int32)]
    for position, items in enumerate(rules):
        if min(items) >= 0 and len(subjects := occurrences.split(*items)[1]):
            parts.append(np.full((len(subjects), 3), (0, items[0], position), dtype=np.int32))
            parts[-1][:, 0] = subjects
    rows = np.concatenate(parts)
    # "Honolulu → USA" also catches the USA itself, which names Honolulu among its cities.
    rows = rows[rows[:, 0] != rows[:, 1]]
    return _Violations(*rows[np.lexsort(rows.T[::-1])].T)


def _links(triples: Triples, pairs: Collection[tuple[int, int]]) -> dict[tuple[int, int], Triple]:
    """One stored triple between each subject and object."""
    wanted = np.array([subject << 32 | target for subject, target in pairs], dtype=np.int64)
    rows = np.flatnonzero(np.isin(triples.subject, wanted >> 32))
    rows = rows[np.isin(triples.subject[rows].astype(np.int64) << 32 | triples.object[rows], wanted)]
    subjects = triples.subject[rows]
    objects = triples.object[rows]
    named = _named(triples, subjects, triples.predicate[rows], objects)
    return dict(zip(zip(subjects.tolist(), objects.tolist(), strict=True), named, strict=True))


def _named(triples: Triples, subjects: Integers, predicates: Integers, objects: Integers) -> list[Triple]:
    names = triples.names
    return list(
        zip(names(SUBJECT, subjects), names(PREDICATE, predicates), names(OBJECT, objects), strict=True)
    )
