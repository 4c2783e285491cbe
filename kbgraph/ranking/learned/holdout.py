"""Hides some of a graph's facts, so that a model can be trained or tested on finding them again.

The same graph always gives the same folds.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kbgraph.graph.arrays import Flags, Longs, places_in_runs
from kbgraph.graph.graph import Facts, Graph
from kbgraph.graph.hashes import combined, text_hashes
from kbgraph.graph.snapshot import Snapshot

FOLDS = 10
VISIBLE_SHARE = 1 - 1 / FOLDS


def split(graph: Graph, is_hidden: Flags) -> tuple[Snapshot, Facts]:
    """The rest of the graph, in which entities and relations keep their ids, and the hidden facts."""
    return Snapshot(replace(graph, facts=graph.facts.take(~is_hidden))), graph.facts.take(is_hidden)


def stable_fold_numbers(graph: Graph) -> Longs:
    """A fold for each fact, from the names of its ends, so that an edit elsewhere does not move it.

    Facts between the same two entities get consecutive folds: a marriage is never hidden from both sides.
    """
    _, subject, target = graph.facts
    first = np.minimum(subject, target)
    second = np.maximum(subject, target)
    names = text_hashes(graph.entities.array)
    numbers = (combined(names[first], names[second]) % np.uint64(FOLDS)).astype(np.int64)
    order = np.lexsort((second, first))
    numbers[order] += places_in_runs(first[order], second[order])
    return numbers % FOLDS


def folds(snapshot: Snapshot, *, by_pair: float = 0) -> Iterator[tuple[Snapshot, Facts]]:
    """Each fact is hidden in one of FOLDS graphs.

    For the share `by_pair` of the pairs of entities, all facts between the two are hidden together.
    """
    random = np.random.default_rng(FOLDS)
    (_, subject, target) = snapshot.graph.facts
    fold = random.integers(FOLDS, size=len(subject))
    if by_pair:
        ends = np.minimum(subject, target).astype(np.int64) << 32 | np.maximum(subject, target)
        pair = np.unique(ends, return_inverse=True)[1]
        tied = (random.random(len(pair)) < by_pair)[pair]
        fold[tied] = random.integers(FOLDS, size=len(pair))[pair[tied]]
    for number in range(FOLDS):
        yield split(snapshot.graph, fold == number)
