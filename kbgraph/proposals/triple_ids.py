"""Converts between triples of names, as proposals have them, and facts of integers, as algorithms do."""

from collections.abc import Collection

import numpy as np

from kbgraph.graph.arrays import Flags, Longs
from kbgraph.graph.graph import Facts, Graph
from kbgraph.proposals.proposal import Triple


def encoded(graph: Graph, triples: Collection[Triple]) -> tuple[Facts, Flags]:
    """The triples whose three names the graph has, in the given order, and which those are."""
    relation = graph.relations.ids_of(triple[1] for triple in triples)
    subject, target = (graph.entities.ids_of(triple[side] for triple in triples) for side in (0, 2))
    known = (relation >= 0) & (subject >= 0) & (target >= 0)
    return Facts(relation[known], subject[known], target[known]), known


def decoded(graph: Graph, facts: Facts) -> list[Triple]:
    subjects = graph.entities.take(facts.subject)
    objects = graph.entities.take(facts.object)
    return list(zip(subjects, graph.relations.take(facts.relation), objects, strict=True))


def is_among(facts: Facts, others: Facts) -> Flags:
    found = np.zeros(len(facts.relation), dtype=np.bool_)
    for relation in np.unique(facts.relation).tolist():
        mine = facts.relation == relation
        theirs = others.relation == relation
        found[mine] = np.isin(_pairs(facts, mine), _pairs(others, theirs))
    return found


def _pairs(facts: Facts, chosen: Flags) -> Longs:
    return facts.subject[chosen].astype(np.int64) << 32 | facts.object[chosen]
