"""Support of all bodies of one or two atoms at once, by walking out from each head fact."""

from kbgraph.counting.hash_counter import CountTable, add, add_once, is_full
from kbgraph.counting.oriented_facts import OrientedFacts, first_edge_to, index_if_worthwhile
from kbgraph.graph.adjacency import EdgeIndex, all_edges_of, end_of_neighbour
from kbgraph.graph.arrays import Ids
from kbgraph.graph.compiled import as_int64, inlined, kernel
from kbgraph.mining.horn.body_shapes import Shape, key_of


@kernel
def count_short_bodies(
    edge_index: EdgeIndex, facts: OrientedFacts, distinct: bool, edge_to: Ids, tally: CountTable
) -> None:
    """Each fact adds 1 to every body that joins its subject to its object, however many matches it has."""
    edge_target, edge_step = edge_index.edge_target, edge_index.edge_step
    indexed = False
    for fact in range(len(facts.anchor)):
        anchor, walker, flipped = (
            as_int64(facts.anchor[fact]),
            as_int64(facts.walker[fact]),
            facts.high_is_subject[fact],
        )
        if fact == 0 or anchor != facts.anchor[fact - 1]:
            indexed = index_if_worthwhile(edge_index, facts, fact, edge_to)
        if is_full(tally):
            return
        if distinct and walker == anchor:
            continue
        anchor_start, anchor_end = all_edges_of(edge_index, anchor)
        start, end = all_edges_of(edge_index, walker)
        for edge in range(start, end):
            middle, out = as_int64(edge_target[edge]), as_int64(edge_step[edge])
            if middle == anchor:
                _count_direct(
                    edge_index, edge, end_of_neighbour(edge_index, edge, end), as_int64(flipped), tally
                )
            back = first_edge_to(edge_index, anchor_start, anchor_end, middle, edge_to, indexed)
            if back == anchor_end or (distinct and (middle == anchor or middle == walker)):  # noqa: SIM109
                continue
            while back < anchor_end and edge_target[back] == middle:
                from_subject, from_object = (edge_step[back], out) if flipped else (out, edge_step[back])
                add_once(tally, key_of(Shape.PATH.value, from_subject, from_object ^ 1, 0), fact + 1)
                back += 1


@inlined
def _count_direct(edge_index: EdgeIndex, edge: int, end: int, flip: int, tally: CountTable) -> None:
    """The step of `edge`, alone and with each later step between the same two entities."""
    step = edge_index.edge_step[edge] ^ flip
    add(tally, key_of(Shape.DIRECT.value, step, 0, 0), 1)
    for later in range(edge + 1, end):
        other = edge_index.edge_step[later] ^ flip
        add(tally, key_of(Shape.TWO_DIRECT.value, min(step, other), max(step, other), 0), 1)
