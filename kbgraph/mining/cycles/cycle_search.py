"""The search that the methods `cycles` and `paths` share: from frequent cycles to finished rules."""

import logging
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kbgraph.graph.arrays import Flags, Ids, run_starts
from kbgraph.graph.steps import relation_of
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
from kbgraph.mining.methods import CommonSettings
from kbgraph.mining.relations import selected_relations
from kbgraph.rules.rule import Rule, best_first

_log = logging.getLogger("kbgraph")

# Cycles are finished in batches. Small ones lose little to a time limit, and hold few rules at once.
_BATCH_COST = 2e10
_SMALL_BATCH_COST = 2e7


@dataclass(frozen=True, kw_only=True)
class SearchSettings(CommonSettings):
    """The options that the methods `cycles` and `paths` have in common."""

    max_atoms: int = 3
    min_support: int = 1  # instances of the cycle
    min_head_coverage: float = 0.0
    min_head_size: int = 1
    min_confidence: float = 0.0
    min_pca: float = 0.0
    distinct: bool = True  # it always holds
    max_memory: int | None = None


class CycleMethod(NamedTuple):
    """What sets one method apart in the shared search: its cycles, its rules and its measures."""

    name: str
    lengths: range
    forward_only: bool  # only rules whose body runs one way, without types
    top_types: int
    description: str  # what reaches `min_support`, which takes the place of {}
    # The method's own. The last argument is the summed weight of all forward path rules of that length.
    measures: Callable[[CycleCounter, Chains, Denominators, int], Mapping[str, NDArray[Any]]]


def search(context: Context, settings: SearchSettings, method: CycleMethod) -> MinedRules:
    filter_counts = FilterCounts()
    rules = MinedRules()
    if settings.time_limit is not None:
        context = replace(context, executor=Deadline(context.executor, settings.time_limit))
    try:
        for batch in _Search(context, settings, method, filter_counts).batches():
            rules += batch
            if settings.top is not None:
                rules[:] = sorted(rules, key=best_first)[: settings.top]
    except TimeUpError:
        rules.partial = True
    if not rules and not rules.partial and context.gives_advice:
        _log.warning(filter_counts.explanation())
    return rules


class _Search:
    def __init__(
        self, context: Context, settings: SearchSettings, method: CycleMethod, filter_counts: FilterCounts
    ) -> None:
        self._context = context
        self._settings = settings
        self._method = method
        self._filter_counts = filter_counts
        snapshot = context.snapshot
        heads = head_relations(
            snapshot, settings.heads, settings.exclude_heads, settings.min_head_size, filter_counts
        )
        self._is_head = np.isin(np.arange(len(snapshot.relation_sizes)), heads)
        self._in_body = selected_relations(snapshot, settings.body_relations, settings.exclude_body_relations)
        self._cycle_counter = CycleCounter(context, None if method.forward_only else heads)
        self._min_support = max(1, settings.min_support)

    def batches(self) -> Iterator[list[Rule]]:
        """Short cycles come first, and among them the cheap ones."""
        if not self._is_head.any():
            return
        method = self._method
        settings = self._settings
        roles = (self._is_head * AS_HEAD + self._in_body * IN_BODY).astype(np.int32)
        if method.forward_only:
            roles[:] = AS_HEAD | IN_BODY  # relative support compares with all rules, chosen or not
        walked_from = np.flatnonzero(roles & AS_HEAD).tolist()
        enumerator = self._context.choose_enumerator(walked_from, method.lengths[-1] - 1)
        max_instances = 0
        for length in method.lengths:
            cycle_filter = CycleFilter(roles, length, method.forward_only, parts=1, part=0)
            frequent = frequent_cycles(
                self._cycle_counter, cycle_filter, self._min_support, enumerator, settings.max_memory
            )
            cycles = frequent.cycles[self._has_a_chosen_rule(frequent.cycles)]
            max_instances = max(max_instances, frequent.max_instances)
            self._filter_counts.record(
                method.description.format(f"{self._min_support:,}"), len(cycles), self._advice(max_instances)
            )
            for batch in self._in_batches(cycles):
                yield self._finish(batch, frequent.forward_weight)

    def _has_a_chosen_rule(self, cycles: Ids) -> Flags:
        excluded = ~self._in_body[relation_of(cycles)]
        others_excluded = excluded.sum(axis=1, keepdims=True) > excluded
        chosen: Flags = (self._is_head[relation_of(cycles)] & ~others_excluded).any(axis=1)
        return chosen

    def _advice(self, max_instances: int) -> str:
        if 0 < max_instances < self._min_support:
            return f"The highest is {max_instances:,}: try --min-support {max(1, max_instances // 2)}."
        return advice_among(
            {
                "a lower --min-support": max_instances > 0 and self._min_support > 1,
                "--max-atoms 4": self._method.lengths[-1] < 4,
                "more relations": not (self._is_head.all() and self._in_body.all()),
            }
        )

    def _in_batches(self, cycles: Ids) -> list[Ids]:
        limited = self._settings.time_limit is not None or self._settings.max_memory is not None
        costs = self._cycle_counter.costs(cycles)
        order = np.argsort(costs, kind="stable")
        batch = np.cumsum(costs[order]) // (_SMALL_BATCH_COST if limited else _BATCH_COST)
        return np.split(cycles[order], np.flatnonzero(run_starts(batch)))[1:]

    def _finish(self, cycles: Ids, forward_weight: int) -> list[Rule]:
        cycle_counter = self._cycle_counter
        settings = self._settings
        method = self._method
        chains = chains_of(count_instances(cycle_counter, cycles, method.top_types, self._min_support))
        chosen = self._is_head[chains.head] & self._in_body[relation_of(chains.steps)].all(axis=1)
        chains = chains.take(chosen & runs_one_way(chains) if method.forward_only else chosen)
        self._filter_counts.record(
            "rules with the chosen relations", len(chains.head), "Allow more relations."
        )
        covered = (
            chains.support >= settings.min_head_coverage * cycle_counter.snapshot.relation_sizes[chains.head]
        )
        self._record_threshold(covered, "head coverage", settings.min_head_coverage, "--min-head-coverage")
        chains = chains.take(covered)

        sizes = count_denominators(cycle_counter, chains)
        confidence = ratios(chains.support, sizes.standard)
        passed = ratios(chains.support, sizes.pca) >= settings.min_pca
        self._record_threshold(passed, "PCA confidence", settings.min_pca, "--min-pca")
        passed &= confidence >= settings.min_confidence
        self._record_threshold(passed, "standard confidence", settings.min_confidence, "--min-confidence")
        if settings.top is not None and settings.top < passed.sum():
            passed &= confidence >= np.partition(confidence[passed], -settings.top)[-settings.top]

        chains = chains.take(passed)
        sizes = sizes.take(passed)
        measures = method.measures(cycle_counter, chains, sizes, forward_weight)
        return as_rules(cycle_counter.snapshot, chains, (sizes.standard, sizes.pca), method.name, measures)

    def _record_threshold(self, passed: Flags, measure: str, threshold: float, flag: str) -> None:
        if threshold:
            what = f"rules with a {measure} of at least {threshold:g}"
            self._filter_counts.record(what, int(passed.sum()), f"Try a lower {flag}.")
