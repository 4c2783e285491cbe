"""Decides when the graph is worth reading: after a change, once the burst that it belongs to is over."""

from collections.abc import Callable

from kbgraph.store.connection import Connection
from kbgraph.store.sync.change_counters import (
    ChangeCounters,
    drain_journal,
    has_journal,
    link_checksums,
    read_change_counters,
)

_QUIET_SECONDS = 0.9
_QUIET_SECONDS_AFTER_IMPORT = 5.0  # an import pauses between its transactions
_MAX_BURST_SECONDS = 30.0
_RETRY_SECONDS = 30.0

# Each probe is followed by a pause: at min_pause so many seconds, and so many times what the probe took.
# Counters cost next to nothing, unless a role hides part of the graph: then Neo4j counts by scanning.
_COUNTERS_PAUSE = (0.0, 10)
_CHECKSUM_PAUSE = (2.0, 20)
_READING_PAUSE = (10.0, 50)
# The journal misses nothing while the plugin is loaded, so reading is only a safety net.
_READING_PAUSE_WITH_JOURNAL = (600.0, 500)


class ChangeWatcher:
    """Tells the sync service when to read the graph again, by probes that cost far less than reading."""

    def __init__(self, connection: Connection, clock: Callable[[], float]) -> None:
        self._connection = connection
        self._clock = clock
        self._counters: ChangeCounters | None = None
        self._checksums: dict[str, int] | None = None
        self._has_journal = False
        self._next_counters = 0.0
        self._seconds_for_counters = 0.0
        self._next_checksum = 0.0
        self._next_reading = 0.0  # anything may have happened before the service started
        self._burst_start: float | None = None
        self._waiting_since = 0.0
        self._quiet_at = 0.0
        self._import_over_at = 0.0
        self._retry_at = 0.0

    @property
    def is_in_burst(self) -> bool:
        return self._burst_start is not None

    def is_due(self) -> bool:
        if (
            self._clock() >= self._next_counters and self._counters_have_changed()
        ) or self._checksums_have_changed():
            self._quiet_at = self._clock() + _QUIET_SECONDS
            if self._burst_start is None:
                self._burst_start = self._clock()
        now = self._clock()
        if now < max(self._import_over_at, self._retry_at):
            return False
        if self._burst_start is None:
            return now >= self._next_reading
        return now >= min(self._quiet_at, self._burst_start + _MAX_BURST_SECONDS)

    def before_reading(self) -> None:
        """What changes from now on is noticed afresh."""
        self._counters_have_changed()
        self._has_journal = has_journal(self._connection)
        if self._checksums is None:
            self._checksums_have_changed()
        self._waiting_since = self._clock() if self._burst_start is None else self._burst_start
        self._burst_start = None
        self._import_over_at = 0.0
        self._next_reading = 0.0

    def reading_is_torn(self) -> bool:
        """Whether it may hold half of a transaction. The burst then goes on, unless it is too old."""
        now = self._clock()
        if now >= self._waiting_since + _MAX_BURST_SECONDS or not self._counters_have_changed():
            return False
        self._burst_start = self._waiting_since
        self._quiet_at = now + _QUIET_SECONDS
        return True

    def after_reading(self, seconds: float) -> None:
        min_pause, factor = _READING_PAUSE_WITH_JOURNAL if self._has_journal else _READING_PAUSE
        self._next_reading = self._clock() + max(min_pause, factor * seconds)
        self._retry_at = 0.0

    def after_failure(self) -> None:
        self._next_reading = 0.0
        self._retry_at = self._clock() + _RETRY_SECONDS

    def _counters_have_changed(self) -> bool:
        start = self._clock()
        counters = read_change_counters(self._connection)
        earlier = self._counters
        seconds = self._clock() - start
        min_pause, factor = _COUNTERS_PAUSE
        # One slow answer may only mean a busy server.
        self._next_counters = self._clock() + max(
            min_pause, factor * min(seconds, self._seconds_for_counters)
        )
        self._seconds_for_counters = seconds
        if counters.journalled:
            drain_journal(self._connection)
        self._counters = counters._replace(journalled=0)
        if earlier and counters.revision != earlier.revision:
            self._import_over_at = self._clock() + _QUIET_SECONDS_AFTER_IMPORT
        return earlier is not None and counters != earlier

    def _checksums_have_changed(self) -> bool:
        start = self._clock()
        if self._has_journal or self._burst_start is not None or start < self._next_checksum:
            return False
        earlier = self._checksums
        self._checksums = link_checksums(self._connection)
        min_pause, factor = _CHECKSUM_PAUSE
        self._next_checksum = self._clock() + max(min_pause, factor * (self._clock() - start))
        return earlier is not None and self._checksums != earlier
