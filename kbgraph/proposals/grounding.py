"""For given facts: the best rules that give them, and the matches by which they do."""

from typing import NamedTuple

import numpy as np

from kbgraph import progress
from kbgraph.graph.adjacency import Adjacency
from kbgraph.graph.arrays import Flags, Ids, Integers
from kbgraph.graph.compiled import kernel
from kbgraph.graph.graph import Facts
from kbgraph.proposals.rulebook import Rulebook
from kbgraph.rules.join import NO_TERM, SLOT, VARIABLES, Join, holds, new_join, plan, search
from kbgraph.rules.measuring import balanced_ranges
from kbgraph.rules.rows import RuleRows
from kbgraph.shards import Arrays, Executor, shard_function

RULES_PER_FACT = 3
MATCHES_PER_RULE = 3


class Groundings(NamedTuple):
    """-1 fills what was not found."""

    rules: Ids  # [fact, rank]: a position in the rulebook
    matches: Ids  # [fact, rank, match, slot]: the entity of each variable

    def take(self, chosen: Integers) -> "Groundings":
        return Groundings(self.rules[chosen], self.matches[chosen])


def ground(book: Rulebook, executor: Executor, facts: Facts) -> Groundings:
    """`facts` must be sorted by relation."""
    heads = book.rows[:, 0, 0]
    slots = max(2, -int(book.rows[:, :, 1:].min(initial=0)))
    costs = 20.0 * (1 + np.bincount(heads, minlength=len(book.snapshot.relation_sizes))[facts.relation])
    parts = list(balanced_ranges(costs, executor.parallelism))
    positions = [np.flatnonzero(np.isin(heads, facts.relation[part])) for part in parts]
    shards = [
        {
            "rules": book.rows[chosen],
            "distinct": book.distinct[chosen],
            "slots": np.array(slots),
            **{name: np.ascontiguousarray(column[part]) for name, column in facts._asdict().items()},
        }
        for part, chosen in zip(parts, positions, strict=True)
    ]
    found = _empty(len(facts.relation), slots)
    with progress.task("Gathering evidence", len(shards)) as advance:
        results = executor.map(_grounding_shard, book.snapshot.shared, shards)
        for part, chosen, result in zip(parts, positions, results, strict=True):
            found.rules[part] = np.append(chosen, -1)[result["rules"]]
            found.matches[part] = result["matches"]
            advance(1)
    return found


def _empty(count: int, slots: int) -> Groundings:
    return Groundings(
        np.full((count, RULES_PER_FACT), -1, dtype=np.int32),
        np.full((count, RULES_PER_FACT, MATCHES_PER_RULE, slots), -1, dtype=np.int32),
    )


@shard_function
def _grounding_shard(shared: Arrays, shard: Arrays) -> Arrays:
    rules, relations = shard["rules"], shard["relation"]
    found = _empty(len(relations), int(shard["slots"]))
    ranges = np.searchsorted(relations, rules[:, 0, :1] + [0, 1])
    _ground(
        Adjacency.from_arrays(shared),
        rules,
        shard["distinct"],
        ranges.astype(np.int32),
        (shard["subject"], shard["object"]),
        new_join(rules.shape[1]),
        np.zeros(len(relations), dtype=np.int32),
        found,
    )
    return found._asdict()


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
    anyone = len(adjacency.first_group) - 2
    for position in range(len(rules)):
        first, second = int(rules[position, 0, 1]), int(rules[position, 0, 2])
        given = (first < 0) + (second < 0)
        plan(join, rules[position], anyone, first, second, given, NO_TERM)
        variables = join.size[VARIABLES]
        for fact in range(fact_ranges[position, 0], fact_ranges[position, 1]):
            subject, target, rank = ends[0][fact], ends[1][fact], rules_found[fact]
            if rank == RULES_PER_FACT or (0 <= first != subject) or (0 <= second != target):
                continue
            if holds(join, adjacency, subject if first < 0 else target, target, distinct[position]):
                found.rules[fact, rank] = position
                rules_found[fact] += 1
                for match in range(MATCHES_PER_RULE):
                    for level in range(variables):
                        slot = join.level[level, SLOT]
                        found.matches[fact, rank, match, slot] = join.value[slot]
                    if not search(join, adjacency, given, variables, variables - 1, distinct[position]):
                        break
