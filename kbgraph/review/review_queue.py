"""Lists, filters and pages the proposals, in the order that the decisions so far give them."""

import math
import threading
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial
from typing import cast, get_args

import numpy as np

from kbgraph.errors import InputError, check_choice
from kbgraph.graph.arrays import Flags, Longs
from kbgraph.graph.short_names import ambiguity, matching_entities, matching_names
from kbgraph.proposals.feedback_features import FeedbackFeature, hash_of
from kbgraph.proposals.kinds import KINDS
from kbgraph.proposals.proposal import WORTH_A_DECISION, Proposal, Status
from kbgraph.proposals.selection import ProposalFilter, without_long_shots
from kbgraph.proposals.shortlist import Shortlist, few_of_each_cause
from kbgraph.ranking.queue_order import Feedback, Queue
from kbgraph.store.connection import Connection
from kbgraph.store.results.stored_constraints import findings_of
from kbgraph.store.results.stored_proposals import proposals_by_id, stored_proposals
from kbgraph.store.results.stored_queue import (
    StoredPool,
    entities_mentioning,
    ids_citing,
    ids_having,
    pending_causes,
    read_queue,
    store_scores,
)
from kbgraph.store.schema import check_format

_EXAMPLES = 5
_Z = 1.96


@dataclass(frozen=True)
class Preview:
    """Shows what a bulk decision would cover, and how such proposals have fared."""

    ids: list[str]
    examples: list[Proposal]  # spread evenly from the best to the worst
    mean_score: float
    decided: int  # proposals that fit the same selection and were decided one by one
    accepted: int
    long_shots: int = 0  # of `ids`

    @property
    def precision(self) -> float | None:
        return self.accepted / self.decided if self.decided else None

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's, at 95%."""
        share = self.precision or 0.0
        count = self.decided
        centre = self.accepted + _Z**2 / 2
        spread = _Z * math.sqrt(count * share * (1 - share) + _Z**2 / 4)
        return max(0.0, (centre - spread) / (count + _Z**2)), min(1.0, (centre + spread) / (count + _Z**2))


class ReviewQueue:
    """Lists the proposals that fit a filter, best first. Threads may share it.

    It keeps the fitted order, and fits again only when the proposals or the decisions have changed.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._lock = threading.Lock()
        self._stored: StoredPool | None = None
        self._feedback: set[Feedback] = set()
        self._queue: Queue | None = None

    def current(self) -> Queue:
        with self._lock:
            if self._stored is None:
                check_format(self._connection)
            stored, feedback, dropped = read_queue(self._connection, self._stored)
            if self._queue is None or stored is not self._stored or set(feedback) != self._feedback:
                self._stored = stored
                self._feedback = set(feedback)
                self._queue = Queue(stored.pool, feedback)
            positions = stored.pool.positions(dropped)
            self._queue.is_pending[positions[positions >= 0]] = False
            return self._queue

    def store_scores(self) -> None:
        """Bring the `score` of the pending proposals' nodes up to date. kbgraph itself never needs that."""
        queue = self.current()
        positions = queue.best(None)
        store_scores(self._connection, queue.proposals.ids(positions), queue.scores[positions].tolist())

    def page(
        self, status: Status, selection: ProposalFilter, *, offset: int, limit: int
    ) -> tuple[list[Proposal], int]:
        """Some proposals, and how many there are. Strictly by score, so that pages do not overlap."""
        check_choice("status", status, get_args(Status))
        if status == "obsolete":
            found = self.proposals(None, status, selection)
            return found[offset : offset + limit], len(found)
        queue = self.current()
        among = self.matching(queue, selection)
        if status == "pending":
            positions = np.flatnonzero(among & queue.is_pending)
            positions = positions[np.argsort(-queue.scores[positions], kind="stable")]
        else:
            positions = _decided(queue, status, among)
        return self.fetch(queue, positions[offset : offset + limit]), len(positions)

    def proposals(self, top: int | None, status: Status, selection: ProposalFilter) -> list[Proposal]:
        check_choice("status", status, get_args(Status))
        selection = _checked(selection)
        if status == "obsolete":
            if set(selection) - {"kind"}:
                raise InputError("Obsolete proposals can be filtered only by kind.")
            return stored_proposals(self._connection, status=status, kind=selection.get("kind"), top=top)
        queue = self.current()
        among = self.matching(queue, selection)
        if status == "pending":
            return self.fetch(queue, queue.best(top, among))
        return self.fetch(queue, _decided(queue, status, among)[:top])

    def shortlist(self, top: int, selection: ProposalFilter) -> Shortlist:
        """For a selection that names no score and no cause."""
        queue = self.current()
        positions = queue.best(None, self.matching(queue, without_long_shots(selection)))
        causes = pending_causes(self._connection)
        chosen = few_of_each_cause(list(map(causes.get, queue.proposals.ids(positions))), top)
        return Shortlist(
            self.fetch(queue, positions[chosen]),
            Counter(causes.values()),
            self.long_shot_scores(queue, selection),
        )

    def long_shot_scores(self, queue: Queue, selection: ProposalFilter) -> list[float]:
        """Of the pending proposals that fit, and that `without_long_shots` leaves out."""
        if without_long_shots(selection) == selection:
            return []
        scores = queue.scores[self.matching(queue, selection) & queue.is_pending]
        return list(scores[scores < WORTH_A_DECISION].tolist())

    def fetch(self, queue: Queue, positions: Longs) -> list[Proposal]:
        return self.with_current_scores(
            proposals_by_id(self._connection, queue.proposals.ids(positions)), queue
        )

    def with_current_scores(self, proposals: list[Proposal], queue: Queue | None = None) -> list[Proposal]:
        """A decided proposal keeps the score that its reviewer saw."""
        scores = (queue or self.current()).scores_of([proposal.id for proposal in proposals])
        return [
            each if each.status != "pending" or score is None else replace(each, score=score)
            for each, score in zip(proposals, scores, strict=True)
        ]

    def next_proposal(self, selection: ProposalFilter, skipped: Collection[str]) -> Proposal | None:
        """The best pending proposal that fits, and has not been skipped."""
        queue = self.current()
        among = self.matching(queue, selection) & ~flags_of(queue, skipped)
        return next(iter(self.fetch(queue, queue.sequence(1, among))), None)

    def preview(self, selection: ProposalFilter) -> Preview:
        queue = self.current()
        among = self.matching(queue, selection)
        positions = queue.best(None, among)
        spread = np.unique(
            np.linspace(0, len(positions) - 1, min(_EXAMPLES, len(positions))).astype(np.int64)
        )
        outcomes = [
            each.accepted
            for each, at in zip(queue.feedback, queue.decided, strict=True)
            if among[at] and each.bulk is None
        ]
        mean_score = float(queue.scores[positions].mean()) if len(positions) else 0.0
        return Preview(
            queue.proposals.ids(positions),
            self.fetch(queue, positions[spread]),
            mean_score,
            len(outcomes),
            sum(outcomes),
            int((queue.scores[positions] < WORTH_A_DECISION).sum()),
        )

    def matching(self, queue: Queue, selection: ProposalFilter) -> Flags:
        """Which proposals of the pool fit the selection."""
        selection = _checked(selection)
        features = queue.proposals.features
        among = (queue.scores >= selection.get("min_score", 0)) & (
            queue.scores <= selection.get("max_score", 1)
        )
        if "kind" in selection:
            among &= features[:, FeedbackFeature.KIND] == hash_of(selection["kind"])
        if "relation" in selection:
            among &= self._of_relation(queue, selection["relation"])
        if "entity" in selection:
            among = self._of_entity(queue, among, selection["entity"])
        if "rule" in selection:
            ids = ids_citing(self._connection, selection["rule"])
            if ids is None:
                raise InputError(
                    f"No single stored rule has the id {selection['rule']!r}. `kbgraph rules` lists them."
                )
            among &= np.isin(queue.proposals.numbers, queue.proposals.numbers_of(ids))
        if "constraint" in selection:
            findings = self._connection.in_read(partial(findings_of, cause=selection["constraint"]))
            among &= flags_of(queue, findings.ids)
        return among

    def _of_entity(self, queue: Queue, among: Flags, typed: str) -> Flags:
        ends = queue.proposals.features[:, [FeedbackFeature.SUBJECT, FeedbackFeature.OBJECT]]
        name = typed
        if not (ends == hash_of(typed)).any():
            labels = entities_mentioning(self._connection, typed)
            names = matching_entities(typed, labels)
            if len(names) > 1:
                raise InputError(f"{ambiguity(typed, names, labels)}. Give it in full.")
            name = min(names, default=typed)
        return self._confirmed(queue, among & (ends == hash_of(name)).any(axis=1), entity=name)

    def _of_relation(self, queue: Queue, typed: str) -> Flags:
        predicates = self.predicates
        names = matching_names(typed, predicates)
        if len(names) > 1:
            raise InputError(f"{typed!r} could be any of {', '.join(sorted(names))}. Give it in full.")
        hashes = _relation_hashes(names)
        among = np.isin(queue.proposals.features[:, FeedbackFeature.RELATION], list(hashes))
        if hashes.isdisjoint(_relation_hashes(predicates.keys() - names)):
            return among
        return self._confirmed(queue, among, predicate=min(names))

    def _confirmed(self, queue: Queue, among: Flags, **names: str) -> Flags:
        """The pool has only 32-bit hashes, which different names can share. The nodes have the names."""
        ids = queue.proposals.ids(np.flatnonzero(among))
        return flags_of(queue, ids_having(self._connection, ids, **names)) if ids else among

    @property
    def predicates(self) -> dict[str, str]:
        """Those of the proposals, with their labels, as of the last use."""
        return self._stored.predicates if self._stored else {}


def flags_of(queue: Queue, ids: Collection[str]) -> Flags:
    flags = np.zeros(len(queue.is_pending), dtype=np.bool_)
    positions = queue.proposals.positions(list(ids))
    flags[positions[positions >= 0]] = True
    return flags


def _checked(selection: ProposalFilter) -> ProposalFilter:
    """Leaves out the filters that are None."""
    if unknown := set(selection) - set(ProposalFilter.__annotations__):
        choices = ", ".join(ProposalFilter.__annotations__)
        raise InputError(f"Proposals cannot be selected by {min(unknown)}. Choose from {choices}.")
    given = {name: value for name, value in selection.items() if value is not None}
    if "kind" in given:
        check_choice("kind", given["kind"], KINDS)
    return cast(ProposalFilter, given)


def _relation_hashes(predicates: Collection[str]) -> set[int]:
    return {hash_of(f"{kind} {predicate}") for kind in KINDS for predicate in predicates}


def _decided(queue: Queue, status: Status, among: Flags) -> Longs:
    wanted = np.array([each.accepted == (status == "accepted") for each in queue.feedback], dtype=np.bool_)
    return np.sort(queue.decided[wanted & among[queue.decided]])
