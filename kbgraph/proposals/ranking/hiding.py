"""Graphs with some facts hidden. The same graph always gives the same ones."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kbgraph.graph.arrays import Flags, Ids
from kbgraph.graph.graph import Facts, Graph
from kbgraph.graph.snapshot import Snapshot

FOLDS = 10


def split(graph: Graph, is_hidden: Flags) -> tuple[Snapshot, Facts]:
    """The rest of the graph, in which entities and relations keep their ids, and the hidden facts."""
    return Snapshot(replace(graph, facts=graph.facts.take(~is_hidden))), graph.facts.take(is_hidden)


def folds(snapshot: Snapshot, *, by_pair: float = 0, by_slot: float = 0) -> Iterator[tuple[Snapshot, Facts]]:
    """Each fact is hidden in one of FOLDS graphs.

    Facts tend to be missing together. So for the share `by_pair` of the pairs of entities, all facts
    between the two are hidden at once, and for the share `by_slot` all of an entity's values for a relation.
    """
    random, (relation, subject, target) = np.random.default_rng(FOLDS), snapshot.graph.facts
    fold = random.integers(FOLDS, size=len(subject))
    owner = np.where(snapshot.subject_is_functional[relation], subject, target)

    def tie(share: float, first: Ids, second: Ids) -> None:
        group = np.unique(first.astype(np.int64) << 32 | second, return_inverse=True)[1]
        tied = (random.random(len(group)) < share)[group]
        fold[tied] = random.integers(FOLDS, size=len(group))[group[tied]]

    if by_pair:
        tie(by_pair, np.minimum(subject, target), np.maximum(subject, target))
    if by_slot:
        tie(by_slot, relation, owner)
    for number in range(FOLDS):
        yield split(snapshot.graph, fold == number)
