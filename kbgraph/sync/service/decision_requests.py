"""Applies the decisions that were requested in plain Cypher, and keeps the stored scores up to date."""

import logging
import threading
import time

from kbgraph.errors import InputError
from kbgraph.review import decide as review
from kbgraph.review.review_queue import ReviewQueue
from kbgraph.store.connection import Connection, Row
from kbgraph.store.runs.attempts import OwnershipLostError, error_message, is_outage
from kbgraph.store.sync.pending_work import PendingWork, answer_request, waiting_requests
from kbgraph.sync.service.service_state import ServiceState

_log = logging.getLogger("kbgraph")

_ACTIONS = ("accept", "reject", "undo")
# Storing scores locks every pending proposal for a moment, so it waits for a pause between decisions.
_SECONDS_OF_PAUSE = 1.0
_MAX_SECONDS_BEHIND = 15.0


class DecisionRequests:
    """Turns the request nodes that users create in Cypher into decisions, and answers each on its node."""

    def __init__(self, connection: Connection, state: ServiceState) -> None:
        self._connection = connection
        self._state = state
        self._queue = ReviewQueue(connection)
        self._lock = threading.Lock()
        self._seen: object = None
        self._stored: object = None
        self._changed_at = time.monotonic()
        self._current_at = self._changed_at

    def apply_requests(self) -> None:
        with self._lock:
            while requests := waiting_requests(self._connection):
                for element, request in requests.items():
                    self._answer(element, request)

    def refresh_scores(self, pending: PendingWork, *, at_once: bool = False) -> None:
        version = (pending.decision_batches, pending.pool_version)
        now = time.monotonic()
        if version != self._seen:
            self._seen = version
            self._changed_at = now
        if version == self._stored or None in version:
            self._current_at = now
        elif (
            at_once
            or now - self._changed_at >= _SECONDS_OF_PAUSE
            or now - self._current_at >= _MAX_SECONDS_BEHIND
        ):
            self._queue.store_scores()
            self._stored = version
            self._current_at = time.monotonic()

    def _answer(self, element: str, request: Row) -> None:
        """If the service dies between the two writes, the next one repeats the decision, to no effect."""
        try:
            decision = self._decide(request)
        except Exception as error:
            if is_outage(error) or isinstance(error, OwnershipLostError):
                raise
            answer_request(self._connection, element, error=error_message(error))
            self._state.requests["failed"] += 1
            _log.warning("A decision request failed. %s", error_message(error))
        else:
            answer_request(self._connection, element, decision=decision)
            self._state.requests["done"] += 1

    def _decide(self, request: Row) -> str | None:
        """The new decision's id, or None if what was asked for already held."""
        action = request.get("action")
        proposal = request.get("proposal")
        if request.get("status", "queued") != "queued":
            raise InputError(f"`status` must be 'queued' or left out, not {request['status']!r}.")
        if action not in _ACTIONS:
            raise InputError(f"`action` must be 'accept', 'reject' or 'undo', not {action!r}.")
        is_cause = action != "undo" and proposal is None and "constraint" in request
        if not (is_cause or (isinstance(proposal, str) and proposal)):
            raise InputError(f"`proposal` must be the id of a proposal, not {proposal!r}.")
        for name in ("by", "note", "constraint", "value"):
            if not isinstance(request.get(name, ""), str):
                raise InputError(f"`{name}` must be text, not {request[name]!r}.")
        decisions = review.decide(
            self._connection,
            action,
            [] if proposal is None else [proposal],
            by=request.get("by") or "unknown",
            note=request.get("note"),
            queue=self._queue.current(),
            constraint=request.get("constraint"),
            value=request.get("value"),
        )
        if decisions:
            _log.info(
                "Applied a request: %s %s.",
                action,
                proposal or request["constraint"],
                extra={"proposal": proposal},
            )
            return decisions[0].id
        if action != "undo" and proposal and review.has_obsolete(self._connection, [proposal]):
            raise InputError(f"{proposal} is obsolete, and was not decided.")
        return None
