"""The step that queues the sameAs links that a graph with several sources lacks."""

from __future__ import annotations

import logging
from dataclasses import asdict, dataclass
from functools import partial
from typing import ClassVar, Self

from kbgraph.errors import InputError
from kbgraph.linking.entity_sources import find_sources, has_several_sources
from kbgraph.linking.link_settings import LinkSettings
from kbgraph.runs.link_run import queue_links
from kbgraph.runs.steps.step import Request, RunState, Step, StoredSettings
from kbgraph.store.results.stored_links import hosts_with_literals, stored_files

_log = logging.getLogger("kbgraph")

# Beyond these, linking would take longer than all the rest of a run.
_MAX_ENTITIES = 150_000
_MAX_LITERALS = 2_000_000


@dataclass(frozen=True)
class LinkStep(Step):
    """In the main job it has no `settings`, and takes hosts as sources. With them, it repeats a `link`."""

    settings: LinkSettings | None = None

    name = "link"
    depends_on: ClassVar = {"link": ("literals", "same_as")}
    settings_if_absent: ClassVar = {"link": False}
    reads_whole_graph = True

    @classmethod
    def requested(cls, request: Request) -> Self | None:
        return cls() if request.command == "run" else None

    def to_settings(self) -> StoredSettings:
        return asdict(self.settings) if self.settings else {"link": True}

    @classmethod
    def from_settings(cls, settings: StoredSettings) -> Self | None:
        if "duplicates" not in settings:
            return cls() if settings.get("link") else None
        return None if settings["duplicates"] else cls(LinkSettings.of(settings))

    def applies_to(self, run: RunState) -> bool:
        graph = run.context.snapshot.graph
        return bool(self.settings) or has_several_sources(graph, hosts_with_literals(run.connection))

    def perform(self, run: RunState) -> None:
        if self.settings:
            self._repeat(run, self.settings)
        elif has_several_sources(run.whole_graph()):
            self._link_hosts(run)

    def _repeat(self, run: RunState, settings: LinkSettings) -> None:
        graph = run.whole_graph()
        try:
            sources = find_sources(graph, settings, partial(stored_files, run.connection))
            queue_links(run.connection, graph, sources, settings, run.context.executor, run.results)
        except InputError as error:
            _log.warning("No links can be proposed any more: %s", error)
            run.results.proposals[self.name] = []

    def _link_hosts(self, run: RunState) -> None:
        graph = run.whole_graph()
        settings = LinkSettings(sources="host")
        sources = find_sources(graph, settings, dict)
        if (sources.of >= 0).sum() > _MAX_ENTITIES or len(graph.literals.subject) > _MAX_LITERALS:
            _log.info(
                "The graph has %s sources. It is large, so linking is left to `kbgraph link`.",
                len(sources.names),
            )
        else:
            queue_links(run.connection, graph, sources, settings, run.context.executor, run.results)
