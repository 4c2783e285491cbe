"""Runs the counting of many cycles or chains in parallel, for each stage of the search."""

from collections.abc import Iterator

import numpy as np

from kbgraph import progress
from kbgraph.counting.rule_counter import balanced_ranges
from kbgraph.graph.arrays import Floats, Ids, Integers
from kbgraph.graph.steps import relation_of
from kbgraph.mining.context import Context
from kbgraph.mining.cycles.type_index import index_types
from kbgraph.shards import Arrays, ShardFunction

_COST_PER_FACT = 3.0
_COST_PER_PATTERN = 5_000.0


class CycleCounter:
    """Spreads rows of steps over an executor's shards, with the arrays that all of them need."""

    def __init__(self, context: Context, soft_heads: Integers | None = None) -> None:
        """Types are indexed for counting only with `soft_heads`, the relations that get a soft confidence."""
        self.snapshot = context.snapshot
        self.executor = context.executor
        self.shared = self.snapshot.shared
        if soft_heads is not None and len(self.snapshot.graph.types.subject):
            self.shared = self.shared | index_types(self.snapshot, soft_heads)._asdict()

    def costs(self, patterns: Ids) -> Floats:
        """Of extracting and counting each row of steps."""
        facts: Floats = self.snapshot.relation_sizes[relation_of(patterns)].sum(axis=1)
        return facts * _COST_PER_FACT + _COST_PER_PATTERN

    def map(
        self, title: str, function: ShardFunction, costs: Floats, columns: Arrays, **fixed: int
    ) -> Iterator[tuple[slice, Arrays]]:
        """Cut `columns`, which include "steps", into shards. Each gets its steps' relation sizes too."""
        columns = {**columns, "sizes": self.snapshot.relation_sizes[relation_of(columns["steps"])]}
        parts = list(balanced_ranges(costs, self.executor.parallelism))
        shards = [
            {name: np.array(value) for name, value in fixed.items()}
            | {name: np.ascontiguousarray(column[part]) for name, column in columns.items()}
            for part in parts
        ]
        with progress.task(title, float(costs.sum())) as advance:
            for part, result in zip(parts, self.executor.map(function, self.shared, shards), strict=True):
                advance(float(costs[part].sum()))
                yield part, result
