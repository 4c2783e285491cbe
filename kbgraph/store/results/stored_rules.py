"""Stores and reads rules, as KbRule nodes."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypedDict, Unpack

from kbgraph.cypher import statement
from kbgraph.errors import InputError, check_choice
from kbgraph.graph.short_names import matching_names
from kbgraph.mining.methods import CONFIGURATIONS, METHODS
from kbgraph.rules.rule import Rule
from kbgraph.store.connection import Connection, Row, Transaction, run, run_in_batches
from kbgraph.store.graph.layout import Layout
from kbgraph.store.results.held_rules import HeldRules, held_rules, replace_held_rules
from kbgraph.store.schema import check_format

# Neo4j has no nested lists, so these travel together in the JSON property `clause`.
_CLAUSE_FIELDS = ("head", "body", "types")
_OWN = "ranking"  # the method of the rules that the ranker cites
_CHOICES = {"method": (*METHODS, _OWN), "configuration": CONFIGURATIONS}


class RuleFilter(TypedDict, total=False):
    """Which stored rules to list. A rule must meet every condition that is given."""

    method: str
    configuration: str  # of an association
    id: str  # or the start of one
    head: str  # the relation that the rule predicts
    relation: str  # a relation anywhere in the rule
    min_support: int
    min_head_coverage: float
    min_confidence: float
    min_pca: float
    top: int


def check_rule_filter(wanted: Mapping[str, object]) -> None:
    """A misspelled filter must not pass for one that matches everything, or nothing."""
    for name, value in wanted.items():
        if name not in RuleFilter.__annotations__:
            choices = ", ".join(RuleFilter.__annotations__)
            raise InputError(f"Rules cannot be selected by {name}. Choose from {choices}.")
        if name in _CHOICES and value is not None:
            check_choice(name, value, _CHOICES[name])


def replace_rules(
    transaction: Transaction, method: str, rules: Sequence[Rule], labels: Mapping[str, str]
) -> None:
    """Afterwards the method has exactly these rules. `labels` names the predicates."""
    run(transaction, statement("rules/delete_others"), {"method": method, "ids": [rule.id for rule in rules]})
    add_rules(transaction, rules, labels)


def add_rules(transaction: Transaction, rules: Sequence[Rule], labels: Mapping[str, str]) -> None:
    """Stores or updates rules, and joins to them the proposals that cited them before they were stored."""
    predicates = sorted({predicate for rule in rules for predicate in rule.clause.predicates})
    relations = [[Layout.key_of(predicate), labels.get(predicate, predicate)] for predicate in predicates]
    run(transaction, statement("rules/merge_relations"), {"relations": relations})
    run_in_batches(transaction, statement("rules/merge"), "rules", list(map(_row, rules)))
    if rules:
        run(transaction, statement("rules/link_proposals"), {"ids": [rule.id for rule in rules]})


def delete_rules(transaction: Transaction, method: str, ids: Sequence[str]) -> None:
    run_in_batches(transaction, statement("rules/delete"), "ids", ids, method=method)


def settle_own_rules(
    transaction: Transaction, new: Sequence[Rule], labels: Mapping[str, str], *, room: int | None
) -> None:
    """Keeps those of the ranker's own rules, stored or `new`, that a pending or decided proposal cites.

    Those behind a decision have nodes, and so have `room` more, of the best proposals. The rest are held.
    """
    [cited] = run(transaction, statement("rules/cited"), {})
    with_history = {id_ for id_, has_history in cited["by_nodes"] if has_history}
    others = list(dict.fromkeys(id_ for id_, _ in cited["by_nodes"] if id_ not in with_history))
    as_nodes = with_history | set(others[:room])
    to_hold = {*others, *cited["by_held"]} - as_nodes
    losing_node = sorted(set(cited["with_node"]) - as_nodes)

    before = held_rules(transaction)
    rows = run(transaction, statement("rules/by_id"), {"method": _OWN, "ids": losing_node})
    known = before.properties | {row["rule"]["id"]: row["rule"] for row in rows}
    known |= {rule.id: _row(rule)["properties"] for rule in new}
    stored_labels = {row["uri"]: row["name"] for row in run(transaction, statement("rules/relations"), {})}
    labels = before.labels | stored_labels | dict(labels)

    delete_rules(transaction, _OWN, losing_node)
    add_rules(transaction, [rule_from(known[id_]) for id_ in sorted(as_nodes & known.keys())], labels)
    held = {id_: known[id_] for id_ in sorted(to_hold & known.keys())}
    if held != before.properties:
        replace_held_rules(transaction, HeldRules(held, labels))
    run(transaction, statement("rules/delete_unused_relations"), {})


def stored_rules(connection: Connection, **wanted: Unpack[RuleFilter]) -> list[Rule]:
    """Best first."""
    check_rule_filter(wanted)
    if not check_format(connection):
        return []
    parameters: dict[str, Any] = dict.fromkeys(RuleFilter.__annotations__) | dict(wanted)
    for key in ("head", "relation"):
        if parameters[key] is not None:
            parameters[key] = matching_names(parameters[key], relation_labels(connection))
    found = [row["rule"] for row in connection.read(statement("rules/list"), **parameters)]
    given = {name for name, value in wanted.items() if value is not None}
    if not found and given - {"top"} == {"id"}:
        held = connection.in_read(held_rules).properties
        found = [each for id_, each in held.items() if id_.startswith(wanted["id"])][: wanted.get("top")]
    return list(map(rule_from, found))


def relation_labels(connection: Connection) -> dict[str, str]:
    return {row["uri"]: row["name"] for row in connection.read(statement("rules/relations"))}


def rules_by_id(connection: Connection, method: str, ids: Collection[str]) -> list[Rule]:
    rows = connection.read(statement("rules/by_id"), method=method, ids=sorted(ids))
    found = {row["rule"]["id"]: row["rule"] for row in rows}
    if method == _OWN and (missing := set(ids) - found.keys()):
        held = connection.in_read(held_rules).properties
        found |= {id_: held[id_] for id_ in missing & held.keys()}
    return [rule_from(found[id_]) for id_ in sorted(found)]


def _row(rule: Rule) -> Row:
    record = rule.to_record()
    clause = {key: record.pop(key) for key in _CLAUSE_FIELDS if key in record}
    properties = record | {"text": rule.text, "atoms": 1 + len(rule.body), "clause": json.dumps(clause)}
    named = rule.clause.predicates
    return {
        "properties": properties,
        "head": _keys(named & {rule.head.predicate}),
        "body": _keys(named & {atom.predicate for atom in rule.body}),
    }


def _keys(predicates: Collection[str]) -> list[str]:
    return sorted(map(Layout.key_of, predicates))


def rule_from(properties: Row) -> Rule:
    record = {key: value for key, value in properties.items() if key not in ("text", "atoms", "clause")}
    return Rule.from_record(record | json.loads(properties["clause"]))
