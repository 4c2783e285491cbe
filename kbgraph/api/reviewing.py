"""The review queue."""

from __future__ import annotations

from typing import TYPE_CHECKING

from kbgraph.api.backend import Backend
from kbgraph.proposals.decision import Decision
from kbgraph.proposals.proposal import Kind, Proposal, Status
from kbgraph.service import review
from kbgraph.store.decisions import stored_decisions
from kbgraph.store.proposals import stored_proposals

if TYPE_CHECKING:
    pass


class Reviewing(Backend):
    def proposals(
        self, *, top: int | None = 20, kind: Kind | None = None, status: Status = "pending"
    ) -> list[Proposal]:
        """The review queue, best first."""
        return stored_proposals(self._connection, status=status, kind=kind, top=top)

    def proposal(self, id: str) -> Proposal:
        return review.proposal_with_id(self._connection, id)

    def accept(self, *ids: str, by: str | None = None, note: str | None = None) -> list[Decision]:
        """Write the proposals to the graph as flagged relationships: all of them, or on an error none."""
        return review.decide(self._connection, "accept", ids, by=by, note=note)

    def reject(self, *ids: str, by: str | None = None, note: str | None = None) -> list[Decision]:
        """No later run proposes them again."""
        return review.decide(self._connection, "reject", ids, by=by, note=note)

    def undo(self, *ids: str, by: str | None = None, note: str | None = None) -> list[Decision]:
        """Make the proposals pending again. Without ids, take back the reviewer's latest decision."""
        return review.decide(self._connection, "undo", ids or None, by=by, note=note)

    def decisions(self, proposal: str | None = None) -> list[Decision]:
        """The history, oldest first: all of it, or one proposal's."""
        return stored_decisions(self._connection, proposal and self.proposal(proposal).id)
