"""The review queue."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Unpack

from kbgraph.api.session import Backend
from kbgraph.errors import InputError
from kbgraph.proposals.decision import Decision
from kbgraph.proposals.proposal import Proposal, Status
from kbgraph.proposals.selection import ProposalFilter
from kbgraph.review import decide as review
from kbgraph.review.review_queue import Preview, ReviewQueue, flags_of
from kbgraph.store.results.stored_decisions import stored_decisions


class Reviewing(Backend):
    def proposals(
        self, *, top: int | None = 20, status: Status = "pending", **selection: Unpack[ProposalFilter]
    ) -> list[Proposal]:
        """The review queue, best first, in the light of every decision so far."""
        if top is not None and top < 1:
            raise InputError("--top must be above 0.")
        return self._queue.proposals(top, status, selection)

    def proposal(self, id: str) -> Proposal:
        return self._queue.with_current_scores([review.proposal_with_id(self._connection, id)])[0]

    def preview(self, **selection: Unpack[ProposalFilter]) -> Preview:
        """The pending proposals that fit, and how such ones have fared. Decide its `ids` in `bulk`."""
        return self._queue.preview(selection)

    def accept(
        self, *ids: str, by: str | None = None, note: str | None = None, bulk: bool = False
    ) -> list[Decision]:
        """Write the proposals to the graph as flagged relationships: all of them, or on an error none.

        `bulk` says that they were not looked at one by one, so the ranking learns less from each.
        """
        return review.decide(
            self._connection, "accept", ids, by=by, note=note, bulk=bulk, queue=self._queue.current()
        )

    def reject(
        self, *ids: str, by: str | None = None, note: str | None = None, bulk: bool = False
    ) -> list[Decision]:
        """No later run proposes them again."""
        return review.decide(
            self._connection, "reject", ids, by=by, note=note, bulk=bulk, queue=self._queue.current()
        )

    def undo(self, *ids: str, by: str | None = None, note: str | None = None) -> list[Decision]:
        """Make the proposals pending again. Without ids, take back the reviewer's latest decision."""
        return review.decide(self._connection, "undo", ids or None, by=by, note=note)

    def decisions(self, proposal: str | None = None) -> list[Decision]:
        """The history, oldest first: all of it, or one proposal's."""
        return stored_decisions(
            self._connection, proposal and review.proposal_with_id(self._connection, proposal).id
        )

    def _has_obsolete(self, ids: Sequence[str]) -> bool:
        return review.has_obsolete(self._connection, ids)

    def _next_card(self, selection: ProposalFilter, skipped: Collection[str]) -> Proposal | None:
        queue = self._queue.current()
        among = self._queue.matching(queue, selection) & ~flags_of(queue, skipped)
        return next(iter(self._queue.fetch(queue, queue.sequence(1, among))), None)

    @cached_property
    def _queue(self) -> ReviewQueue:
        return ReviewQueue(self._connection)
