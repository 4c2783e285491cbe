"""Measures the rules that given chains make with given heads, without searching for any."""

import numpy as np

from kbgraph.graph.arrays import Ids
from kbgraph.graph.steps import inverse
from kbgraph.mining.context import Context
from kbgraph.mining.cycles.cycle_counter import CycleCounter
from kbgraph.mining.cycles.cycle_rules import as_rules, rules_with_head_at
from kbgraph.mining.cycles.denominators import count_denominators
from kbgraph.mining.cycles.instance_counts import count_instances
from kbgraph.mining.paths.mine_paths import tuple_measures
from kbgraph.rules.rule import Rule


def rules_for_chains(context: Context, bodies: Ids, heads: Ids) -> dict[int, Rule]:
    """Row i has 2 or 3 steps, which step `heads[i]` spans at once. Rows without support are left out."""
    cycle_counter = CycleCounter(context)
    chains = rules_with_head_at(
        count_instances(cycle_counter, np.column_stack([bodies, inverse(heads)])), bodies.shape[1]
    )
    supported = np.flatnonzero(chains.support)
    chains = chains.take(supported)
    sizes = count_denominators(cycle_counter, chains)
    measures = tuple_measures(cycle_counter, chains)
    rules = as_rules(context.snapshot, chains, (sizes.standard, sizes.pca), "paths", measures)
    return dict(zip(supported.tolist(), rules, strict=True))
