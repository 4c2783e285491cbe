"""Orders a relation's facts so that what joins the two ends of each can be found cheaply.

As in triangle counting, a fact is oriented by degree: the end with more neighbours is `high`, the other
`low`. For "Ada livesIn London", only Ada's few neighbours are visited, and each is looked up among
London's. Facts with one high end adjoin, so its neighbours are indexed once for all of them, or merely
searched if that is cheaper.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.adjacency import Adjacency, EdgeIndex, all_edges_of, anyone_of, edges_of, lower_bound
from kbgraph.graph.arrays import Flags, Ids
from kbgraph.graph.compiled import as_int64, inlined, kernel
from kbgraph.graph.steps import backward, forward, inverse, is_backward

SEARCH_COST = 8  # of one binary search, in index entries written


class OrientedFacts(NamedTuple):
    """One relation's facts, each as its end of higher degree and its end of lower degree."""

    high: Ids
    low: Ids
    high_is_subject: Flags

    def part(self, number: int, parts: int) -> "OrientedFacts":
        start, end = (len(self.high) * each // parts for each in (number, number + 1))
        return OrientedFacts(self.high[start:end], self.low[start:end], self.high_is_subject[start:end])


def oriented_facts(adjacency: Adjacency, edge_index: EdgeIndex, relation: int, size: int) -> OrientedFacts:
    """`size` is the number of the relation's facts."""
    facts = OrientedFacts(np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.bool_))
    _arrange(adjacency, edge_index, relation, facts)
    return facts


@kernel
def _arrange(adjacency: Adjacency, edge_index: EdgeIndex, relation: int, facts: OrientedFacts) -> None:
    anyone = anyone_of(adjacency)
    count = 0
    for step in range(forward(relation), backward(relation) + 1):
        first, stop = edges_of(adjacency, anyone, inverse(step))
        for each in range(first, stop):
            high = as_int64(adjacency.neighbour[each])
            start, end = edges_of(adjacency, high, step)
            for edge in range(start, end):
                low = as_int64(adjacency.neighbour[edge])
                # On a tie the subject is the high end.
                if degree(edge_index, high) >= degree(edge_index, low) + is_backward(step):
                    facts.high[count] = high
                    facts.low[count] = low
                    facts.high_is_subject[count] = not is_backward(step)
                    count += 1


@inlined
def degree(edge_index: EdgeIndex, entity: int) -> int:
    return as_int64(edge_index.edge_offset[entity + 1] - edge_index.edge_offset[entity])


@inlined
def index_if_worthwhile(edge_index: EdgeIndex, facts: OrientedFacts, first: int, edge_to: Ids) -> bool:
    """Index the neighbours of the high end whose facts begin at `first`, unless searching is cheaper."""
    high = as_int64(facts.high[first])
    fact = first
    lookups = 0
    while fact < len(facts.high) and facts.high[fact] == high:
        lookups += degree(edge_index, facts.low[fact])
        fact += 1
    if lookups * SEARCH_COST < degree(edge_index, high):
        return False
    index_neighbours(edge_index, high, edge_to)
    return True


@inlined
def index_neighbours(edge_index: EdgeIndex, high: int, edge_to: Ids) -> None:
    start, end = all_edges_of(edge_index, high)
    for edge in range(end - 1, start - 1, -1):
        edge_to[np.uint32(edge_index.edge_target[edge])] = edge


@inlined
def first_edge_to(
    edge_index: EdgeIndex, start: int, end: int, entity: int, edge_to: Ids, indexed: bool
) -> int:
    """The first of the high end's edges [start, end) that leads to `entity`, or `end`.

    `edge_to` starts at -1 and is never cleared: an entry left by another high end lies outside the range.
    """
    if indexed:
        edge = as_int64(edge_to[np.uint32(entity)])
        return edge if start <= edge < end else end
    edge = lower_bound(edge_index.edge_target, start, end, entity)
    return edge if edge < end and edge_index.edge_target[edge] == entity else end
