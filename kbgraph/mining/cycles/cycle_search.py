"""From frequent cycles to finished rules. The methods cycles and paths differ only in their `CycleMethod`."""

import logging
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kbgraph.graph.arrays import Flags, Ids, run_starts
from kbgraph.mining.context import Context, MinedRules
from kbgraph.mining.cycles.cycle_counter import CycleCounter
from kbgraph.mining.cycles.cycle_kernels import AS_HEAD, IN_BODY, CycleFilter
from kbgraph.mining.cycles.cycle_rules import Chains, as_rules, chains_of, runs_one_way
from kbgraph.mining.cycles.denominators import Denominators, count_denominators, ratios
from kbgraph.mining.cycles.frequent_cycles import frequent_cycles
from kbgraph.mining.cycles.instance_counts import count_instances
from kbgraph.mining.deadline import Deadline, TimeUpError
from kbgraph.mining.filter_counts import FilterCounts, advice_among
from kbgraph.mining.heads import head_relations
from kbgraph.mining.options import CommonSettings
from kbgraph.mining.relations import selected_relations
from kbgraph.rules.rule import Rule, best_first

_log = logging.getLogger("kbgraph")

# Cycles are finished in waves. Small ones lose little to a time limit, and hold few rules at once.
_BATCH_COST = 2e10
_SMALL_BATCH_COST = 2e7


@dataclass(frozen=True, kw_only=True)
class SearchSettings(CommonSettings):
    max_atoms: int = 3
    min_support: int = 1  # instances of the cycle
    min_head_coverage: float = 0.0
    min_head_size: int = 1
    min_confidence: float = 0.0
    min_pca: float = 0.0
    distinct: bool = True  # it always holds
    max_memory: int | None = None


class CycleMethod(NamedTuple):
    method: str
    lengths: range
    forward_only: bool  # only rules whose body runs one way, without types
    top_types: int
    description: str  # what passes the floor `min_support`, which takes the place of {}
    # The method's own. The last argument is the summed weight of all forward path rules of that length.
    measures: Callable[[CycleCounter, Chains, Denominators, int], Mapping[str, NDArray[Any]]]


def search(context: Context, settings: SearchSettings, family: CycleMethod) -> MinedRules:
    filter_counts, rules = FilterCounts(), MinedRules()
    if settings.time_limit is not None:
        context = replace(context, executor=Deadline(context.executor, settings.time_limit))
    try:
        for wave in _Search(context, settings, family, filter_counts).waves():
            rules += wave
            if settings.top is not None:
                rules[:] = sorted(rules, key=best_first)[: settings.top]
    except TimeUpError:
        rules.partial = True
    if not rules and not rules.partial:
        _log.warning(filter_counts.explanation())
    return rules


class _Search:
    def __init__(
        self, context: Context, settings: SearchSettings, family: CycleMethod, filter_counts: FilterCounts
    ) -> None:
        self._context, self._settings, self._family, self._filter_counts = (
            context,
            settings,
            family,
            filter_counts,
        )
        snapshot = context.snapshot
        heads = head_relations(
            snapshot, settings.heads, settings.exclude_heads, settings.min_head_size, filter_counts
        )
        self._is_head = np.isin(np.arange(len(snapshot.relation_sizes)), heads)
        self._in_body = selected_relations(snapshot, settings.body_relations, settings.exclude_body_relations)
        self._cycle_counter = CycleCounter(context, None if family.forward_only else heads)
        self._floor = max(1, settings.min_support)

    def waves(self) -> Iterator[list[Rule]]:
        """Short cycles come first, and among them the cheap ones."""
        if not self._is_head.any():
            return
        family, settings = self._family, self._settings
        roles = (self._is_head * AS_HEAD + self._in_body * IN_BODY).astype(np.int32)
        if family.forward_only:
            roles[:] = AS_HEAD | IN_BODY  # relative support compares with all rules, chosen or not
        walked_from = np.flatnonzero(roles & AS_HEAD).tolist()
        enumerator = self._context.choose_enumerator(walked_from, family.lengths[-1] - 1)
        most = 0
        for length in family.lengths:
            wanted = CycleFilter(roles, length, family.forward_only, parts=1, part=0)
            frequent = frequent_cycles(
                self._cycle_counter, wanted, self._floor, enumerator, settings.max_memory
            )
            cycles = frequent.cycles[self._has_a_chosen_rule(frequent.cycles)]
            most = max(most, frequent.max_instances)
            self._filter_counts.record(
                family.description.format(f"{self._floor:,}"), len(cycles), self._advice(most)
            )
            for wave in self._in_waves(cycles):
                yield self._finish(wave, frequent.forward_weight)

    def _has_a_chosen_rule(self, cycles: Ids) -> Flags:
        barred = ~self._in_body[cycles >> 1]
        others_barred = barred.sum(axis=1, keepdims=True) > barred
        chosen: Flags = (self._is_head[cycles >> 1] & ~others_barred).any(axis=1)
        return chosen

    def _advice(self, most: int) -> str:
        if 0 < most < self._floor:
            return f"The highest is {most:,}: try --min-support {max(1, most // 2)}."
        return advice_among(
            {
                "a lower --min-support": most > 0 and self._floor > 1,
                "--max-atoms 4": self._family.lengths[-1] < 4,
                "more relations": not (self._is_head.all() and self._in_body.all()),
            }
        )

    def _in_waves(self, cycles: Ids) -> list[Ids]:
        limited = self._settings.time_limit is not None or self._settings.max_memory is not None
        costs = self._cycle_counter.costs(cycles)
        order = np.argsort(costs, kind="stable")
        wave = np.cumsum(costs[order]) // (_SMALL_BATCH_COST if limited else _BATCH_COST)
        return np.split(cycles[order], np.flatnonzero(run_starts(wave)))[1:]

    def _finish(self, cycles: Ids, forward_weight: int) -> list[Rule]:
        cycle_counter, settings, family = self._cycle_counter, self._settings, self._family
        chains = chains_of(count_instances(cycle_counter, cycles, family.top_types, self._floor))
        chosen = self._is_head[chains.head] & self._in_body[chains.steps >> 1].all(axis=1)
        chains = chains.take(chosen & runs_one_way(chains) if family.forward_only else chosen)
        self._filter_counts.record(
            "rules with the chosen relations", len(chains.head), "Allow more relations."
        )
        covered = (
            chains.support >= settings.min_head_coverage * cycle_counter.snapshot.relation_sizes[chains.head]
        )
        self._note(covered, "head coverage", settings.min_head_coverage, "--min-head-coverage")
        chains = chains.take(covered)

        sizes = count_denominators(cycle_counter, chains)
        confidence = ratios(chains.support, sizes.standard)
        passed = ratios(chains.support, sizes.pca) >= settings.min_pca
        self._note(passed, "PCA confidence", settings.min_pca, "--min-pca")
        passed &= confidence >= settings.min_confidence
        self._note(passed, "standard confidence", settings.min_confidence, "--min-confidence")
        if settings.top is not None and settings.top < passed.sum():
            passed &= confidence >= np.partition(confidence[passed], -settings.top)[-settings.top]

        chains, sizes = chains.take(passed), sizes.take(passed)
        measures = family.measures(cycle_counter, chains, sizes, forward_weight)
        return as_rules(cycle_counter.snapshot, chains, (sizes.standard, sizes.pca), family.method, measures)

    def _note(self, passed: Flags, measure: str, floor: float, flag: str) -> None:
        if floor:
            what = f"rules with a {measure} of at least {floor:g}"
            self._filter_counts.record(what, int(passed.sum()), f"Try a lower {flag}.")
