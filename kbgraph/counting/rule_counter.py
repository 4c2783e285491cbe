"""Counts the support and the body sizes of given rules, in parallel on an executor."""

from collections.abc import Iterator

import numpy as np

from kbgraph import progress
from kbgraph.counting.body_counts import count_bodies, new_workspace
from kbgraph.counting.hub_paths import are_long_paths, hub_path_shard, steps_of
from kbgraph.counting.rule_rows import NO_ATOM, RuleRows
from kbgraph.graph.adjacency import Adjacency
from kbgraph.graph.arrays import Flags, Floats, Longs, run_starts
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import relation_of, step_of
from kbgraph.shards import Arrays, Executor, shard_function

UNLIMITED = np.iinfo(np.int64).max

_VISITS_PER_FACT = 200
_SHARDS_PER_WORKER = 12
_MAX_WORK_PER_SHARD = 2e7  # in facts touched: well under a second
_MIN_WORK_PER_SHARD = 2e5


def limit_for(support: Longs, min_confidence: float) -> Longs:
    """A denominator above this cannot give a confidence of `min_confidence`."""
    if min_confidence <= 0:
        return np.full(len(support), UNLIMITED)
    return np.minimum(support / min_confidence + 1, 2.0**62).astype(np.int64)


def shard_size(costs: Floats, parallelism: int) -> float:
    """The cost of a shard such that there are enough for every worker, and each is short."""
    share = float(costs.sum()) / (parallelism * _SHARDS_PER_WORKER)
    return min(max(share, _MIN_WORK_PER_SHARD), _MAX_WORK_PER_SHARD)


def balanced_ranges(costs: Floats, parallelism: int) -> Iterator[slice]:
    """Consecutive ranges of about one shard's cost each."""
    size = shard_size(costs, parallelism)
    starts = np.flatnonzero(run_starts((np.cumsum(costs) - costs) // size)).tolist()
    return map(slice, starts, [*starts[1:], len(costs)])


class RuleCounter:
    """Measures rules of any shape on one snapshot. With `distinct`, variables take different entities."""

    def __init__(self, snapshot: Snapshot, executor: Executor, *, distinct: bool) -> None:
        self._snapshot = snapshot
        self._executor = executor
        self._distinct = np.array(distinct)

    def supports(self, rules: RuleRows) -> Longs:
        """The size of the body with the head added to it."""
        with_head = np.concatenate([rules, rules[:, :1]], axis=1)
        everywhere = np.ones(len(rules), dtype=np.bool_)
        return self._sizes(
            "Counting support", with_head, everywhere, np.full(len(rules), UNLIMITED), pca=False
        )

    def pca_body_sizes(self, rules: RuleRows, limit: Longs) -> Longs:
        """Exact up to `limit`, and some larger number beyond it."""
        from_subject = self._snapshot.subject_is_functional[rules[:, 0, 0]]
        return self._sizes("Counting PCA bodies", rules, from_subject, limit, pca=True)

    def body_sizes(self, rules: RuleRows, limit: Longs) -> Longs:
        """Exact up to `limit`, and some larger number beyond it."""
        return self._sizes("Counting bodies", rules, np.ones(len(rules), dtype=np.bool_), limit, pca=False)

    def _sizes(self, title: str, rules: RuleRows, from_subject: Flags, limit: Longs, *, pca: bool) -> Longs:
        # Rules with one body and one source become neighbours, so that they share their counts.
        has_constant = rules[:, 0, 1:].max(axis=1) >= 0
        keys = [from_subject, has_constant, *rules[:, 1:].reshape(len(rules), 3 * (rules.shape[1] - 1)).T]
        order = np.lexsort(keys[::-1])
        same_body = ~run_starts(*(key[order] for key in keys))
        rules = rules[order]
        limit = limit[order]

        body_relations = rules[:, 1:, 0]
        facts = np.where(body_relations == NO_ATOM, 0, self._snapshot.relation_sizes[body_relations])
        max_visits = np.where(are_long_paths(rules), _VISITS_PER_FACT * facts.sum(axis=1), UNLIMITED)
        costs = np.minimum(facts.sum(axis=1), limit).astype(np.float64) + 100
        per_rule = {
            "rules": rules,
            "from_subject": from_subject[order],
            "same_body": same_body,
            "limit": limit,
            "max_visits": max_visits,
        }
        parts = list(balanced_ranges(costs, self._executor.parallelism))
        fixed = {"distinct": self._distinct, "pca": np.array(pca)}
        shards = [fixed | {name: column[part] for name, column in per_rule.items()} for part in parts]
        sizes = np.empty(len(rules), dtype=np.int64)
        with progress.task(title, float(costs.sum())) as advance:
            for part, result in zip(
                parts, self._executor.map(_body_shard, self._snapshot.shared, shards), strict=True
            ):
                sizes[order[part]] = result["counts"]
                advance(float(costs[part].sum()))
        if len(via_hub := np.flatnonzero(sizes[order] < 0)):
            sizes[order[via_hub]] = self._hub_path_sizes(
                rules[via_hub], from_subject[order[via_hub]], pca=pca
            )
        return sizes

    def _hub_path_sizes(self, paths: RuleRows, from_subject: Flags, *, pca: bool) -> Longs:
        steps = steps_of(paths, from_subject)
        known = step_of(paths[:, 0, 0], ~from_subject) if pca else np.full(len(paths), -1)
        per_rule: Arrays = {
            "steps": steps,
            "sizes": self._snapshot.relation_sizes[relation_of(steps)],
            "known": known,
        }
        shards = [
            {"distinct": self._distinct} | {name: column[part] for name, column in per_rule.items()}
            for part in balanced_ranges(10.0 * per_rule["sizes"].sum(axis=1), self._executor.parallelism)
        ]
        results = self._executor.map(hub_path_shard, self._snapshot.shared, shards)
        return np.concatenate([result["counts"] for result in results])


@shard_function
def _body_shard(shared: Arrays, shard: Arrays) -> Arrays:
    adjacency = Adjacency.from_arrays(shared)
    rules = shard["rules"]
    counts = np.empty(len(rules), dtype=np.int64)
    count_bodies(
        adjacency,
        rules,
        shard["from_subject"],
        shard["same_body"],
        shard["limit"],
        shard["max_visits"],
        bool(shard["pca"]),
        bool(shard["distinct"]),
        new_workspace(adjacency, rules.shape[1]),
        counts,
    )
    return {"counts": counts}
