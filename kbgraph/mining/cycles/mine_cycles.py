"""Rules from frequent predicate cycles, plain and typed, with soft confidence."""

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
    min_support: int = 50
    top_types: int = 1

    def __post_init__(self) -> None:
        if not 2 <= self.max_atoms <= 4:
            raise InputError(f"--max-atoms must be 2, 3 or 4 (the cycle's length), not {self.max_atoms}.")


def mine(context: Context, settings: Settings) -> MinedRules:
    family = CycleMethod(
        method="cycles",
        lengths=range(2, settings.max_atoms + 1),
        forward_only=False,
        top_types=min(settings.top_types, len(context.snapshot.graph.entities)),
        description="cycles with at least {} instances",
        measures=_measures,
    )
    return search(context, settings, family)


def _measures(
    cycle_counter: CycleCounter, chains: Chains, sizes: Denominators, forward_weight: int
) -> Arrays:
    return {
        "instances": chains.instances,
        "sup_var": chains.sup_var,
        "soft_confidence": ratios(chains.support, sizes.soft),
    }
