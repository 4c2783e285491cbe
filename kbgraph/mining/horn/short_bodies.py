"""Counts the support of all bodies of one or two atoms at once, by walking out from each head fact."""

from kbgraph.counting.hash_counter import CountTable, add, add_once, is_full
from kbgraph.counting.oriented_facts import OrientedFacts, first_edge_to, index_if_worthwhile
from kbgraph.graph.adjacency import EdgeIndex, all_edges_of, end_of_neighbour
from kbgraph.graph.arrays import Ids
from kbgraph.graph.compiled import as_int64, inlined, kernel
from kbgraph.graph.steps import inverse, inverse_if
from kbgraph.mining.horn.body_shapes import Shape, key_of


@kernel
def count_short_bodies(
    edge_index: EdgeIndex, facts: OrientedFacts, distinct: bool, edge_to: Ids, counts: CountTable
) -> None:
    """Each fact adds 1 to every body that joins its subject to its object, however many matches it has."""
    edge_target = edge_index.edge_target
    edge_step = edge_index.edge_step
    indexed = False
    for fact in range(len(facts.high)):
        high = as_int64(facts.high[fact])
        low = as_int64(facts.low[fact])
        high_is_subject = facts.high_is_subject[fact]
        if fact == 0 or high != facts.high[fact - 1]:
            indexed = index_if_worthwhile(edge_index, facts, fact, edge_to)
        if is_full(counts):
            return
        if distinct and low == high:
            continue
        high_start, high_stop = all_edges_of(edge_index, high)
        start, end = all_edges_of(edge_index, low)
        for edge in range(start, end):
            middle = as_int64(edge_target[edge])
            out = as_int64(edge_step[edge])
            if middle == high:
                _count_direct(
                    edge_index,
                    edge,
                    end_of_neighbour(edge_index, edge, end),
                    as_int64(high_is_subject),
                    counts,
                )
            back = first_edge_to(edge_index, high_start, high_stop, middle, edge_to, indexed)
            if back == high_stop or (distinct and (middle == high or middle == low)):  # noqa: SIM109
                continue
            while back < high_stop and edge_target[back] == middle:
                from_subject, from_object = (
                    (edge_step[back], out) if high_is_subject else (out, edge_step[back])
                )
                add_once(counts, key_of(Shape.PATH.value, from_subject, inverse(from_object), 0), fact + 1)
                back += 1


@inlined
def _count_direct(edge_index: EdgeIndex, edge: int, end: int, flip: int, counts: CountTable) -> None:
    """The step of `edge`, alone and with each later step between the same two entities."""
    step = inverse_if(edge_index.edge_step[edge], flip)
    add(counts, key_of(Shape.DIRECT.value, step, 0, 0), 1)
    for later in range(edge + 1, end):
        other = inverse_if(edge_index.edge_step[later], flip)
        add(counts, key_of(Shape.TWO_DIRECT.value, min(step, other), max(step, other), 0), 1)
