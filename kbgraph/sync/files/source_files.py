"""Watches source files, and syncs each once it has stopped changing."""

import os
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from kbgraph.errors import InputError
from kbgraph.formats.file_options import File, as_file
from kbgraph.graph.read_options import ReadOptions
from kbgraph.store.connection import Connection
from kbgraph.store.sync.source_records import source_path
from kbgraph.sync.files.file_stamps import Stamp, is_open_for_writing, stamp_of
from kbgraph.sync.files.update_source import SourceUpdater
from kbgraph.sync.sync_report import SyncReport

_SETTLE_SECONDS = 2.0
# A writer that keeps its file open for good, as for a log, is waited for no longer than this.
_SETTLE_SECONDS_WHILE_OPEN = 60.0
_MAX_WAIT_SECONDS = 600.0
_POLL_SECONDS = 0.1


class StillChangingError(Exception):
    """The files changed while they were being read."""


@dataclass
class _WatchedSource:
    source: File
    path: Path
    seen: str = ""  # the latest stamp
    seen_since: float = 0.0
    handled: str = ""  # the stamp that was last synced, or why there is none


class SourceFiles:
    """Keeps the graph equal to the files and folders that were given to `kbgraph sync`."""

    def __init__(
        self,
        connection: Connection,
        sources: Iterable[str | os.PathLike[str]],
        *,
        read_options: ReadOptions,
        confirm_deletions: bool,
        clock: Callable[[], float],
    ) -> None:
        self._connection = connection
        self._clock = clock
        self._read_options = read_options
        self._confirm_deletions = confirm_deletions
        listed = [sources] if isinstance(sources, str | os.PathLike) else sources
        by_path = {source_path(source): as_file(source) for source in listed}
        self._watched = [_WatchedSource(source, path) for path, source in by_path.items()]

    def sync_settled(self, report: SyncReport) -> None:
        for watched in self._watched:
            self._try(watched, report)

    def sync_all(self, report: SyncReport) -> None:
        for watched in self._watched:
            watched.handled = ""
            deadline = self._clock() + _MAX_WAIT_SECONDS
            while not self._try(watched, report):
                if self._clock() > deadline:
                    report.refusals.append(f"{watched.source} is still being written, so it was not synced.")
                    break
                time.sleep(_POLL_SECONDS)

    def _try(self, watched: _WatchedSource, report: SyncReport) -> bool:
        """False if the source has to be looked at again later."""
        try:
            stamp = stamp_of(watched.source, watched.path)
        except InputError as error:
            if watched.handled != str(error):
                report.refusals.append(str(error))
            watched.handled = str(error)
            return True
        if stamp.text == watched.handled:
            return True
        if not self._has_settled(watched, stamp):
            return False
        try:
            self._sync(watched, stamp, report)
        except StillChangingError:
            return False
        except InputError as error:
            if not _is_current(watched, stamp):
                return False
            report.refusals.append(str(error))
        watched.handled = stamp.text
        return True

    def _has_settled(self, watched: _WatchedSource, stamp: Stamp) -> bool:
        if stamp.text != watched.seen:
            watched.seen = stamp.text
            watched.seen_since = self._clock()
        unchanged_for = max(self._clock() - watched.seen_since, time.time() - stamp.modified)
        if unchanged_for < _SETTLE_SECONDS:
            return False
        return unchanged_for >= _SETTLE_SECONDS_WHILE_OPEN or not any(map(is_open_for_writing, stamp.files))

    def _sync(self, watched: _WatchedSource, stamp: Stamp, report: SyncReport) -> None:
        updater = SourceUpdater(self._connection, watched.source, str(watched.path), self._read_options)
        if updater.holds(stamp.text):
            return
        contents = updater.read()
        if not _is_current(watched, stamp):
            raise StillChangingError
        added, removed = updater.apply(contents, stamp.text, confirm_deletions=self._confirm_deletions)
        report.statements_added += added
        report.statements_removed += removed


def _is_current(watched: _WatchedSource, stamp: Stamp) -> bool:
    try:
        return stamp_of(watched.source, watched.path).text == stamp.text
    except InputError:
        return False
