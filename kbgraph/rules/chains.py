"""Recognises rules whose body is one chain of atoms from the head's subject to its object."""

from typing import NamedTuple

from kbgraph.rules.clause import Clause, is_variable


class Hop(NamedTuple):
    """One link of a chain: a predicate, and the direction in which it is followed."""

    predicate: str
    backward: bool  # from the object to the subject

    @property
    def inverse(self) -> "Hop":
        return Hop(self.predicate, not self.backward)


def chain_of(clause: Clause) -> tuple[Hop, ...] | None:
    """The hops from the head's subject to its object. None if the rule has any other shape, or types."""
    atoms = list(clause.body)
    if clause.types or not all(is_variable(term) for atom in (clause.head, *atoms) for term in atom[::2]):
        return None
    hops = []
    visited = [clause.head.subject]
    while atoms:
        leaving = [atom for atom in atoms if visited[-1] in atom[::2]]
        if len(leaving) != 1:
            return None
        [atom] = leaving
        backward = atom.subject != visited[-1]
        hops.append(Hop(atom.predicate, backward))
        visited.append(atom.subject if backward else atom.object)
        atoms.remove(atom)
    is_chain = visited[-1] == clause.head.object and len(set(visited)) == len(visited)
    return tuple(hops) if is_chain else None


def reversed_chain(hops: tuple[Hop, ...]) -> tuple[Hop, ...]:
    return tuple(hop.inverse for hop in reversed(hops))
