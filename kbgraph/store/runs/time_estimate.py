"""Estimates how far a run is, and how long it still needs."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from kbgraph.progress import Advance

# What stages take relative to each other, for a job that has not run before.
_USUAL_SHARES = {
    "read": 1.0,
    "mine": 2.0,
    "constraints": 1.0,
    "propose": 8.0,
    "check": 8.0,
    "link": 4.0,
    "duplicates": 2.0,
    "synonyms": 0.1,
    "store": 1.0,
}
# A task's first steps include loading kernels, and say little about its pace.
_MIN_SHARE_TO_EXTRAPOLATE = 0.02
_MAX_STAGE_SHARE = 0.95


class TimeEstimate(NamedTuple):
    """What a user is shown about a run that is under way."""

    stage: str
    progress: float  # from 0 to 1; it never falls
    seconds_left: float | None


@dataclass(eq=False)
class _Task:
    """One progress bar within a stage."""

    title: str
    total: float | None
    started: float
    done: float = 0.0

    def seconds_left(self, now: float) -> float | None:
        if not self.total or self.done < _MIN_SHARE_TO_EXTRAPOLATE * self.total:
            return None
        return max(0.0, (now - self.started) * (self.total / self.done - 1))


class TimeEstimator:
    """Estimates the time left: extrapolates the current task, and scales later stages by the pace so far."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._tasks: list[_Task] = []
        self._weights: dict[str, float] = {}
        self._has_earlier_run = False
        self._finished: dict[str, float] = {}
        self._stage: str | None = None
        self._since = clock()
        self._progress = 0.0

    def plan(self, stages: Sequence[str], earlier: Mapping[str, float] | None) -> None:
        """`earlier` has the seconds by stage of a run that did the same. The first stage begins."""
        with self._lock:
            self._has_earlier_run = bool(earlier)
            known, other = (earlier, 0.0) if earlier else (_USUAL_SHARES, 4.0)
            self._weights = {stage: max(known.get(stage, other), 0.01) for stage in stages}
            self._stage = stages[0]
            self._since = self._clock()

    def begin(self, stage: str) -> None:
        with self._lock:
            self._finished = self._seconds()
            self._stage = stage
            self._since = self._clock()

    def seconds(self) -> dict[str, float]:
        """By stage, so far."""
        with self._lock:
            return self._seconds()

    @contextmanager
    def follow(self, title: str, total: float | None) -> Iterator[Advance]:
        task = _Task(title, total, self._clock())

        def advance(amount: float) -> None:
            task.done += amount

        with self._lock:
            self._tasks.append(task)
        try:
            yield advance
        finally:
            with self._lock:
                self._tasks.remove(task)

    def estimate(self) -> TimeEstimate:
        with self._lock:
            title = f": {self._tasks[-1].title}" if self._tasks else ""
            left = self._estimate(self._stage) if self._stage and self._stage in self._weights else None
            return TimeEstimate((self._stage or "start") + title, round(self._progress, 4), left)

    def _seconds(self) -> dict[str, float]:
        if self._stage is None:
            return {}
        spent = self._finished.get(self._stage, 0.0) + self._clock() - self._since
        return {**self._finished, self._stage: spent}

    def _estimate(self, stage: str) -> float | None:
        now = self._clock()
        weights = list(self._weights.values())
        position = list(self._weights).index(stage)
        before = sum(weights[:position])
        own = weights[position]
        after = sum(weights[position + 1 :])
        spent_before = sum(self._finished.values())
        spent = now - self._since
        estimates = [left for task in self._tasks if (left := task.seconds_left(now)) is not None]
        if not (estimates or before or self._has_earlier_run):
            return None
        usual = own if self._has_earlier_run else own * spent_before / before if before else 0.0
        expected = max(spent + max(estimates, default=0.0), usual, 1e-9)
        share = min(spent / expected, _MAX_STAGE_SHARE)
        # A stage that outlasts its estimate with nothing to extrapolate is not nearly done for that reason.
        if estimates or spent < usual:
            self._progress = max(self._progress, (before + own * share) / (before + own + after))
        self._progress = max(self._progress, before / (before + own + after))
        pace = (spent_before + expected) / (before + own)
        return round(expected - spent + after * pace, 1)
