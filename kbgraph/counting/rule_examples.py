"""Finds examples, counter-examples and predictions of a rule, each with a match of its body."""

import numpy as np

from kbgraph.counting.body_counts import Workspace, head_terms, list_ends, new_workspace, plan_walk
from kbgraph.counting.join import SLOT, START, VARIABLES, holds, search, slot_of
from kbgraph.graph.adjacency import Adjacency, contains, edges_of
from kbgraph.graph.arrays import Ids, Longs
from kbgraph.graph.compiled import kernel
from kbgraph.graph.steps import inverse, step_of
from kbgraph.shards import Arrays, shard_function

# The head holds; it does not, and the functional end has another value; the functional end has none.
EXAMPLE, COUNTER_EXAMPLE, PREDICTION = range(3)


@shard_function
def cases_shard(shared: Arrays, shard: Arrays) -> Arrays:
    """`matches[kind, case, slot]` is a variable's entity, for the first `wanted[kind]` cases."""
    adjacency = Adjacency.from_arrays(shared)
    rule = np.array(shard["rule"], dtype=np.int32)
    wanted = np.array(shard["wanted"], dtype=np.int64)
    matches = np.full((3, wanted.max(), max(2, -int(rule[:, 1:].min()))), -1, dtype=np.int32)
    work = new_workspace(adjacency, len(rule))
    ends = np.empty(adjacency.entity_count, dtype=np.int32)
    found = np.zeros(3, dtype=np.int64)
    _find(
        adjacency,
        rule,
        bool(shard["from_subject"]),
        bool(shard["distinct"]),
        work,
        ends,
        wanted,
        found,
        matches,
    )
    return {"matches": matches}


@kernel
def _find(
    adjacency: Adjacency,
    rule: Ids,
    from_subject: bool,
    distinct: bool,
    work: Workspace,
    ends: Ids,
    wanted: Longs,
    found: Longs,
    matches: Ids,
) -> None:
    source, end = head_terms(rule, from_subject)
    top = plan_walk(work, adjacency, rule, source, end, False)
    step = step_of(rule[0, 0], source != rule[0, 1])
    resume = START
    while search(work.walk, adjacency, 0, top, resume, distinct):
        resume = top - 1
        entity = work.walk.value[slot_of(source)] if top else source
        start, stop = edges_of(adjacency, entity, step)
        wants_known = found[EXAMPLE] < wanted[EXAMPLE] or found[COUNTER_EXAMPLE] < wanted[COUNTER_EXAMPLE]
        wants_prediction = found[PREDICTION] < wanted[PREDICTION]
        if not (wants_known or wants_prediction):
            return
        if top and not (wants_known if start < stop else wants_prediction):
            continue
        for other in ends[: list_ends(work, adjacency, top, end, distinct, ends)]:
            # Beside a constant, the functional end is the variable.
            first, last = (start, stop) if top else edges_of(adjacency, int(other), inverse(step))
            kind = COUNTER_EXAMPLE if first < last else PREDICTION
            if contains(adjacency.neighbour, start, stop, other):
                kind = EXAMPLE
            if found[kind] < wanted[kind]:
                holds(work.probe, adjacency, entity if top else int(other), int(other), distinct)
                for level in range(work.probe.size[VARIABLES]):
                    slot = work.probe.level[level, SLOT]
                    matches[kind, found[kind], slot] = work.probe.value[slot]
                found[kind] += 1
