"""Hands the queue out to several reviewers, one card at a time."""

import logging
import threading
import time
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np

from kbgraph.graph.arrays import Flags
from kbgraph.proposals.decision import Action, Decision
from kbgraph.proposals.proposal import Proposal
from kbgraph.proposals.selection import ProposalFilter
from kbgraph.ranking.queue_order import Queue
from kbgraph.review import decide as review
from kbgraph.review.review_queue import ReviewQueue, flags_of
from kbgraph.store.connection import Connection
from kbgraph.store.results.stored_proposals import proposals_by_id

_log = logging.getLogger("kbgraph")

_RESERVATION_SECONDS = 300.0  # for a reviewer who has gone without a word
_SECONDS_UNTIL_REFIT = 1.0
_MAX_FIT_AGE_SECONDS = 10.0
_PAUSE_PER_FIT = 3  # refitting takes at most a quarter of the time
_MAX_ATTEMPTS = 5


@dataclass(frozen=True)
class Assignment:
    card: Proposal | None
    upcoming: list[Proposal]  # likely to follow, but not reserved
    waiting: int  # pending proposals that fit the selection, skipped and held ones included


class Assignments:
    """Serves from the latest fit of the queue, less what has been decided or handed out since.

    A thread refits after decisions, so that no reviewer waits for it. Threads may share a desk.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.queue = ReviewQueue(connection)
        self._lock = threading.Lock()
        self._fit: Queue | None = None
        self._fitted_at = 0.0
        self._is_refitting = self._is_outdated = False
        self._gone: dict[str, float] = {}  # when each was seen not to be pending
        self._held: dict[str, tuple[str, float]] = {}  # by holder: a proposal, and until when

    def deal(
        self,
        holder: str,
        selection: ProposalFilter,
        *,
        skipped: Collection[str] = (),
        keep: str | None = None,
        upcoming: int = 0,
    ) -> Assignment:
        """Reserve the best card that no one else holds, or `keep` if that is still to be had."""
        fit = self._latest()
        if keep and not _is_pending(fit, keep):  # it may have been undone just now
            fit = self.refit()
        for attempt in range(_MAX_ATTEMPTS):
            among = self.queue.matching(fit, selection)
            ids, waiting = self._reserve(fit, among, holder, skipped, keep, 1 + upcoming)
            found = proposals_by_id(self._connection, ids) if ids else []
            pending = {each.id: each for each in found if each.status == "pending"}
            self._note_gone(set(ids) - set(pending))
            if ids and ids[0] in pending:
                card, *rest = self.queue.with_current_scores(list(pending.values()), fit)
                return Assignment(card, rest, waiting)
            if not ids and attempt:
                break
            # Someone has decided elsewhere, or a run has changed the queue.
            fit = self.refit()
        self.release(holder)
        return Assignment(None, [], waiting)

    def release(self, holder: str) -> None:
        with self._lock:
            self._held.pop(holder, None)

    def decide(
        self, action: Action, ids: Iterable[str] | None, *, by: str, note: str | None, bulk: bool = False
    ) -> list[Decision]:
        fit = None if action == "undo" else self._latest()
        decisions = review.decide(self._connection, action, ids, by=by, note=note, bulk=bulk, queue=fit)
        if action == "undo" or bulk:
            self.refit()
        else:
            self._note_gone([each.proposal for each in decisions])
            self._refit_soon()
        return decisions

    def scored(self, proposal: Proposal) -> Proposal:
        [score] = self._latest().scores_of([proposal.id])
        return proposal if score is None or proposal.status != "pending" else replace(proposal, score=score)

    def refit(self) -> Queue:
        started = time.monotonic()
        fit = self.queue.current()
        with self._lock:
            if started > self._fitted_at:
                self._fit, self._fitted_at = fit, started
                self._gone = {each: at for each, at in self._gone.items() if at >= started}
        return fit

    def _reserve(
        self, fit: Queue, among: Flags, holder: str, skipped: Collection[str], keep: str | None, count: int
    ) -> tuple[list[str], int]:
        with self._lock:
            now = time.monotonic()
            self._held = {who: held for who, held in self._held.items() if held[1] > now and who != holder}
            taken = [each for each, _ in self._held.values()]
            waiting = among & fit.is_pending & ~flags_of(fit, self._gone)
            free = waiting & ~flags_of(fit, [*taken, *skipped, *([keep] if keep else [])])
            ids = fit.proposals.ids(fit.sequence(count, free))
            if keep and keep not in taken and keep not in self._gone and _is_pending(fit, keep):
                ids = [keep, *ids][:count]
            if ids:
                self._held[holder] = ids[0], now + _RESERVATION_SECONDS
            return ids, int(np.count_nonzero(waiting))

    def _note_gone(self, ids: Iterable[str]) -> None:
        with self._lock:
            self._gone |= dict.fromkeys(ids, time.monotonic())

    def _latest(self) -> Queue:
        age = time.monotonic() - self._fitted_at
        if self._fit is None or (age > _MAX_FIT_AGE_SECONDS and not self._is_refitting):
            return self.refit()
        if age > _SECONDS_UNTIL_REFIT:
            self._refit_soon()
        return self._fit

    def _refit_soon(self) -> None:
        with self._lock:
            self._is_outdated = True
            if not self._is_refitting:
                self._is_refitting = True
                threading.Thread(target=self._keep_fitting, daemon=True).start()

    def _keep_fitting(self) -> None:
        while True:
            with self._lock:
                self._is_refitting, self._is_outdated = self._is_outdated, False
                if not self._is_refitting:
                    return
            started = time.monotonic()
            try:
                self.refit()
            except Exception as error:  # the next request will meet it too, and report it
                _log.warning("The queue could not be brought up to date: %s", error)
            time.sleep(min(_SECONDS_UNTIL_REFIT, _PAUSE_PER_FIT * (time.monotonic() - started)))


def _is_pending(fit: Queue, proposal_id: str) -> bool:
    [position] = fit.proposals.positions([proposal_id])
    return bool(position >= 0 and fit.is_pending[position])
