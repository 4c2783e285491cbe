"""Explain one rule on one graph: its measures, and cases for it, against it, or that it would add."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from kbgraph.analysis.score_rules import score
from kbgraph.counting.rule_examples import COUNTER_EXAMPLE, cases_shard
from kbgraph.errors import InputError
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import backward, forward
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.mining.associations.measures import Occurrences
from kbgraph.mining.associations.triples import Triples
from kbgraph.mining.context import Context
from kbgraph.proposals.proposal import Triple
from kbgraph.rules.clause import is_literal, short_literal
from kbgraph.rules.rule import Rule
from kbgraph.rules.rule_encoding import rows_for

OPEN = "?"  # the part of a triple that an association leaves open

_MAX_OTHER_VALUES = 3


@dataclass(frozen=True, slots=True)
class Case:
    """One place in the graph where a rule applies."""

    fact: Triple  # what the rule's head says
    because: tuple[Triple, ...]  # one match of the body
    instead: tuple[Triple, ...] = ()  # for a counter-example: some of what the graph says


@dataclass(frozen=True, slots=True)
class RuleExplanation:
    """A rule with real cases from the graph, so that a reader can judge it."""

    rule: Rule  # as counted on this graph
    examples: tuple[Case, ...]  # the graph has the fact
    counter_examples: tuple[Case, ...]  # it has not, and the functional end has another value
    predictions: tuple[Case, ...]  # it has not, and the functional end has no value
    labels: Mapping[str, str]  # of terms that have a better name

    @property
    def totals(self) -> tuple[int, int, int]:
        """How many examples, counter-examples and predictions there are in all."""
        return _totals(self.rule)

    def in_words(self, triple: Triple) -> str:
        return " → ".join(self.labels.get(term, term) for term in triple)

    def to_record(self) -> dict[str, Any]:
        """The rule's record with the cases, as `rules show --format json` prints it."""
        kinds = ("examples", "counter_examples", "predictions")
        cases = {kind: list(map(asdict, getattr(self, kind))) for kind in kinds}
        return {**self.rule.to_record(), **cases, "labels": dict(self.labels)}


def explain_rule(
    context: Context, rule: Rule, *, top: int = 5, distinct: bool | None = None
) -> RuleExplanation:
    """Up to `top` cases of each kind. An association needs a snapshot with literals."""
    scored = score(context, [rule], distinct=distinct)
    if scored.skipped:
        raise InputError(f"Cannot count `{rule.name}`: {scored.skipped[0].reason}.")
    counted = scored[0]
    if _totals(counted) == _totals(rule):
        counted = replace(counted, measures={**rule.measures, **counted.measures})
    is_association = bool(counted.clause.configuration)
    kinds = (
        _association_cases(context.snapshot, counted, top)
        if is_association
        else _cases(context, counted, top)
    )

    facts = [fact for cases in kinds for case in cases for fact in (case.fact, *case.because, *case.instead)]
    labels = context.snapshot.labels.of(term for fact in facts for term in fact)
    if is_association:
        entities = context.snapshot.graph.entities
        labels |= {o: short_literal(o) for _, _, o in facts if is_literal(o) and o not in entities}
    better = {term: label for term, label in sorted(labels.items()) if label != term}
    return RuleExplanation(counted, kinds[0], kinds[1], kinds[2], better)


def _totals(rule: Rule) -> tuple[int, int, int]:
    if rule.clause.configuration:
        return rule.support, 0, rule.body_size - rule.support
    return rule.support, rule.pca_body_size - rule.support, rule.body_size - rule.pca_body_size


def _cases(context: Context, rule: Rule, top: int) -> list[tuple[Case, ...]]:
    snapshot = context.snapshot.with_types if rule.clause.types else context.snapshot
    entities = snapshot.graph.entities
    predicates = [*snapshot.graph.relations, RDF_TYPE]
    row = rows_for(snapshot, [rule.clause])[0][0]
    from_subject = rule.functional_variable == "?a"
    wanted = [min(top, total) for total in _totals(rule)]
    shard = {"rule": row, "wanted": wanted, "from_subject": from_subject, "distinct": rule.distinct}
    (result,) = context.executor.map(
        cases_shard, snapshot.shared, [{k: np.array(v) for k, v in shard.items()}]
    )

    def named(relation: int, subject: int, target: int) -> Triple:
        return entities[subject], predicates[relation], entities[target]

    def case(kind: int, match: list[int]) -> Case:
        head, *body = ([r, *(t if t >= 0 else match[-t - 1] for t in ends)] for r, *ends in row.tolist())
        relation, subject, target = head
        instead = []
        if kind == COUNTER_EXAMPLE:
            end, step = (subject, forward(relation)) if from_subject else (target, backward(relation))
            others = snapshot.adjacency.neighbours(end, step)[:_MAX_OTHER_VALUES].tolist()
            instead = [named(relation, *((end, other) if from_subject else (other, end))) for other in others]
        return Case(named(*head), tuple(named(*atom) for atom in body), tuple(instead))

    return [
        tuple(case(kind, match) for match in result["matches"][kind, :count].tolist())
        for kind, count in enumerate(wanted)
    ]


def _association_cases(snapshot: Snapshot, rule: Rule, top: int) -> list[tuple[Case, ...]]:
    """An association has no functional end, and so no counter-examples."""
    triples = Triples(snapshot.graph)
    occurrences = Occurrences(triples, rule.clause.configuration)
    ((consequent, *antecedents),) = occurrences.encoded([rule.clause])
    context_part = occurrences.context_part
    target_part = occurrences.target_part
    relevant = np.flatnonzero(np.isin(triples.column(target_part), [consequent, *antecedents]))
    contexts = triples.column(context_part)[relevant]
    items = triples.column(target_part)[relevant]

    def fact(context: int, item: int) -> Triple:
        rows = relevant[(contexts == context) & (items == item)][:1]
        ids = {part: triples.column(part)[rows] for part in range(3) if len(rows)}
        ids |= {
            context_part: np.array([context], dtype=np.int32),
            target_part: np.array([item], dtype=np.int32),
        }
        subject, predicate, target = (
            triples.names(part, ids[part])[0] if part in ids else OPEN for part in range(3)
        )
        return subject, predicate, target

    examples, predictions = (
        tuple(
            Case(fact(each, consequent), tuple(fact(each, item) for item in antecedents))
            for each in some[:top].tolist()
        )
        for some in occurrences.split(consequent, *antecedents)
    )
    return [examples, (), predictions]
