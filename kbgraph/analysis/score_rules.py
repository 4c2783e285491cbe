"""Counts given rules, such as those from a file or another miner, on one graph."""

import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kbgraph.counting.rule_counter import UNLIMITED, RuleCounter
from kbgraph.errors import InputError
from kbgraph.graph.name_lookup import NameFinder
from kbgraph.graph.short_names import ambiguity
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.vocabulary import SAME_AS_PREDICATES, TYPE_PREDICATES
from kbgraph.mining.associations.measures import measured
from kbgraph.mining.associations.triples import Triples
from kbgraph.mining.context import Context
from kbgraph.rules.association import association, entity_item, items_of
from kbgraph.rules.clause import (
    Atom,
    Clause,
    constant,
    entity_of,
    is_literal,
    is_variable,
    why_not_joinable,
    with_type_atoms_as_types,
)
from kbgraph.rules.rule import Rule
from kbgraph.rules.rule_encoding import CountedRules, names_of, rows_for, rules_of

_MAX_REASONS = 10

_log = logging.getLogger("kbgraph")


class Skipped(NamedTuple):
    """A rule that could not be counted on the graph, and why."""

    rule: Rule
    reason: str


class ScoredRules(list[Rule]):
    """A list of rules, in the order given. `skipped` has those that could not be counted, each with why."""

    def __init__(self, rules: Iterable[Rule] = (), skipped: Iterable[Skipped] = ()) -> None:
        super().__init__(rules)
        self.skipped = list(skipped)


def needs_literals(rules: Iterable[Rule]) -> bool:
    return any(rule.clause.configuration for rule in rules)


def score(context: Context, rules: Sequence[Rule], *, distinct: bool | None = None) -> ScoredRules:
    """Each rule with this graph's names and counts. `distinct` overrides what the rules say of themselves."""
    resolved, reasons = resolve_names(context.snapshot, rules)
    groups: dict[tuple[bool, bool, bool], list[int]] = defaultdict(list)
    for position, rule in resolved.items():
        is_distinct = rule.distinct if distinct is None else distinct
        groups[bool(rule.clause.configuration), bool(rule.clause.types), is_distinct].append(position)

    scored: dict[int, Rule] = {}
    for (are_associations, _, is_distinct), positions in groups.items():
        clauses = [resolved[position].clause for position in positions]
        counted: Sequence[Rule | None]
        if are_associations:
            counted = measured(Triples(context.snapshot.graph), clauses, names_of(context.snapshot, clauses))
        else:
            counted = _counted(context, clauses, distinct=is_distinct)
        for position, new in zip(positions, counted, strict=True):
            if new is None:
                reasons[position] = "the graph lacks a literal or a subject that it names"
            else:
                scored[position] = replace(new, method=rules[position].method)
    return ScoredRules(
        (scored[position] for position in sorted(scored)),
        (Skipped(rules[position], reasons[position]) for position in sorted(reasons)),
    )


def report_skipped(scored: ScoredRules) -> None:
    """One warning for each reason."""
    counts = Counter(reason for _, reason in scored.skipped)
    first = {reason: rule for rule, reason in reversed(scored.skipped)}
    if counts:
        _log.warning(f"{counts.total():,} of {counts.total() + len(scored):,} rules could not be scored.")
    for reason, count in counts.most_common(_MAX_REASONS):
        more = f" and {count - 1:,} more" if count > 1 else ""
        _log.warning(f"`{first[reason].name}`{more}: {reason}.")
    if rest := counts.most_common()[_MAX_REASONS:]:
        _log.warning(f"{sum(count for _, count in rest):,} more, for {len(rest):,} other reasons.")


def resolve_names(snapshot: Snapshot, rules: Sequence[Rule]) -> tuple[dict[int, Rule], dict[int, str]]:
    """By position: the rules with the graph's full names and their old counts, and why the others fail."""
    resolver = _NameResolver(snapshot, [rule.clause for rule in rules])
    resolved = {}
    reasons = {}
    for position, rule in enumerate(rules):
        try:
            clause = resolver.resolved(rule.clause)
            resolved[position] = rule if clause == rule.clause else replace(rule, clause=clause)
        except InputError as error:
            reasons[position] = str(error).rstrip(".")
    return resolved, reasons


def _counted(context: Context, clauses: Sequence[Clause], *, distinct: bool) -> list[Rule]:
    snapshot = context.snapshot.with_types if clauses[0].types else context.snapshot
    rows = rows_for(snapshot, clauses)[0]
    counter = RuleCounter(snapshot, context.executor, distinct=distinct)
    limit = np.full(len(rows), UNLIMITED)
    sizes = counter.body_sizes(rows, limit), counter.pca_body_sizes(rows, limit)
    return rules_of(
        snapshot, CountedRules(rows, counter.supports(rows), *sizes), method="", distinct=distinct
    )


class _NameResolver:
    """Puts the graph's full names into a clause. Raises InputError, with the reason, if it cannot."""

    def __init__(self, snapshot: Snapshot, clauses: Sequence[Clause]) -> None:
        self._finder = NameFinder(snapshot)
        self._relations = set(snapshot.graph.relations)
        self._type_predicates = {*TYPE_PREDICATES, *snapshot.graph.type_predicates}
        terms = {term for clause in clauses for atom in (clause.head, *clause.body) for term in atom[::2]}
        names = {entity_of(term) for term in terms if not is_variable(term)}
        self._entities = self._finder.entities_called(names | {c for each in clauses for _, c in each.types})

    def resolved(self, clause: Clause) -> Clause:
        if clause.configuration:
            item: Callable[[str], str] = self._item if clause.has_variable_predicates else self._predicate
            consequent, antecedents = items_of(clause)
            return association(clause.configuration, item(consequent), map(item, antecedents))
        if reason := why_not_joinable(clause):
            raise InputError(reason)
        head, *body = (
            Atom(self._term(s), self._relation(p), self._term(o)) for s, p, o in (clause.head, *clause.body)
        )
        types = [(variable, self._entity(name)) for variable, name in clause.types]
        clause = with_type_atoms_as_types(head, body, types, self._type_predicates)
        if unusable := clause.predicates - self._relations:
            raise InputError(f"{min(unusable)!r} states types, which count only as a known class in the body")
        return clause

    def _relation(self, typed: str) -> str:
        if typed in self._relations or typed in self._type_predicates:
            return typed
        if typed in SAME_AS_PREDICATES:
            raise InputError("sameAs links are not facts")
        matches = self._finder.predicates_called(typed)
        relations = [name for name in matches if name in self._relations]
        if matches and not relations:
            raise InputError(f"{typed!r} has only literals in this graph, and those are not facts")
        return self._only(typed, relations, "relation")

    def _predicate(self, typed: str) -> str:
        return self._only(typed, self._finder.predicates_called(typed), "predicate")

    def _entity(self, typed: str) -> str:
        return self._only(typed, self._entities[typed], "entity")

    def _term(self, term: str) -> str:
        return term if is_variable(term) else constant(self._entity(entity_of(term)))

    def _item(self, term: str) -> str:
        return term if is_literal(term) else entity_item(self._entity(entity_of(term)))

    @staticmethod
    def _only(typed: str, matches: list[str], what: str) -> str:
        if len(matches) != 1:
            raise InputError(
                ambiguity(typed, matches, {}) if matches else f"the graph has no {what} {typed!r}"
            )
        return matches[0]
