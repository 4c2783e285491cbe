"""Support of all bodies of one or two atoms at once, by walking out from each head fact."""

from kbgraph.counting.fact_index import AnchoredFacts, first_edge_to, index_if_worthwhile
from kbgraph.counting.hash_counter import Tally, add, add_once, is_full
from kbgraph.graph.adjacency import Contacts, contacts_of, end_of_contact
from kbgraph.graph.arrays import Ids
from kbgraph.graph.compiled import inlined, kernel, wide
from kbgraph.mining.horn.shapes import Shape, key_of


@kernel
def tally_short_bodies(
    contacts: Contacts, facts: AnchoredFacts, distinct: bool, edge_to: Ids, tally: Tally
) -> None:
    """Each fact adds 1 to every body that joins its subject to its object, however many matches it has."""
    contact, contact_step = contacts.contact, contacts.contact_step
    indexed = False
    for fact in range(len(facts.anchor)):
        anchor, walker, flipped = (
            wide(facts.anchor[fact]),
            wide(facts.walker[fact]),
            facts.anchor_is_subject[fact],
        )
        if fact == 0 or anchor != facts.anchor[fact - 1]:
            indexed = index_if_worthwhile(contacts, facts, fact, edge_to)
        if is_full(tally):
            return
        if distinct and walker == anchor:
            continue
        anchor_start, anchor_end = contacts_of(contacts, anchor)
        start, end = contacts_of(contacts, walker)
        for edge in range(start, end):
            middle, out = wide(contact[edge]), wide(contact_step[edge])
            if middle == anchor:
                _tally_direct(contacts, edge, end_of_contact(contacts, edge, end), wide(flipped), tally)
            back = first_edge_to(contacts, anchor_start, anchor_end, middle, edge_to, indexed)
            if back == anchor_end or (distinct and (middle == anchor or middle == walker)):  # noqa: SIM109
                continue
            while back < anchor_end and contact[back] == middle:
                from_subject, from_object = (
                    (contact_step[back], out) if flipped else (out, contact_step[back])
                )
                add_once(tally, key_of(Shape.PATH.value, from_subject, from_object ^ 1, 0), fact + 1)
                back += 1


@inlined
def _tally_direct(contacts: Contacts, edge: int, end: int, flip: int, tally: Tally) -> None:
    """The step of `edge`, alone and with each later step between the same two entities."""
    step = contacts.contact_step[edge] ^ flip
    add(tally, key_of(Shape.DIRECT.value, step, 0, 0), 1)
    for later in range(edge + 1, end):
        other = contacts.contact_step[later] ^ flip
        add(tally, key_of(Shape.TWO_DIRECT.value, min(step, other), max(step, other), 0), 1)
