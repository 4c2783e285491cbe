"""Applies rules to a graph, to list the facts that they give and the graph lacks."""

import numpy as np

from kbgraph.counting.body_counts import Workspace, head_terms, list_ends, new_workspace, plan_walk
from kbgraph.counting.join import START, search, slot_of
from kbgraph.counting.rule_counter import balanced_ranges
from kbgraph.graph.adjacency import Adjacency, contains, edges_of
from kbgraph.graph.arrays import Flags, Ids, Longs, distinct_rows
from kbgraph.graph.compiled import as_int64, kernel
from kbgraph.graph.graph import Facts
from kbgraph.graph.steps import step_of
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.shards import Arrays, Executor, shard_function

# Rules that allow a = b give "Ada is her own sibling". Only a relation that often has such facts gets more.
_MIN_REFLEXIVE_SHARE = 0.01


def reflexive_relations(facts: Facts, relation_count: int) -> Flags:
    loops = np.bincount(facts.relation[facts.subject == facts.object], minlength=relation_count)
    return loops > _MIN_REFLEXIVE_SHARE * np.bincount(facts.relation, minlength=relation_count)


def predictions(
    rule_index: RuleIndex,
    executor: Executor,
    chosen: Longs,
    max_per_rule: int,
    asked: tuple[Ids, Ids] | None = None,
) -> Facts:
    """What the `chosen` rules give. With `asked`, some head steps and sources, mainly what starts there."""
    rows = rule_index.rows[chosen]
    reflexive = reflexive_relations(rule_index.snapshot.facts, len(rule_index.snapshot.relation_sizes))[
        rows[:, 0, 0]
    ]
    costs = np.array([rule_index.rules[position].body_size for position in chosen.tolist()], dtype=np.float64)
    per_rule = {"rules": rows, "distinct": rule_index.distinct[chosen], "reflexive": reflexive}
    fixed = {"max_per_rule": np.array(max_per_rule)} | (
        {} if asked is None else {"steps": asked[0], "sources": asked[1]}
    )
    shards = [
        fixed | {name: column[part] for name, column in per_rule.items()}
        for part in balanced_ranges(costs, executor.parallelism)
    ]
    found = [
        Facts(*result["facts"].T)
        for result in executor.map(_prediction_shard, rule_index.snapshot.shared, shards)
    ]
    return Facts(*distinct_rows(*Facts.joined(found)))


@shard_function
def _prediction_shard(shared: Arrays, shard: Arrays) -> Arrays:
    adjacency = Adjacency.from_arrays(shared)
    rules = shard["rules"]
    work = new_workspace(adjacency, rules.shape[1])
    ends = np.empty(adjacency.entity_count, dtype=np.int32)
    facts = np.empty((int(shard["max_per_rule"]), 3), dtype=np.int32)
    found = []
    for rule, distinct, reflexive in zip(
        rules, shard["distinct"].tolist(), shard["reflexive"].tolist(), strict=True
    ):
        for from_object in (False, True) if "steps" in shard else (False,):
            wanted = np.full(adjacency.entity_count, "steps" not in shard)
            if "steps" in shard:
                wanted[shard["sources"][shard["steps"] == step_of(rule[0, 0], from_object)]] = True
            count = _predict(adjacency, rule, not from_object, wanted, distinct, reflexive, work, ends, facts)
            found.append(facts[:count].copy())
    return {"facts": np.concatenate(found)}


@kernel
def _predict(
    adjacency: Adjacency,
    rule: Ids,
    from_subject: bool,
    wanted: Flags,
    distinct: bool,
    reflexive: bool,
    work: Workspace,
    ends: Ids,
    facts: Ids,
) -> int:
    """Write new facts as (relation, subject, object) until `facts` is full, and return how many."""
    source, end = head_terms(rule, from_subject)
    top = plan_walk(work, adjacency, rule, source, end, False)
    relation = as_int64(rule[0, 0])
    from_object = as_int64(source != rule[0, 1])
    count = 0
    resume = START
    while search(work.walk, adjacency, as_int64(0), top, resume, distinct):
        resume = top - 1
        entity = work.walk.value[slot_of(source)] if top else source
        if top and not wanted[entity]:
            continue
        known_start, known_end = edges_of(adjacency, entity, step_of(relation, from_object))
        for other in ends[: list_ends(work, adjacency, top, end, distinct, ends)]:
            if (reflexive or other != entity) and not contains(
                adjacency.neighbour, known_start, known_end, other
            ):
                facts[count, 0] = relation
                facts[count, 1 + from_object] = entity
                facts[count, 2 - from_object] = other
                count += 1
                if count == len(facts):
                    return count
    return count
