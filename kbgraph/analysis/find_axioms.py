"""Find the property axioms that hold in a graph, such as that a relation is transitive."""

from dataclasses import replace

import numpy as np

from kbgraph.graph.steps import forward
from kbgraph.mining.context import Context
from kbgraph.mining.methods import MiningOptions
from kbgraph.mining.paths import mine_paths as paths
from kbgraph.mining.paths.chain_rules import rules_for_chains
from kbgraph.options.method_settings import settings_from
from kbgraph.rules.property_axioms import Axiom, axioms_of

MIN_CONFIDENCE = 0.9


def axiom_settings(options: MiningOptions) -> paths.Settings:
    return settings_from(paths.Settings, "paths", {"min_confidence": MIN_CONFIDENCE, **options})


def find_axioms(context: Context, settings: paths.Settings) -> list[Axiom]:
    """From the rules of one hop, and of the paths that `settings` allows."""
    axioms = axioms_of(paths.mine(context, settings, min_hops=1))
    # The transitive ones come first.
    transitive = [axiom.property for axiom in axioms if axiom.kind == "transitive"]
    steps = forward(context.snapshot.graph.relations.ids_of(transitive))
    for position, rule in rules_for_chains(context, np.column_stack([steps] * 3), steps).items():
        axioms[position] = replace(axioms[position], three_hop_confidence=rule.confidence)
    return axioms
