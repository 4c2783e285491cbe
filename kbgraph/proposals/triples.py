"""Triples of names as facts of integers."""

from collections.abc import Collection

import numpy as np

from kbgraph.graph.arrays import Flags, row_numbers
from kbgraph.graph.graph import Facts, Graph
from kbgraph.proposals.proposal import Triple


def encoded(graph: Graph, triples: Collection[Triple]) -> tuple[Facts, Flags]:
    """The triples whose three names the graph has, in the given order, and which those are."""
    relation = graph.relations.ids_of(triple[1] for triple in triples)
    subject, target = (graph.entities.ids_of(triple[side] for triple in triples) for side in (0, 2))
    known = (relation >= 0) & (subject >= 0) & (target >= 0)
    return Facts(relation[known], subject[known], target[known]), known


def is_among(facts: Facts, others: Facts) -> Flags:
    count = len(facts.relation)
    if not len(others.relation):
        return np.zeros(count, dtype=np.bool_)
    numbers = row_numbers(np.concatenate([np.stack(facts, axis=1), np.stack(others, axis=1)]))
    return np.isin(numbers[:count], numbers[count:])
