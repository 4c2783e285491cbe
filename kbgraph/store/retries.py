"""Tries failed transactions again, and tells the user while Neo4j is out of reach."""

import logging
import random
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from neo4j.exceptions import (
    DatabaseUnavailable,
    DriverError,
    Neo4jError,
    NotALeader,
    ServiceUnavailable,
    SessionExpired,
)

T = TypeVar("T")

_log = logging.getLogger("kbgraph")

# A killed server replays its log before it answers again.
_SECONDS_FOR_AN_OUTAGE = 120
_SECONDS_FOR_A_CONFLICT = 30
_FIRST_PAUSE = 0.1
_MAX_PAUSE = 2.0


class Retries:
    """The retry policy of one connection. It reports an outage once, however many threads meet it."""

    def __init__(self, *, is_routed: bool) -> None:
        self._is_routed = is_routed
        self._is_reported = False
        self._lock = threading.Lock()

    def is_outage(self, error: BaseException | None) -> bool:
        """Whether waiting for the server, or for a cluster's next leader, may help."""
        if isinstance(error, NotALeader):
            return self._is_routed
        return isinstance(error, ServiceUnavailable | SessionExpired | DatabaseUnavailable)

    def call(self, attempt: Callable[[], T], *, waits: bool) -> T:
        """Repeats `attempt` after errors that committed nothing; after an outage only if it `waits`."""
        first_failures: dict[bool, float] = {}
        outages = 0
        pause = _FIRST_PAUSE
        while True:
            try:
                result = attempt()
            except (DriverError, Neo4jError) as error:
                is_outage = self.is_outage(error)
                may_pass = waits if is_outage else not isinstance(error, NotALeader)
                if not (error.is_retryable() and may_pass):
                    raise
                waited = time.monotonic() - first_failures.setdefault(is_outage, time.monotonic())
                if waited > (_SECONDS_FOR_AN_OUTAGE if is_outage else _SECONDS_FOR_A_CONFLICT):
                    self._note(is_out=False)
                    raise
                outages += is_outage
                # One failure may only be a pooled connection that has gone stale.
                if is_outage and outages == 2 and self._note(is_out=True):
                    _log.warning("Neo4j is out of reach. Waiting up to %d s for it.", _SECONDS_FOR_AN_OUTAGE)
            else:
                if outages and self._note(is_out=False):
                    _log.info("Neo4j is back.")
                return result
            time.sleep(pause * random.uniform(0.5, 1))
            pause = min(2 * pause, _MAX_PAUSE)

    def _note(self, *, is_out: bool) -> bool:
        """Whether that is news."""
        with self._lock:
            is_news = is_out != self._is_reported
            self._is_reported = is_out
        return is_news
