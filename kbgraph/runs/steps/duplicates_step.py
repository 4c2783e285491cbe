"""The step that queues the clusters of nodes that are one thing."""

from __future__ import annotations

import logging
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import ClassVar, Self

from kbgraph.errors import InputError
from kbgraph.graph.graph import Graph
from kbgraph.linking.entity_sources import find_sources
from kbgraph.linking.link_settings import LinkSettings
from kbgraph.proposals.cluster import cluster_of, without_clustered
from kbgraph.runs.link_run import queue_links
from kbgraph.runs.steps.step import Request, RunState, Step, StoredSettings
from kbgraph.store.graph.read_entities import has_vectors
from kbgraph.store.graph.read_graph import read_graph
from kbgraph.store.results.stored_evidence import pending_and_decided_ids
from kbgraph.store.results.stored_links import stored_files

_log = logging.getLogger("kbgraph")

# Beyond these, the search would take longer than all the rest of a run.
_MAX_ENTITIES = 150_000
_MAX_LITERALS = 1_000_000


@dataclass(frozen=True)
class DuplicatesStep(Step):
    """In the main job it has no `settings`. With them, it repeats a `link --duplicates`.

    Both store under one origin, and by default find the same clusters, so neither undoes the other's work.
    """

    settings: LinkSettings | None = None

    name = "duplicates"
    depends_on: ClassVar = {"duplicates": ("names", "types", "literals", "same_as")}
    reads_whole_graph = True

    @classmethod
    def requested(cls, request: Request) -> Self | None:
        return cls() if request.command == "run" else None

    def to_settings(self) -> StoredSettings:
        return asdict(self.settings) if self.settings else {"clusters": True}

    @classmethod
    def from_settings(cls, settings: StoredSettings) -> Self | None:
        if settings.get("duplicates"):
            return cls(LinkSettings.of(settings))
        return cls() if settings.get("clusters") else None

    def perform(self, run: RunState) -> None:
        graph = run.whole_graph()
        is_large = len(graph.entities) > _MAX_ENTITIES or len(graph.literals.subject) > _MAX_LITERALS
        if is_large and not self.settings:
            _log.info("The graph is large, so finding duplicates is left to `kbgraph link --duplicates`.")
            return
        graph = _with_embeddings(run, graph)
        settings = self.settings or LinkSettings(duplicates=True)
        proposals = run.results.proposals
        try:
            sources = find_sources(graph, settings, partial(stored_files, run.connection))
        except InputError as error:
            if self.settings:
                _log.warning("No duplicates can be proposed any more: %s", error)
            proposals[self.name] = []
            return
        links = queue_links(run.connection, graph, sources, settings, run.context.executor, run.results)
        if not self.settings:
            # Doubtful pairs and suspect links are queued only on request, and then stay while they hold.
            pending, _ = pending_and_decided_ids(run.connection, self.name)
            asked_for = [each for each in (*links.doubtful, *links.suspect) if each.id in pending]
            proposals[self.name] = [*links.believed, *asked_for]
        if "constraints" in proposals:  # a shared identifier may have shown the same pair
            clustered = [(each.subject, each.object) for each in links.believed if cluster_of(each)]
            proposals["constraints"] = without_clustered(proposals["constraints"], clustered)


def _with_embeddings(run: RunState, graph: Graph) -> Graph:
    """No other step needs them, and they may be most of the database, so they are read only here."""
    if graph.property_graph is None or not has_vectors(run.connection):
        return graph
    return read_graph(run.connection, replace(run.read_options.as_stated(), embeddings=True), literals=True)
