"""The public function that finds sameAs links in files or Python objects."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING

from kbgraph.graph.read_options import ReadOptions, as_names
from kbgraph.linking.link_settings import LinkSettings

if TYPE_CHECKING:
    from kbgraph.formats.triple_sources import Source
    from kbgraph.linking.link_proposals import Links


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
    from kbgraph.analysis.find_same_as import link_graph, loaded_graph
    from kbgraph.shards import Threads

    settings = LinkSettings(method, sources, namespaces or {}, duplicates)
    graph, found_sources = loaded_graph(triples, settings, ReadOptions(as_names(type_predicates)))
    return link_graph(graph, found_sources, settings, Threads(threads), doubtful=True)
