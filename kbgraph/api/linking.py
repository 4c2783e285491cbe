"""sameAs links."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from kbgraph.api.session import Backend, as_names
from kbgraph.linking.options import LinkSettings

if TYPE_CHECKING:
    from kbgraph.formats.triple_sources import Source
    from kbgraph.linking.link_proposals import Links
    from kbgraph.shards import Executor


def link(
    triples: Source | Iterable[Source],
    *,
    method: str = "learned",
    sources: str = "auto",
    namespaces: Mapping[str, str] | None = None,
    duplicates: bool = False,
    type_predicates: Collection[str] = (),
    threads: int | None = None,
) -> Links:
    """The sameAs links that a graph lacks, learned from those that it has. Nothing is stored.

    `sources` is "host", "file" or "auto". `namespaces` maps the start of entities' names to a source's name.
    """
    from kbgraph.analysis.find_links import link_graph, loaded_graph
    from kbgraph.shards import Threads

    settings = LinkSettings(method, sources, namespaces or {}, duplicates)
    return link_graph(
        *loaded_graph(triples, settings, type_predicates), settings, Threads(threads), doubtful=True
    )


class Linking(Backend):
    def link(
        self,
        *,
        method: str = "learned",
        sources: str = "auto",
        namespaces: Mapping[str, str] | None = None,
        duplicates: bool = False,
        type_predicates: Collection[str] = (),
    ) -> Links:
        """Find sameAs links, learning from the graph's own and from decisions, and queue them for review."""
        from kbgraph.runs.steps.link_step import link_database

        settings = LinkSettings(method, sources, namespaces or {}, duplicates)
        with self._link_executor(settings) as executor:
            return link_database(self._connection, executor, settings, as_names(type_predicates))

    @contextmanager
    def _link_executor(self, settings: LinkSettings) -> Iterator[Executor]:
        """Only the distance method has shards for the workers."""
        from kbgraph.shards import Threads

        if settings.method == "distance":
            with self._workers() as executor:
                yield executor
        else:
            yield Threads()
