"""Shares the review queue among several reviewers, so that no two look at the same proposal."""

import logging
import threading
import time
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from kbgraph.graph.arrays import Flags
from kbgraph.proposals.cluster import Cluster, cluster_of
from kbgraph.proposals.decision import Action, Decision
from kbgraph.proposals.proposal import Proposal
from kbgraph.proposals.selection import ProposalFilter
from kbgraph.ranking.queue_order import Queue
from kbgraph.review import decide as review
from kbgraph.review.review_queue import ReviewQueue, flags_of
from kbgraph.store.connection import Connection
from kbgraph.store.results.stored_proposals import proposals_by_id

_log = logging.getLogger("kbgraph")

_RESERVATION_SECONDS = 300.0  # for a reviewer who leaves without releasing
_SECONDS_UNTIL_REFIT = 1.0
_MAX_FIT_AGE_SECONDS = 10.0
_PAUSE_PER_FIT = 3  # refitting takes at most a quarter of the time
_MAX_ATTEMPTS = 5


@dataclass(frozen=True)
class Assignment:
    """The proposal that is reserved for one reviewer, and what is waiting after it."""

    proposal: Proposal | None
    upcoming: list[Proposal]  # likely to follow, but not reserved
    waiting: int  # pending proposals that fit the selection, skipped and reserved ones included
    cluster: Cluster | None = None  # that the proposal is a link of; all its links are reserved


class Assignments:
    """Gives each reviewer the best pending proposal that no one else has open.

    The order comes from the latest fit of the queue to the decisions so far. A thread refits it after
    each decision, so that no reviewer waits for that. Threads may share one instance.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.queue = ReviewQueue(connection)
        self._lock = threading.Lock()
        self._fit: Queue | None = None
        self._fitted_at = 0.0
        self._is_refitting = False
        self._is_outdated = False
        self._no_longer_pending: dict[str, float] = {}  # by id: when that was seen
        self._reserved: dict[str, tuple[list[str], float]] = {}  # by reviewer: proposals, and until when

    def next_for(
        self,
        reviewer: str,
        selection: ProposalFilter,
        *,
        skipped: Collection[str] = (),
        keep: str | None = None,
        upcoming: int = 0,
    ) -> Assignment:
        """Reserves the best free proposal, or `keep` if that is still free. The last one is released."""
        fit = self._latest()
        if keep and not _is_pending(fit, keep):  # it may have been undone just now
            fit = self.refit()
        for attempt in range(_MAX_ATTEMPTS):
            among = self.queue.matching(fit, selection)
            ids, waiting = self._reserve(fit, among, reviewer, skipped, keep, 1 + upcoming)
            found = proposals_by_id(self._connection, ids) if ids else []
            pending = {each.id: each for each in found if each.status == "pending"}
            self._note_not_pending(set(ids) - set(pending))
            if ids and ids[0] in pending:
                first, *rest = self.queue.with_current_scores(list(pending.values()), fit)
                if cluster := review.cluster_around(self._connection, first):
                    # All its links are one card, so the cards to follow come after them.
                    links = [each.id for each in cluster.links]
                    ids, _ = self._reserve(fit, among, reviewer, [*skipped, *links], None, upcoming, links)
                    rest = self.queue.with_current_scores(proposals_by_id(self._connection, ids), fit)
                return Assignment(first, _one_for_each_card(rest), waiting, cluster)
            if not ids and attempt:
                break
            # Someone has decided elsewhere, or a run has changed the queue.
            fit = self.refit()
        self.release(reviewer)
        return Assignment(None, [], waiting)

    def release(self, reviewer: str) -> None:
        with self._lock:
            self._reserved.pop(reviewer, None)

    def decide(
        self,
        action: Action,
        ids: Iterable[str] | None,
        *,
        by: str,
        note: str | None,
        bulk: bool = False,
        constraint: str | None = None,
        value: str | None = None,
        properties: Mapping[str, object] | None = None,
        survivor: str | None = None,
        without: Collection[str] = (),
    ) -> list[Decision]:
        fit = None if action == "undo" else self._latest()
        decisions = review.decide(
            self._connection,
            action,
            ids,
            by=by,
            note=note,
            bulk=bulk,
            queue=fit,
            constraint=constraint,
            value=value,
            properties=properties,
            survivor=survivor,
            without=without,
        )
        if action == "undo" or bulk or constraint:
            self.refit()
        else:
            self._note_not_pending([each.proposal for each in decisions])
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
                self._fit = fit
                self._fitted_at = started
                self._no_longer_pending = {
                    each: at for each, at in self._no_longer_pending.items() if at >= started
                }
        return fit

    def _reserve(
        self,
        fit: Queue,
        among: Flags,
        reviewer: str,
        skipped: Collection[str],
        keep: str | None,
        count: int,
        links: list[str] | None = None,
    ) -> tuple[list[str], int]:
        """The next `count` free ids, and how many wait. It reserves `links`, or else the first of those."""
        with self._lock:
            now = time.monotonic()
            self._reserved = {
                who: reservation
                for who, reservation in self._reserved.items()
                if reservation[1] > now and who != reviewer
            }
            taken = [each for reserved, _ in self._reserved.values() for each in reserved]
            waiting = among & fit.is_pending & ~flags_of(fit, self._no_longer_pending)
            free = waiting & ~flags_of(fit, [*taken, *skipped, *([keep] if keep else [])])
            ids = fit.proposals.ids(fit.sequence(count, free)) if count else []
            if keep and keep not in taken and keep not in self._no_longer_pending and _is_pending(fit, keep):
                ids = [keep, *ids][:count]
            if links or ids:
                self._reserved[reviewer] = links or ids[:1], now + _RESERVATION_SECONDS
            return ids, int(np.count_nonzero(waiting))

    def _note_not_pending(self, ids: Iterable[str]) -> None:
        with self._lock:
            self._no_longer_pending |= dict.fromkeys(ids, time.monotonic())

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
                threading.Thread(target=self._refit_while_outdated, daemon=True).start()

    def _refit_while_outdated(self) -> None:
        while True:
            with self._lock:
                self._is_refitting = self._is_outdated
                self._is_outdated = False
                if not self._is_refitting:
                    return
            started = time.monotonic()
            try:
                self.refit()
            except Exception as error:  # the next request will meet it too, and report it
                _log.warning("The queue could not be brought up to date: %s", error)
            time.sleep(min(_SECONDS_UNTIL_REFIT, _PAUSE_PER_FIT * (time.monotonic() - started)))


def _one_for_each_card(proposals: Iterable[Proposal]) -> list[Proposal]:
    cards: dict[str, Proposal] = {}
    for each in proposals:
        cards.setdefault(cluster_of(each) or each.id, each)
    return list(cards.values())


def _is_pending(fit: Queue, proposal_id: str) -> bool:
    [position] = fit.proposals.positions([proposal_id])
    return bool(position >= 0 and fit.is_pending[position])
