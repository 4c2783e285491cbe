"""The method `paths`: finds forward paths of 2 or 3 hops that one relation shortens.

For example, father ∘ father ⇒ grandfather. Its own measures count whole tuples, inner entities included.
"""

from dataclasses import dataclass

from kbgraph.errors import InputError
from kbgraph.mining.context import Context, MinedRules
from kbgraph.mining.cycles.cycle_counter import CycleCounter
from kbgraph.mining.cycles.cycle_rules import Chains
from kbgraph.mining.cycles.cycle_search import CycleMethod, SearchSettings, search
from kbgraph.mining.cycles.denominators import Denominators, ratios
from kbgraph.mining.paths.tuple_counts import count_tuples
from kbgraph.shards import Arrays


@dataclass(frozen=True, kw_only=True)
class Settings(SearchSettings):
    """The options of the method `paths`."""

    min_support: int = 100

    def __post_init__(self) -> None:
        if self.max_atoms not in (3, 4):
            raise InputError(
                f"For paths, --max-atoms must be 3 or 4 (2 or 3 hops and the head), not {self.max_atoms}."
            )


def mine(context: Context, settings: Settings, *, min_hops: int = 2) -> MinedRules:
    method = CycleMethod(
        name="paths",
        lengths=range(min_hops + 1, settings.max_atoms + 1),
        forward_only=True,
        top_types=0,
        description="paths with a weight of at least {}",
        measures=_measures,
    )
    return search(context, settings, method)


def tuple_measures(cycle_counter: CycleCounter, chains: Chains) -> Arrays:
    tuples = count_tuples(cycle_counter, chains.steps)
    return {"weight": chains.instances, "path_confidence": ratios(chains.instances, tuples)}


def _measures(
    cycle_counter: CycleCounter, chains: Chains, sizes: Denominators, forward_weight: int
) -> Arrays:
    if chains.steps.shape[1] == 1:
        return {}  # its tuples are its pairs
    return tuple_measures(cycle_counter, chains) | {
        "relative_support": chains.instances / max(1, forward_weight)
    }
