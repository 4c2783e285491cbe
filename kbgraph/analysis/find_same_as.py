"""Run a linking method on a graph. Nothing is stored."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import pyarrow as pa

from kbgraph.analysis.load_files import load_with_origins
from kbgraph.formats.triple_sources import Source
from kbgraph.graph.graph import Graph
from kbgraph.graph.read_options import ReadOptions
from kbgraph.linking.clusters import KnownLinks, Pair, listed, ordered, pairs_from
from kbgraph.linking.entity_sources import Sources, find_sources
from kbgraph.linking.link_proposals import Links, link_proposals
from kbgraph.linking.link_settings import LinkSettings
from kbgraph.proposals.proposal import Triple
from kbgraph.shards import Executor

if TYPE_CHECKING:
    from kbgraph.linking.cross_validation import Accuracy

_log = logging.getLogger("kbgraph")


class Decided(NamedTuple):
    """Whether each proposal was accepted."""

    links: Mapping[Triple, bool] = {}
    suspects: Mapping[Triple, bool] = {}


def loaded_graph(
    triples: Source | Iterable[Source], settings: LinkSettings, options: ReadOptions
) -> tuple[Graph, Sources]:
    options = replace(options, embeddings=settings.duplicates)
    graph, described = load_with_origins(triples, options)
    pa.default_memory_pool().release_unused()
    return graph, find_sources(graph, settings, described)


def link_graph(
    graph: Graph,
    sources: Sources,
    settings: LinkSettings,
    executor: Executor,
    *,
    doubtful: bool,
    decided: Decided | None = None,
) -> Links:
    decided = decided or Decided()
    rejected = _pairs(graph, decided.links, False) | _pairs(graph, decided.suspects, True)
    links = {ordered(*link) for link in listed(graph.same_as)} | _pairs(graph, decided.links, True)
    known = KnownLinks(sources, pairs_from(links - rejected), pairs_from(rejected))
    confirmed = _pairs(graph, decided.suspects, False)
    if settings.duplicates:
        from kbgraph.linking.duplicates.find_duplicates import find_duplicates

        if known.stated or rejected:
            counts = f"{len(known.stated):,}", f"{len(rejected):,}"
            _log.info("Learning from %s known links and %s rejected pairs.", *counts)
        found = find_duplicates(graph, executor, known, doubtful=doubtful)
        ends = (graph.entities.ids_of([each.subject, each.object]).tolist() for each in found.suspect)
        found.suspect = [
            each for each, pair in zip(found.suspect, ends, strict=True) if ordered(*pair) not in confirmed
        ]
        return found
    if settings.method == "distance":
        from kbgraph.linking.distance import distance_linker as distance

        findings = distance.find_links(graph, known, doubtful=doubtful, executor=executor)
    else:
        from kbgraph.linking.learned import learned_linker as learned

        findings = learned.find_links(graph, known, doubtful=doubtful, executor=executor)
    findings.links = [link for link in findings.links if (link.subject, link.object) not in confirmed]
    return link_proposals(graph, known, findings)


def evaluate_links(graph: Graph, sources: Sources, executor: Executor, *, folds: int) -> "list[Accuracy]":
    from kbgraph.linking.cross_validation import cross_validate

    return cross_validate(graph, KnownLinks(sources, graph.same_as, pairs_from([])), executor, folds=folds)


def _pairs(graph: Graph, decisions: Mapping[Triple, bool], accepted: bool) -> set[Pair]:
    triples = [triple for triple, outcome in decisions.items() if outcome == accepted]
    subjects, objects = (graph.entities.ids_of(triple[end] for triple in triples).tolist() for end in (0, 2))
    return {ordered(*pair) for pair in zip(subjects, objects, strict=True) if min(pair) >= 0}
