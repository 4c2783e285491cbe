"""Finds the evidence for given facts: the best rules that give them, and the matches by which they do."""

from typing import NamedTuple

import numpy as np

from kbgraph import progress
from kbgraph.counting.join import NO_TERM, SLOT, VARIABLES, Join, holds, new_join, plan, search
from kbgraph.counting.rule_counter import balanced_ranges
from kbgraph.counting.rule_rows import RuleRows
from kbgraph.graph.adjacency import Adjacency
from kbgraph.graph.arrays import Flags, Ids
from kbgraph.graph.compiled import as_int64, inlined, kernel
from kbgraph.graph.graph import Facts
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.shards import Arrays, Executor, shard_function

RULES_PER_FACT = 3
MATCHES_PER_RULE = 3


class Groundings(NamedTuple):
    """For each fact, its best rules and a few matches of each. -1 fills what was not found."""

    rules: Ids  # [fact, rank]: a position in the rule index
    matches: Ids  # [fact, rank, match, slot]: the entity of each variable


def ground(rule_index: RuleIndex, executor: Executor, facts: Facts) -> Groundings:
    slots = max(2, -int(rule_index.rows[:, :, 1:].min(initial=0)))
    return _ground_in_shards(rule_index, executor, facts, (RULES_PER_FACT, MATCHES_PER_RULE, slots))


def matching_rules(rule_index: RuleIndex, executor: Executor, facts: Facts, limit: int) -> Ids:
    """`Groundings.rules` alone, with up to `limit` for each fact."""
    return _ground_in_shards(rule_index, executor, facts, (limit, 0, 0)).rules


def _ground_in_shards(
    rule_index: RuleIndex, executor: Executor, facts: Facts, shape: tuple[int, ...]
) -> Groundings:
    order = np.argsort(facts.relation, kind="stable")
    heads = rule_index.rows[:, 0, 0]
    facts = facts.take(order)
    costs = 20.0 * (1 + np.bincount(heads, minlength=len(rule_index.snapshot.relation_sizes))[facts.relation])
    parts = list(balanced_ranges(costs, executor.parallelism))
    positions = [np.flatnonzero(np.isin(heads, facts.relation[part])) for part in parts]
    shards = [
        {
            "rules": rule_index.rows[chosen],
            "distinct": rule_index.distinct[chosen],
            "shape": np.array(shape),
            **facts.take(part)._asdict(),
        }
        for part, chosen in zip(parts, positions, strict=True)
    ]
    found = _empty(len(order), shape)
    with progress.task("Gathering evidence", len(shards)) as advance:
        results = executor.map(_grounding_shard, rule_index.snapshot.shared, shards)
        for part, chosen, result in zip(parts, positions, results, strict=True):
            found.rules[order[part]] = np.append(chosen, -1)[result["rules"]]
            found.matches[order[part]] = result["matches"]
            advance(1)
    return found


def _empty(count: int, shape: tuple[int, ...]) -> Groundings:
    return Groundings(
        np.full((count, shape[0]), -1, dtype=np.int32), np.full((count, *shape), -1, dtype=np.int32)
    )


@shard_function
def _grounding_shard(shared: Arrays, shard: Arrays) -> Arrays:
    facts = Facts(*(shard[name] for name in Facts._fields))
    adjacency = Adjacency.from_arrays(shared)
    return ground_here(adjacency, shard["rules"], shard["distinct"], facts, tuple(shard["shape"]))._asdict()


def ground_here(
    adjacency: Adjacency, rules: RuleRows, distinct: Flags, facts: Facts, shape: tuple[int, ...] = (1, 0, 0)
) -> Groundings:
    """`facts` are sorted by relation; `shape` is how many rules, matches and slots each gets."""
    found = _empty(len(facts.relation), shape)
    ranges = np.searchsorted(facts.relation, rules[:, 0, :1] + [0, 1]).astype(np.int32)
    counts = np.zeros(len(facts.relation), dtype=np.int32)
    _ground(
        adjacency,
        rules,
        distinct,
        ranges,
        (facts.subject, facts.object),
        new_join(rules.shape[1]),
        counts,
        found,
    )
    return found


@kernel
def _ground(
    adjacency: Adjacency,
    rules: RuleRows,
    distinct: Flags,
    fact_ranges: Ids,
    ends: tuple[Ids, Ids],
    join: Join,
    rules_found: Ids,
    found: Groundings,
) -> None:
    """Tries each rule on the facts of its head relation.

    Rules come best first, so the first `rules_found[fact]` entries of a fact are always its best so far.
    """
    anyone = len(adjacency.first_group) - 2
    for position in range(len(rules)):
        first = as_int64(rules[position, 0, 1])
        second = as_int64(rules[position, 0, 2])
        given = (first < 0) + (second < 0)
        plan(join, rules[position], anyone, first, second, given, NO_TERM)
        variables = join.size[VARIABLES]
        for fact in range(fact_ranges[position, 0], fact_ranges[position, 1]):
            subject = as_int64(ends[0][fact])
            target = as_int64(ends[1][fact])
            rank = rules_found[fact]
            if rank == found.rules.shape[1] or _differs(first, subject) or _differs(second, target):
                continue
            if holds(join, adjacency, subject if first < 0 else target, target, distinct[position]):
                found.rules[fact, rank] = position
                rules_found[fact] += 1
                for match in range(found.matches.shape[2]):
                    for level in range(variables):
                        slot = join.level[level, SLOT]
                        found.matches[fact, rank, match, slot] = join.value[slot]
                    if not search(join, adjacency, given, variables, variables - 1, distinct[position]):
                        break


@inlined
def _differs(term: int, entity: int) -> bool:
    """Whether the term of a rule's head is a constant, and not this entity. Variables are negative."""
    return term >= 0 and term != entity
