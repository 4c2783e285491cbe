"""What a running service knows about itself, for its health check, its metrics and its log."""

import logging
import time
from collections import Counter
from dataclasses import dataclass, field

from kbgraph.errors import KbgraphError
from kbgraph.store.runs.attempts import error_message

_log = logging.getLogger("kbgraph")

_SECONDS_UNTIL_UNHEALTHY = 30
_SECONDS_BEFORE_REPEATING = 600


@dataclass
class ServiceState:
    """The counters and flags that the loop keeps, and that the health check and the metrics show."""

    is_active: bool = False  # it holds the lease
    current_run: str | None = None
    last_contact: float = field(default_factory=time.monotonic)  # with Neo4j
    last_synced: float | None = None  # when the graph was last found to be in sync; seconds since 1970
    runs: Counter[str] = field(default_factory=Counter)  # by outcome
    run_seconds: float = 0.0
    requests: Counter[str] = field(default_factory=Counter)  # by outcome
    syncs: int = 0
    errors: int = 0
    _reported: dict[str, tuple[str, float]] = field(default_factory=dict)

    @property
    def is_healthy(self) -> bool:
        return time.monotonic() - self.last_contact < _SECONDS_UNTIL_UNHEALTHY

    def report(self, activity: str, error: Exception) -> None:
        """An error that comes again every second is logged only now and then."""
        self.errors += 1
        message = error_message(error)
        now = time.monotonic()
        last_message, last_time = self._reported.get(activity, ("", 0.0))
        if message != last_message or now - last_time > _SECONDS_BEFORE_REPEATING:
            self._reported[activity] = message, now
            trace = None if isinstance(error, KbgraphError) else error
            _log.error("%s failed, and will be tried again. %s", activity, message, exc_info=trace)
