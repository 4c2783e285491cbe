"""The method `cycles`: finds rules from frequent predicate cycles, with and without types.

The cycle spouse, livesIn, livesIn⁻¹ gives `?a spouse ?z, ?z livesIn ?b => ?a livesIn ?b`, among others.
"""

from dataclasses import dataclass

from kbgraph.errors import InputError
from kbgraph.mining.context import Context, MinedRules
from kbgraph.mining.cycles.cycle_counter import CycleCounter
from kbgraph.mining.cycles.cycle_rules import Chains
from kbgraph.mining.cycles.cycle_search import CycleMethod, SearchSettings, search
from kbgraph.mining.cycles.denominators import Denominators, ratios
from kbgraph.shards import Arrays


@dataclass(frozen=True, kw_only=True)
class Settings(SearchSettings):
    """The options of the method `cycles`."""

    min_support: int = 50
    top_types: int = 1

    def __post_init__(self) -> None:
        if not 2 <= self.max_atoms <= 4:
            raise InputError(f"--max-atoms must be 2, 3 or 4 (the cycle's length), not {self.max_atoms}.")


def mine(context: Context, settings: Settings) -> MinedRules:
    method = CycleMethod(
        name="cycles",
        lengths=range(2, settings.max_atoms + 1),
        forward_only=False,
        top_types=min(settings.top_types, len(context.snapshot.graph.entities)),
        description="cycles with at least {} instances",
        measures=_measures,
    )
    return search(context, settings, method)


def _measures(
    cycle_counter: CycleCounter, chains: Chains, sizes: Denominators, forward_weight: int
) -> Arrays:
    return {
        "instances": chains.instances,
        "sup_var": chains.sup_var,
        "soft_confidence": ratios(chains.support, sizes.soft),
    }
