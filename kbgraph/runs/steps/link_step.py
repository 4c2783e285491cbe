"""Find sameAs links in a graph, and queue those of the database for review."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from kbgraph.analysis.load_database import checked_graph
from kbgraph.graph.graph import Graph
from kbgraph.graph.vocabulary import OWL_SAME_AS, SAME_AS_PREDICATES
from kbgraph.linking.entity_sources import Sources, find_sources, has_several_sources
from kbgraph.linking.options import LinkSettings
from kbgraph.proposals.proposal import Proposal, Triple
from kbgraph.runs.record_coverage import note_coverage
from kbgraph.shards import Executor
from kbgraph.store.connection import Connection
from kbgraph.store.graph.layout import Layout
from kbgraph.store.results.stored_links import replace_patterns, stored_files
from kbgraph.store.results.stored_proposals import decided_triples
from kbgraph.store.runs.run_results import RunResults, recorded_run

if TYPE_CHECKING:
    from kbgraph.linking.link_proposals import Links
    from kbgraph.mining.context import Context

_log = logging.getLogger("kbgraph")

# Beyond these, linking would take longer than all the rest of a run.
_MOST_ENTITIES_IN_A_RUN, _MOST_LITERALS_IN_A_RUN = 150_000, 2_000_000


def link_database(
    connection: Connection, executor: Executor, settings: LinkSettings, type_predicates: tuple[str, ...]
) -> Links:
    with recorded_run(connection, "link", asdict(settings) | {"type_predicates": type_predicates}) as results:
        graph, sources = stored_graph(connection, settings, type_predicates)
        note_coverage(results, graph, links=True)
        return queue_links(connection, graph, sources, settings, executor, results)


def add_links(connection: Connection, context: Context, results: RunResults) -> list[Proposal]:
    """The link step of `kbgraph run`. The context's graph must have its literals."""
    graph, settings = context.snapshot.graph, LinkSettings(sources="host")
    if not has_several_sources(graph):
        return []
    sources = find_sources(graph, settings, dict)
    if (sources.of >= 0).sum() > _MOST_ENTITIES_IN_A_RUN or len(
        graph.literals.subject
    ) > _MOST_LITERALS_IN_A_RUN:
        _log.info(
            "The graph has %s sources. It is large, so linking is left to `kbgraph link`.", len(sources.names)
        )
        return []
    return queue_links(connection, graph, sources, settings, context.executor, results).proposals


def stored_graph(
    connection: Connection,
    settings: LinkSettings,
    type_predicates: tuple[str, ...],
    *,
    include_accepted: bool = False,
) -> tuple[Graph, Sources]:
    graph = checked_graph(
        connection, include_accepted=include_accepted, type_predicates=type_predicates, literals=True
    )
    return graph, find_sources(graph, settings, lambda: stored_files(connection))


def queue_links(
    connection: Connection,
    graph: Graph,
    sources: Sources,
    settings: LinkSettings,
    executor: Executor,
    results: RunResults,
) -> Links:
    from kbgraph.analysis.find_links import Decided, link_graph

    suspects: Mapping[Triple, bool] = {
        triple: is_wrong
        for triple, is_wrong in decided_triples(connection, "suspect").items()
        if triple[1] in SAME_AS_PREDICATES
    }
    decided = Decided(decided_triples(connection, "sameAs"), suspects)
    links = link_graph(graph, sources, settings, executor, doubtful=True, decided=decided)
    # A suspect must name the predicate as the graph spells it, or accepting it would flag nothing.
    layout = Layout.load(connection)
    spelling = next(filter(layout.relationship_type, reversed(SAME_AS_PREDICATES)), OWL_SAME_AS)
    links.suspect = [replace(each, predicate=spelling) for each in links.suspect]
    results.proposals["duplicates" if settings.duplicates else "link"] = links.proposals
    if settings.method == "distance":
        results.writes.append(lambda transaction: replace_patterns(transaction, links.patterns))
    return links
