"""A relation's facts, arranged so that what joins the two ends of each can be found cheaply.

The end with more neighbours is the fact's *anchor*; the other is its *walker*. Only the walker's
neighbours are visited, and each is looked up among the anchor's. Facts with one anchor adjoin, so
the anchor's neighbours are indexed once for all of them, or merely searched if that is cheaper.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.adjacency import Adjacency, Contacts, contacts_of, edges_of, lower_bound
from kbgraph.graph.arrays import Flags, Ids
from kbgraph.graph.compiled import inlined, kernel, wide

SEARCH_COST = 8  # of one binary search, in index entries written


class AnchoredFacts(NamedTuple):
    anchor: Ids
    walker: Ids
    anchor_is_subject: Flags

    def part(self, number: int, parts: int) -> "AnchoredFacts":
        start, end = (len(self.anchor) * each // parts for each in (number, number + 1))
        return AnchoredFacts(
            self.anchor[start:end], self.walker[start:end], self.anchor_is_subject[start:end]
        )


def anchored_facts(adjacency: Adjacency, contacts: Contacts, relation: int, size: int) -> AnchoredFacts:
    """`size` is the number of the relation's facts."""
    facts = AnchoredFacts(np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.bool_))
    _arrange(adjacency, contacts, relation, facts)
    return facts


@kernel
def _arrange(adjacency: Adjacency, contacts: Contacts, relation: int, facts: AnchoredFacts) -> None:
    anyone, count = len(adjacency.first_group) - 2, 0
    for step in range(2 * relation, 2 * relation + 2):
        first, stop = edges_of(adjacency, anyone, step ^ 1)
        for each in range(first, stop):
            anchor = wide(adjacency.neighbour[each])
            start, end = edges_of(adjacency, anchor, step)
            for edge in range(start, end):
                walker = wide(adjacency.neighbour[edge])
                # On a tie the subject is the anchor.
                if degree(contacts, anchor) >= degree(contacts, walker) + (step & 1):
                    facts.anchor[count], facts.walker[count] = anchor, walker
                    facts.anchor_is_subject[count] = not step & 1
                    count += 1


@inlined
def degree(contacts: Contacts, entity: int) -> int:
    return wide(contacts.first_contact[entity + 1] - contacts.first_contact[entity])


@inlined
def index_if_worthwhile(contacts: Contacts, facts: AnchoredFacts, first: int, edge_to: Ids) -> bool:
    """Index the neighbours of the anchor whose facts begin at `first`, unless searching is cheaper."""
    anchor, fact, lookups = wide(facts.anchor[first]), first, 0
    while fact < len(facts.anchor) and facts.anchor[fact] == anchor:
        lookups += degree(contacts, facts.walker[fact])
        fact += 1
    if lookups * SEARCH_COST < degree(contacts, anchor):
        return False
    index_contacts(contacts, anchor, edge_to)
    return True


@inlined
def index_contacts(contacts: Contacts, anchor: int, edge_to: Ids) -> None:
    start, end = contacts_of(contacts, anchor)
    for edge in range(end - 1, start - 1, -1):
        edge_to[np.uint32(contacts.contact[edge])] = edge


@inlined
def first_edge_to(contacts: Contacts, start: int, end: int, entity: int, edge_to: Ids, indexed: bool) -> int:
    """The first of the anchor's edges [start, end) that leads to `entity`, or `end`.

    `edge_to` starts at -1 and is never cleared: an entry left by another anchor lies outside the range.
    """
    if indexed:
        edge = wide(edge_to[np.uint32(entity)])
        return edge if start <= edge < end else end
    edge = lower_bound(contacts.contact, start, end, entity)
    return edge if edge < end and contacts.contact[edge] == entity else end
