"""Finds the sameAs links that the database lacks, and queues them for review."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from kbgraph.graph.digest import Digest
from kbgraph.graph.graph import Graph
from kbgraph.graph.read_options import ReadOptions
from kbgraph.graph.vocabulary import OWL_SAME_AS, SAME_AS_PREDICATES
from kbgraph.linking.entity_sources import Sources
from kbgraph.linking.link_settings import LinkSettings
from kbgraph.proposals.proposal import Triple
from kbgraph.runs.record_coverage import record_coverage
from kbgraph.shards import Executor
from kbgraph.store.connection import Connection
from kbgraph.store.graph.layout import Layout
from kbgraph.store.results.stored_links import replace_patterns
from kbgraph.store.results.stored_proposals import decided_triples
from kbgraph.store.runs.run_results import RunResults, recorded_run

if TYPE_CHECKING:
    from kbgraph.linking.link_proposals import Links


def link_database(
    connection: Connection, executor: Executor, settings: LinkSettings, options: ReadOptions
) -> Links:
    """A run of its own, as `kbgraph link` makes it."""
    from kbgraph.analysis.load_database import graph_with_sources

    stored_settings = asdict(settings) | {"type_predicates": options.type_predicates}
    with recorded_run(connection, "link", stored_settings) as results:
        graph, sources = graph_with_sources(connection, settings, options)
        links = queue_links(connection, graph, sources, settings, executor, results)
        record_coverage(results, list(results.proposals), Digest.of(graph))
        return links


def queue_links(
    connection: Connection,
    graph: Graph,
    sources: Sources,
    settings: LinkSettings,
    executor: Executor,
    results: RunResults,
) -> Links:
    from kbgraph.analysis.find_same_as import Decided, link_graph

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
