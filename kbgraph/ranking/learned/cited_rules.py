"""Makes evidence of the ranker's own rules, by counting exactly those that its candidates rest on."""

from collections.abc import Callable, Collection, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from kbgraph.counting.rule_counter import RuleCounter, limit_for
from kbgraph.counting.rule_rows import NO_ATOM, A, B, RuleRows, Z, rows_of, stacked
from kbgraph.graph.arrays import Ids, row_numbers
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import inverse, is_backward, step_of
from kbgraph.ranking.learned.feature_table import Candidates, FeatureBuilder
from kbgraph.ranking.learned.path_rules import paths_of
from kbgraph.rules.rule import Rule
from kbgraph.rules.rule_encoding import CountedRules, clauses_of, rules_of
from kbgraph.shards import Executor

METHOD = "ranking"

_MAX_LONG_PATHS = 1000


class CountingBudget(NamedTuple):
    """Limits the time that is spent on counting the rules which proposals cite."""

    min_confidence: float = 0.001
    max_matches: float = 5e7  # to visit for the long paths; the most often cited come first
    counted_before: Callable[[Collection[str]], list[Rule]] | None = None  # finds rules by their ids


def cited_rows(builder: FeatureBuilder, candidates: Candidates) -> RuleRows:
    """The best path and the best rule with constants of each candidate."""
    head, source, target, _, cited = candidates
    near = np.where(is_backward(head), B, A)
    far = np.where(is_backward(head), A, B)
    parts = []
    for step in np.unique(head[cited[:, 0] >= 0]).tolist():
        paths = paths_of(builder.tries[step])
        nodes, counts = np.unique(cited[(head == step) & (cited[:, 0] >= 0), 0], return_counts=True)
        for node, count in zip(nodes.tolist(), counts.tolist(), strict=True):
            first, last = (B, A) if is_backward(step) else (A, B)
            variables = [first, *range(Z, Z - len(paths[node]) + 1, -1), last]
            parts.append(
                rows_of(count, (step, first, last), *zip(paths[node], variables, variables[1:], strict=False))
            )

    for column, variable, ends in ((1, near, (near, target)), (2, far, (source, far))):
        chosen = (cited[:, column] >= 0) & ((column == 1) | (cited[:, 1] < 0) | (cited[:, 0] < 0))
        step, value = _item(builder.snapshot, cited[chosen, column])
        parts.append(
            rows_of(
                len(step), (head[chosen], ends[0][chosen], ends[1][chosen]), (step, variable[chosen], value)
            )
        )
    return stacked(parts)


def measured_rules(
    snapshot: Snapshot, executor: Executor, rows: RuleRows, counting_budget: CountingBudget
) -> list[Rule]:
    """Leaves out rules that are nearly always wrong, and long paths that would take too long to count."""
    # A rule can give a variable a type, but cannot have a class as a variable.
    rows = rows[~((rows[:, :, 0] == snapshot.type_relation) & (rows[:, :, 2] < 0)).any(axis=1)]
    numbers = row_numbers(rows.reshape(len(rows), 3 * rows.shape[1]))
    _, first, uses = np.unique(numbers, return_index=True, return_counts=True)
    rows = rows[first[np.argsort(-uses, kind="stable")]]
    known: list[Rule] = []
    if counting_budget.counted_before:
        ids = [clause.id for clause in clauses_of(snapshot, rows)]
        known = counting_budget.counted_before(ids)
        rows = rows[~np.isin(ids, [rule.id for rule in known])]
    long = np.flatnonzero((rows[:, :, 0] != NO_ATOM).sum(axis=1) > 3)
    affordable = []
    budget = counting_budget.max_matches
    for position, matches in zip(
        long[:_MAX_LONG_PATHS], _partial_matches(snapshot, rows[long]), strict=False
    ):
        # Even the estimate takes a few passes over the entities.
        budget -= snapshot.adjacency.entity_count / 4
        if matches < min(budget, counting_budget.max_matches / 20):
            affordable.append(position)
            budget -= matches
        if budget < 0:
            break
    rows = np.delete(rows, np.setdiff1d(long, np.array(affordable, dtype=np.int64)), axis=0)

    measurer = RuleCounter(snapshot, executor, distinct=True)
    support = measurer.supports(rows)
    body_size = measurer.body_sizes(rows, limit_for(support, counting_budget.min_confidence))
    counted = CountedRules(rows, support, body_size, body_size).take(
        (support > 0) & (support >= counting_budget.min_confidence * body_size)
    )
    counted = counted._replace(pca_body_size=measurer.pca_body_sizes(counted.rows, counted.body_size))
    return [*known, *rules_of(snapshot, counted, method=METHOD, distinct=True)]


def _item(snapshot: Snapshot, items: Ids) -> tuple[Ids, Ids]:
    """Each item's step and its entity, which is the variable Z where any will do."""
    adjacency = snapshot.adjacency
    entity = np.searchsorted(adjacency.first_group, items, side="right").astype(np.int32) - 1
    return inverse(adjacency.group_step[items]), np.where(entity == adjacency.entity_count, Z, entity)


def _partial_matches(snapshot: Snapshot, paths: RuleRows) -> Iterator[float]:
    """How many matches a path has up to its last step, from one end and from the other."""
    pairs = cache(snapshot.adjacency.pairs)
    entities = snapshot.adjacency.entity_count

    def matches(steps: list[int]) -> float:
        counts = np.ones(entities)
        total = 0.0
        for step in steps[:-1]:
            sources, targets = pairs(step)
            counts = np.bincount(targets, counts[sources], entities).astype(np.float64)
            total += counts.sum()
        return total

    for body in paths[:, 1:].tolist():
        at = A if A in body[0][1:] else B
        steps = []
        for relation, subject, target in (atom for atom in body if atom[0] != NO_ATOM):
            steps.append(step_of(relation, subject != at))
            at = target if subject == at else subject
        yield matches(steps) + matches([inverse(step) for step in reversed(steps)])
