"""The rules that given chains make with given heads."""

import numpy as np

from kbgraph.graph.arrays import Ids
from kbgraph.mining.cycles.census import take_census
from kbgraph.mining.cycles.denominators import count_denominators
from kbgraph.mining.cycles.rules import as_rules, cut_open
from kbgraph.mining.cycles.workbench import Workbench
from kbgraph.mining.method import Context
from kbgraph.mining.paths.method import tuple_measures
from kbgraph.rules.rule import Rule


def closing_rules(context: Context, bodies: Ids, heads: Ids) -> dict[int, Rule]:
    """Row i has 2 or 3 steps, which step `heads[i]` spans at once. Rows without support are left out."""
    bench = Workbench(context)
    chains = cut_open(take_census(bench, np.column_stack([bodies, heads ^ 1])), bodies.shape[1])
    supported = np.flatnonzero(chains.support)
    chains = chains.take(supported)
    sizes = count_denominators(bench, chains)
    measures = tuple_measures(bench, chains)
    rules = as_rules(context.snapshot, chains, (sizes.standard, sizes.pca), "paths", measures)
    return dict(zip(supported.tolist(), rules, strict=True))
