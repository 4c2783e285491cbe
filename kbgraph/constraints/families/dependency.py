"""The family `dependency`: `zip` decides `city`. Either side may be a neighbour."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.belief import MIN_BELIEF, belief, is_believed
from kbgraph.constraints.column import Column
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.dependency_errors import Minorities
from kbgraph.constraints.dependency_groups import Groups
from kbgraph.constraints.dependency_search import candidate_determinants
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.node_scope import NodeScope
from kbgraph.constraints.numeric_evidence import NumericEvidence
from kbgraph.constraints.violation import Outcome, Term, Violation
from kbgraph.graph.arrays import Flags, Ids, Longs

_MIN_AGREEMENT = 0.85
_MAX_DETERMINANTS = 3  # for one column
_MAX_TABLE = 1000  # groups without an exception that are saved
_MIN_SHARED_VALUES = 3
_CONTESTED_SCORE = 0.6
_NO_ENTRY = -2


def learn(scope: NodeScope) -> Iterator[Constraint]:
    believed: dict[Column, dict[Column, Minorities]] = {}
    contested: dict[Column, list[tuple[Column, Groups]]] = defaultdict(list)
    for whole, candidates in candidate_determinants(scope).items():
        column = scope.filled(whole)
        if is_believed(len(column.holders), len(column.holders) - len(column.single), max_share=0.02):
            counted = [(given, Groups(scope.filled(given).single, column)) for given in candidates]
            counted.sort(key=lambda each: -int((each[1].top - 1).sum()))
            believed[whole] = {given: Minorities(groups) for given, groups in counted if _is_believed(groups)}
            for given, groups in counted:
                if not believed[whole] and _is_contested(groups):
                    contested[given].append((whole, groups))
    yield from _strict(scope, believed)
    # Records of one thing from several sources disagree far more often, and in several columns.
    for given, found in contested.items():
        for whole, groups in found if len(found) >= 3 else ():
            errors = ~groups.is_majority & (groups.is_decisive & (groups.top >= 3))[groups.group]
            yield _constraint(scope, whole, given, groups, errors, _CONTESTED_SCORE, min_filled=0.6)


def check(scope: NodeScope, constraint: Constraint) -> Outcome:
    column = scope.column_of(constraint)
    given = scope.second_column(constraint, "given").single
    expected = _expected(constraint, given, column)
    given_rows = given.rows_of(column.nodes)
    rows = np.flatnonzero(given_rows >= 0)
    rows = rows[expected[given_rows[rows]] != _NO_ENTRY]
    given_rows = given_rows[rows]
    keys = given.values[given_rows]
    agrees = column.values[rows] == expected[given_rows]
    wrong = ~agrees & ~_is_allowed(constraint, given, column, keys, column.values[rows])
    lacking = np.empty(0, dtype=np.int64)
    if constraint.learned["complete"]:
        whole = scope.column(column.predicate, column.target, column.other_label)
        lacking = np.flatnonzero((expected != _NO_ENTRY) & (whole.rows_of(given.nodes) < 0))
    cases = len(sorted_ids.distinct(given_rows)) + len(lacking)
    exceptions = len(sorted_ids.distinct(given_rows[wrong])) + len(lacking)
    hints = _hints(scope, constraint, given, expected)
    if not exceptions:
        return Outcome(cases, 0, hints)
    sizes = Counter(given.values[sorted_ids.union(given_rows, lacking)].tolist())
    agreeing = Counter(keys[agrees].tolist())
    empty = Counter(given.values[lacking].tolist())
    # Where most of a group has no value, the rest says little about it.
    gaps = [row for row in lacking.tolist() if empty[given.values[row]] <= agreeing[given.values[row]]]
    satisfied = set(given_rows[agrees].tolist())
    violations = []
    places = [*zip(rows[wrong].tolist(), given_rows[wrong].tolist(), strict=True)]
    for row, given_row in [*places, *((None, each) for each in gaps)]:
        key = int(given.values[given_row])
        right = int(expected[given_row])
        # In another graph, the expected value may be one that no node has.
        suggestion: Term | None = (
            constraint.learned["table"][given.value_names[key]] if column.is_property else None
        )
        suggestion = column.term(right) if right >= 0 else suggestion
        reason = [
            f"{agreeing[key]:,} of {sizes[key]:,} {scope.holder_name} with {given.short_name} ",
            given.in_words(key),
            f" have {column.short_name} ",
            column.in_words(right) if right >= 0 else constraint.learned["table"][given.value_names[key]],
        ]
        score = max(0.5, constraint.score * (1 - 0.5 / (agreeing[key] + 1)))
        if row is None:
            claims = [column.missing(int(given.nodes[given_row]), suggestion)]
            score = max(0.5, 0.85 * score)
        elif given_row in satisfied:
            claims = [column.wrong(row)]
        else:
            # If a node is at odds with its group in many columns, it is in the wrong group.
            claims = [
                column.wrong(row, suggestion, column.usual_datatype),
                given.wrong(given_row, weight=0.3),
            ]
        violations.append(Violation(claims, score, reason))
    return Outcome(cases, exceptions, [*violations, *hints])


def breaks(scope: NodeScope, constraint: Constraint, nodes: Ids, others: Ids) -> Flags:
    column = scope.column_of(constraint)
    given = scope.second_column(constraint, "given").single
    rows = given.rows_of(nodes)
    known = rows >= 0
    expected = _expected(constraint, given, column)[rows[known]]
    allowed = _is_allowed(constraint, given, column, given.values[rows[known]], others[known])
    known[known] = (expected != _NO_ENTRY) & (expected != others[known]) & ~allowed
    return known


def _strict(scope: NodeScope, believed: dict[Column, dict[Column, Minorities]]) -> Iterator[Constraint]:
    """For each column, the best of the dependencies that have few exceptions."""
    decided = Counter(given for found in believed.values() for given in found)
    unknown: dict[Column, Counter[int]] = defaultdict(Counter)
    for found in believed.values():
        for given, minorities in found.items():
            unknown[given].update(minorities.nodes_with_unknown_values())
    # A node with values of its own in most of the decided columns is a special case, as Guam is in the US.
    special = {
        given: {node for node, count in counts.items() if count >= max(2, 0.6 * decided[given])}
        for given, counts in unknown.items()
    }
    for given, nodes in special.items():
        nodes |= _namesakes([found[given] for found in believed.values() if given in found])
    for whole, found in believed.items():
        evidence = NumericEvidence(scope, scope.filled(whole))
        rules = {
            given: each for given, each in found.items() if not each.is_tendency(is_key=decided[given] >= 2)
        }
        others = [each.groups for each in rules.values()]
        for given, minorities in islice(rules.items(), _MAX_DETERMINANTS):
            groups = minorities.groups
            errors = minorities.errors(
                scope, evidence, is_key=decided[given] >= 2, others=others, special=special[given]
            )
            score = belief(int((groups.size - 1).sum()), int(groups.count[errors].sum()))
            yield _constraint(scope, whole, given, groups, errors, score, min_filled=0.9)


def _namesakes(decided: list[Minorities]) -> set[int]:
    """The nodes that share the given value with their group, and next to nothing else.

    They are no errors if other values are plainly shared by different things, as birthdays are.
    """
    if len(decided) < 2 or np.median([len(each.regular) for each in decided]) < _MIN_SHARED_VALUES:
        return set()
    counts = Counter(node for each in decided for node in each.nodes_at_odds())
    return {node for node, count in counts.items() if count >= max(2, 0.6 * len(decided))}


def _hints(scope: NodeScope, constraint: Constraint, given: Column, expected: Longs) -> list[Violation]:
    """The right values for placeholders. They are too weak to be findings, and only add a suggestion."""
    if not (constraint.learned.get("ignored") and constraint.terms["target"] == "property" and len(given)):
        return []
    column = scope.column(constraint.predicate)
    rows = np.flatnonzero(np.isin(column.values, scope.graph.texts.ids_of(constraint.learned["ignored"])))
    given_rows = given.rows_of(column.nodes[rows])
    datatype = scope.column_of(constraint).usual_datatype
    return [
        Violation([column.wrong(row, column.term(right), datatype)], 0.1, [])
        for row, right in zip(
            rows.tolist(), np.where(given_rows >= 0, expected[given_rows], -1).tolist(), strict=True
        )
        if right >= 0
    ]


def _expected(constraint: Constraint, given: Column, column: Column) -> Longs:
    """For each row of `given`, the expected value: -1 if the graph has no such value, or _NO_ENTRY."""
    table = constraint.learned["table"]
    keys = given.value_names.ids_of(table)
    order = np.argsort(keys)
    keys = np.append(keys[order], np.iinfo(np.int32).max)
    values = np.append(column.value_names.ids_of(table.values())[order], _NO_ENTRY)
    entries = np.searchsorted(keys, given.values)
    return np.where(keys[entries] == given.values, values[entries], _NO_ENTRY)


def _is_allowed(constraint: Constraint, given: Column, column: Column, keys: Ids, values: Ids) -> Flags:
    pairs = [
        (key, value) for key, others in constraint.learned.get("allowed", {}).items() for value in others
    ]
    allowed = given.value_names.ids_of(key for key, _ in pairs).astype(np.int64) << 32
    allowed |= column.value_names.ids_of(value for _, value in pairs)
    return np.isin(keys.astype(np.int64) << 32 | values, allowed)


def _is_believed(groups: Groups) -> bool:
    cases = int((groups.size - 1).sum())
    return bool(
        groups.agreement >= _MIN_AGREEMENT
        and belief(cases, int((groups.size - groups.top).sum())) >= MIN_BELIEF
        and (np.count_nonzero(groups.top >= 3) >= 3 or np.count_nonzero(groups.top >= 20) == 2)
        and groups.says_more_than_frequency(_MIN_AGREEMENT)
    )


def _is_contested(groups: Groups) -> bool:
    """Whether large groups each have values of their own, of which one is clearly the commonest."""
    if not (groups.column.is_property and len(groups.size) >= 10 and np.median(groups.size) >= 6):
        return False
    chance = np.sum((groups.column.distinct[2] / len(groups.column)) ** 2)
    return bool(groups.agreement >= 0.5 and chance <= 0.05)


def _constraint(
    scope: NodeScope,
    whole: Column,
    given: Column,
    groups: Groups,
    errors: Flags,
    score: float,
    min_filled: float,
) -> Constraint:
    column = groups.column
    has_error = np.bincount(groups.group[errors], minlength=len(groups.top)) > 0
    is_firm = groups.is_decisive & (groups.top >= 3)
    kept = has_error.copy()
    kept[np.argsort(-groups.top * is_firm, kind="stable")[: min(_MAX_TABLE, is_firm.sum())]] = True
    majority = groups.majority[kept]
    names = (given.value_names.take(groups.key[majority]), column.value_names.take(groups.value[majority]))
    learned: dict[str, Any] = {"table": dict(zip(*names, strict=True))}
    allowed = defaultdict(list)
    for tally in np.flatnonzero(kept[groups.group] & ~groups.is_majority & ~errors).tolist():
        allowed[given.value_names[groups.key[tally]]].append(column.value_names[groups.value[tally]])
    if allowed:
        learned["allowed"] = dict(allowed)
    in_table = groups.given.nodes[sorted_ids.is_in(groups.given.values, groups.key[majority])]
    learned["complete"] = (
        bool(np.mean(whole.rows_of(in_table) >= 0) >= min_filled) if len(in_table) else False
    )
    text = f"{given.name} decides {scope.name_of(column)}"
    terms = {"given": given.record}
    return scope.constraint(
        "dependency", whole, text, score, terms=terms, learned=learned, ignoring=[whole, given]
    )


DEPENDENCY = Family(
    "dependency", learn, check, breaks, terms={"given": dict}, learned={"table": dict, "complete": bool}
)
