"""Brings the stored results up to date once. Counting and ranking are loaded only after a change."""

import os
import time
from collections.abc import Callable, Iterable
from importlib import import_module

from kbgraph.errors import InputError
from kbgraph.graph.read_options import DEFAULT_READING, ReadOptions
from kbgraph.shards import Executor
from kbgraph.store.connection import Connection
from kbgraph.store.schema import check_format
from kbgraph.store.sync.coverage import finished_runs
from kbgraph.sync.change_watcher import ChangeWatcher
from kbgraph.sync.evidence_index import EvidenceIndex
from kbgraph.sync.files.source_files import SourceFiles
from kbgraph.sync.steps_to_repeat import CurrentGraphs, stored_results
from kbgraph.sync.sync_report import SyncReport


class Synchronizer:
    """Applies changes in the source files to the graph, and changes in the graph to the stored results."""

    def __init__(
        self,
        connection: Connection,
        executor: Executor,
        *,
        sources: Iterable[str | os.PathLike[str]] = (),
        confirm_deletions: bool = False,
        read_options: ReadOptions = DEFAULT_READING,  # of the sources
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._connection = connection
        self._executor = executor
        self._clock = clock
        self._sources = SourceFiles(
            connection,
            sources,
            read_options=read_options,
            confirm_deletions=confirm_deletions,
            clock=clock,
        )
        self._watcher = ChangeWatcher(connection, clock)
        self._index = EvidenceIndex()

    def poll(self) -> SyncReport | None:
        """None if there was nothing to do, or not yet. It never sleeps. A refusal is reported once."""
        report = SyncReport()
        start = time.perf_counter()
        self._sources.sync_settled(report)
        if report.changed or self._watcher.is_due():
            self._catch_up(report, is_polling=True)
        elif self._watcher.is_in_burst:
            _preload_refresh()
        report.seconds = time.perf_counter() - start
        return report if report.changed or report.refusals else None

    def sync_now(self) -> SyncReport:
        """Waits for files that are being written. A refused source raises InputError, after all the rest."""
        report = SyncReport()
        start = time.perf_counter()
        self._sources.sync_all(report)
        self._catch_up(report, is_polling=False)
        report.seconds = time.perf_counter() - start
        if report.refusals:
            raise InputError(str(report))
        return report

    def _catch_up(self, report: SyncReport, *, is_polling: bool) -> None:
        try:
            self._watcher.before_reading()
            self._watcher.after_reading(self._refresh(report, is_polling))
        except Exception:
            self._watcher.after_failure()
            raise

    def _refresh(self, report: SyncReport, is_polling: bool) -> float:
        """Returns how long it took to find out what is outdated."""
        start = self._clock()
        runs = self._connection.in_read(finished_runs) if check_format(self._connection) else []
        results = stored_results(self._connection, runs)
        graphs = CurrentGraphs(self._connection, results)
        outdated = [result.name for result in results if graphs.is_outdated(result)]
        seconds = self._clock() - start
        if outdated and not (is_polling and self._watcher.reading_is_torn()):
            from kbgraph.sync.refresh import Refresh

            Refresh(self._connection, self._executor, graphs, self._index, report).perform(
                runs, results, outdated
            )
        elif is_polling and not outdated and any(result.name == "propose" for result in results):
            # With nothing to do, get ready: the next change need not wait for the whole queue to be read.
            self._index.read_queue(self._connection)
        return seconds


def _preload_refresh() -> None:
    """It takes about as long as the wait for a burst to end."""
    import_module("kbgraph.sync.refresh")
    import_module("kbgraph.sync.update_queue")
