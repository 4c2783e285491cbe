"""Tells a reviewer which properties a proposed relationship would lack, beside its siblings."""

import time
from collections.abc import Collection, Sequence

from kbgraph.proposals.proposal import Proposal
from kbgraph.store.connection import Connection
from kbgraph.store.results.sibling_properties import SiblingProperty, shared_properties
from kbgraph.store.results.stored_proposals import find, proposals_by_id

_SECONDS_KEPT = 30


class MissingProperties:
    """Asks the database once in a while for each sort of relationship, so that no card has to wait."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._known: dict[tuple[object, ...], tuple[float, list[SiblingProperty]]] = {}

    def of(self, proposal: Proposal) -> list[SiblingProperty]:
        """The properties that all relationships of its type between the same labels have."""
        # The name of a property graph's node starts with its label.
        labels = (name.partition(":")[0] if ":" in name else "" for name in proposal.triple[::2])
        sort = (proposal.kind, proposal.predicate, proposal.is_incoming, *labels)
        expires, properties = self._known.get(sort, (0.0, []))
        if expires <= time.monotonic():
            properties = self._connection.in_read(
                lambda transaction: shared_properties(transaction, find(transaction, [proposal.id])[0])
            )
            self._known[sort] = time.monotonic() + _SECONDS_KEPT, properties
        return properties

    def notes(self, accepted: Sequence[str], given: Collection[str]) -> list[str]:
        """What the relationships of these proposals were written without, once for each sort."""
        notes = set()
        for proposal in proposals_by_id(self._connection, accepted):
            has_relationship = proposal.kind != "gap" or proposal.object or proposal.suggestion
            if has_relationship and (
                missing := [each for each in self.of(proposal) if each.key not in given]
            ):
                notes.add(in_words(proposal, missing))
        return sorted(notes)


def in_words(proposal: Proposal, properties: Sequence[SiblingProperty]) -> str:
    listed = ", ".join(f"{each.key} (such as {each.example!r})" for each in properties)
    kind = proposal.labels.get(proposal.predicate, proposal.predicate)
    return f"The other {kind} relationships all have {listed}."
