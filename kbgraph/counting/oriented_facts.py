"""A relation's facts, arranged so that what joins the two ends of each can be found cheaply.

The end with more neighbours is the fact's *anchor*; the other is its *walker*. Only the walker's
neighbours are visited, and each is looked up among the anchor's. Facts with one anchor adjoin, so
the anchor's neighbours are indexed once for all of them, or merely searched if that is cheaper.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.adjacency import Adjacency, EdgeIndex, all_edges_of, edges_of, lower_bound
from kbgraph.graph.arrays import Flags, Ids
from kbgraph.graph.compiled import as_int64, inlined, kernel

SEARCH_COST = 8  # of one binary search, in index entries written


class OrientedFacts(NamedTuple):
    anchor: Ids
    walker: Ids
    high_is_subject: Flags

    def part(self, number: int, parts: int) -> "OrientedFacts":
        start, end = (len(self.anchor) * each // parts for each in (number, number + 1))
        return OrientedFacts(self.anchor[start:end], self.walker[start:end], self.high_is_subject[start:end])


def oriented_facts(adjacency: Adjacency, edge_index: EdgeIndex, relation: int, size: int) -> OrientedFacts:
    """`size` is the number of the relation's facts."""
    facts = OrientedFacts(np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.bool_))
    _arrange(adjacency, edge_index, relation, facts)
    return facts


@kernel
def _arrange(adjacency: Adjacency, edge_index: EdgeIndex, relation: int, facts: OrientedFacts) -> None:
    anyone, count = len(adjacency.first_group) - 2, 0
    for step in range(2 * relation, 2 * relation + 2):
        first, stop = edges_of(adjacency, anyone, step ^ 1)
        for each in range(first, stop):
            anchor = as_int64(adjacency.neighbour[each])
            start, end = edges_of(adjacency, anchor, step)
            for edge in range(start, end):
                walker = as_int64(adjacency.neighbour[edge])
                # On a tie the subject is the anchor.
                if degree(edge_index, anchor) >= degree(edge_index, walker) + (step & 1):
                    facts.anchor[count], facts.walker[count] = anchor, walker
                    facts.high_is_subject[count] = not step & 1
                    count += 1


@inlined
def degree(edge_index: EdgeIndex, entity: int) -> int:
    return as_int64(edge_index.edge_offset[entity + 1] - edge_index.edge_offset[entity])


@inlined
def index_if_worthwhile(edge_index: EdgeIndex, facts: OrientedFacts, first: int, edge_to: Ids) -> bool:
    """Index the neighbours of the anchor whose facts begin at `first`, unless searching is cheaper."""
    anchor, fact, lookups = as_int64(facts.anchor[first]), first, 0
    while fact < len(facts.anchor) and facts.anchor[fact] == anchor:
        lookups += degree(edge_index, facts.walker[fact])
        fact += 1
    if lookups * SEARCH_COST < degree(edge_index, anchor):
        return False
    index_neighbours(edge_index, anchor, edge_to)
    return True


@inlined
def index_neighbours(edge_index: EdgeIndex, anchor: int, edge_to: Ids) -> None:
    start, end = all_edges_of(edge_index, anchor)
    for edge in range(end - 1, start - 1, -1):
        edge_to[np.uint32(edge_index.edge_target[edge])] = edge


@inlined
def first_edge_to(
    edge_index: EdgeIndex, start: int, end: int, entity: int, edge_to: Ids, indexed: bool
) -> int:
    """The first of the anchor's edges [start, end) that leads to `entity`, or `end`.

    `edge_to` starts at -1 and is never cleared: an entry left by another anchor lies outside the range.
    """
    if indexed:
        edge = as_int64(edge_to[np.uint32(entity)])
        return edge if start <= edge < end else end
    edge = lower_bound(edge_index.edge_target, start, end, entity)
    return edge if edge < end and edge_index.edge_target[edge] == entity else end
