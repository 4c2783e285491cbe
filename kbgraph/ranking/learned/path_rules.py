"""Mines the ranker's own path rules, such as "spouse, livesIn gives livesIn".

Each head step gets a trie of paths, with confidences estimated from samples.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from kbgraph import progress
from kbgraph.counting.union import Marks, new_marks
from kbgraph.graph.adjacency import Adjacency, EdgeIndex
from kbgraph.graph.arrays import Flags, Floats, Ids, Longs
from kbgraph.graph.compiled import as_int64, kernel
from kbgraph.graph.steps import inverse
from kbgraph.ranking.learned.path_search import Path, frequent_paths
from kbgraph.ranking.learned.path_trie import (
    BINS,
    ENTITY,
    Trie,
    Walk,
    begin,
    bin_of,
    extend,
    mark_neighbours,
    new_walk,
)
from kbgraph.rules.rule import SMOOTHING
from kbgraph.shards import Arrays, Executor, shard_function

# Columns of a node's counts. Ends and hits have one for each bin.
_ENDS = 0
_HITS = BINS
_EDGES = 2 * BINS
_PRIOR_HITS = 1.5  # how strongly a bin is drawn towards its path's confidence
_MAX_SOURCES = 4000
_MIN_SOURCES = 24
_MIN_CONFIDENCE = 0.001
_HEADS_PER_SHARD = 4
# The names of a trie's arrays in stored rankers, in the order of its fields.
_STORED_NAMES = ("step", "depth", "after", "confidence", "standard", "by_band")


class PathBudget(NamedTuple):
    """Limits the work of mining and following the path rules of one head step."""

    facts: int  # sampled to find paths
    paths: int  # measured
    edges_per_sample: int  # walked to measure the paths that share a first step
    edges_per_query: int  # that the paths which are kept may cost together


def mine_tries(
    shared: Arrays, executor: Executor, heads: Sequence[int], path_budget: PathBudget
) -> dict[int, Trie]:
    """`shared` is a snapshot's."""
    groups = [heads[start : start + _HEADS_PER_SHARD] for start in range(0, len(heads), _HEADS_PER_SHARD)]
    shards = [{"heads": np.array(group), "path_budget": np.array(path_budget)} for group in groups]
    tries: dict[int, Trie] = {}
    with progress.task("Learning paths", len(heads)) as advance:
        for group, result in zip(groups, executor.map(_trie_shard, shared, shards), strict=True):
            tries |= {head: unpacked(result, head) for head in group}
            advance(len(group))
    return tries


def packed(trie: Trie, head: int) -> Arrays:
    return {f"{name}{head}": column for name, column in zip(_STORED_NAMES, trie, strict=True)}


def unpacked(arrays: Arrays, head: int) -> Trie:
    return Trie(*(arrays[f"{name}{head}"] for name in _STORED_NAMES))


def paths_of(trie: Trie) -> list[Path]:
    paths: list[Path] = []
    for step, depth in zip(trie.step.tolist(), trie.depth.tolist(), strict=True):
        paths.append((*paths[-1][: depth - 1], step) if paths else (step,))
    return paths


def trie_of(paths: Iterable[Path]) -> Trie:
    """With all confidences at 0."""
    nodes = sorted({path[:length] for path in paths for length in range(1, len(path) + 1)})
    after = np.full(len(nodes), len(nodes), dtype=np.int32)
    open_nodes: list[int] = []
    for position, node in enumerate(nodes):
        while len(open_nodes) >= len(node):
            after[open_nodes.pop()] = position
        open_nodes.append(position)
    return Trie(
        np.array([node[-1] for node in nodes], dtype=np.int32),
        np.array([len(node) for node in nodes], dtype=np.int32),
        after,
        np.zeros(len(nodes), dtype=np.float32),
        np.zeros(len(nodes), dtype=np.float32),
        np.zeros((len(nodes), BINS), dtype=np.float32),
    )


def pruned(trie: Trie, is_rule: Flags) -> Trie:
    """Only the chosen nodes, and those on the way to them."""
    rules_before = np.concatenate([[0], np.cumsum(is_rule)])
    kept = rules_before[trie.after] > rules_before[:-1]
    after = np.concatenate([[0], np.cumsum(kept)]).astype(np.int32)[trie.after]
    measured = trie._replace(
        after=after, confidence=trie.confidence * is_rule, standard=trie.standard * is_rule
    )
    return Trie._make(column[kept] for column in measured)


@shard_function
def _trie_shard(shared: Arrays, shard: Arrays) -> Arrays:
    adjacency = Adjacency.from_arrays(shared)
    edge_index = EdgeIndex.from_arrays(shared)
    path_budget = PathBudget(*shard["path_budget"].tolist())
    walk = new_walk(adjacency.entity_count)
    known = new_marks(adjacency.entity_count)
    result: Arrays = {}
    for head in shard["heads"].tolist():
        random = np.random.default_rng(head)
        sources, targets = adjacency.pairs(head)
        sample = np.sort(random.permutation(np.flatnonzero(sources != targets))[: path_budget.facts])
        paths, gains = frequent_paths(
            adjacency, edge_index, head, (sources[sample], targets[sample]), path_budget.paths
        )
        trie = trie_of(paths)
        edges = _measure(adjacency, trie, head, path_budget, random, walk, known)
        gain_of = dict(zip(paths, gains.tolist(), strict=True))
        gains = np.array([gain_of.get(path, 0) for path in paths_of(trie)]) * (
            trie.confidence >= _MIN_CONFIDENCE
        )
        result |= packed(pruned(trie, _within_budget(gains, edges, path_budget.edges_per_query)), head)
    return result


def _within_budget(gains: Floats, costs: Floats, edge_budget: int) -> Flags:
    """The paths with the most gain for their cost, as far as the budget goes."""
    order = np.argsort(-gains / (costs + 1), kind="stable")
    chosen = gains > 0
    chosen[order[np.cumsum(costs[order]) > edge_budget]] = False
    return chosen


def _measure(
    adjacency: Adjacency,
    trie: Trie,
    head: int,
    path_budget: PathBudget,
    random: np.random.Generator,
    walk: Walk,
    known: Marks,
) -> Floats:
    """Fills in the trie's confidences, and returns each node's cost in edges for a typical query."""
    has_head = np.zeros(adjacency.entity_count, dtype=np.bool_)
    has_head[adjacency.reached_by(inverse(head))] = True
    counts = np.zeros((2, len(trie.step), _EDGES + 1), dtype=np.int64)
    scale = np.zeros((2, len(trie.step)))
    for root in np.flatnonzero(trie.depth == 1).tolist():
        starts = adjacency.reached_by(inverse(int(trie.step[root])))
        for stratum, sources in enumerate((starts[has_head[starts]], starts[~has_head[starts]])):
            sample = random.choice(sources, min(len(sources), _MAX_SOURCES), replace=False)
            edge_budget = path_budget.edges_per_sample // (4 if stratum else 1)
            used = _count_ends(adjacency, trie, root, head, sample, edge_budget, walk, known, counts[stratum])
            scale[stratum, root : trie.after[root]] = len(sources) / max(used, 1)
    ends = counts[0, :, _ENDS:_HITS]
    hits = counts[0, :, _HITS:_EDGES]
    others = counts[1, :, _ENDS:_HITS].sum(axis=1) * scale[1] / np.maximum(scale[0], 1)
    trie.confidence[:] = hits.sum(axis=1) / (ends.sum(axis=1) + SMOOTHING)
    trie.standard[:] = hits.sum(axis=1) / (ends.sum(axis=1) + SMOOTHING + others)
    overall = trie.confidence[:, None]
    prior_ends = np.minimum(_PRIOR_HITS / (overall + 1e-9), 20) + SMOOTHING
    trie.by_bin[:] = (hits + prior_ends * overall) / (ends + prior_ends)
    edges: Floats = counts[0, :, _EDGES] * scale[0] / max(1, has_head.sum())
    return edges


@kernel
def _count_ends(
    adjacency: Adjacency,
    trie: Trie,
    root: int,
    head: int,
    sources: Ids,
    edge_budget: int,
    walk: Walk,
    known: Marks,
    counts: Longs,
) -> int:
    """Walk the paths under `root` from one source after another, and return how many the budget allowed."""
    for used in range(len(sources)):
        if edge_budget < 0 and used >= _MIN_SOURCES:
            return used
        stamp = mark_neighbours(adjacency, as_int64(sources[used]), head, known)
        begin(walk, as_int64(sources[used]))
        node = root
        while node < trie.after[root]:
            before = walk.size[-1]
            depth = as_int64(trie.depth[node])
            ends = extend(walk, adjacency, depth, as_int64(trie.step[node]))
            for each in range(ends):
                bin_number = bin_of(walk.probability[depth, each])
                counts[node, _ENDS + bin_number] += 1
                counts[node, _HITS + bin_number] += (
                    known.stamp_of[np.uint32(walk.frontier[depth, each, ENTITY])] == stamp
                )
            counts[node, _EDGES] += walk.size[-1] - before + 2 * ends
            node = node + 1 if ends else trie.after[node]
        edge_budget -= walk.size[-1]
    return len(sources)
