"""Turns the links that a method found into proposals, with names, labels and objections."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from kbgraph.graph.graph import Graph
from kbgraph.graph.labels import Labels
from kbgraph.graph.short_names import short_name
from kbgraph.graph.vocabulary import OWL_SAME_AS
from kbgraph.linking.clusters import KnownLinks, listed
from kbgraph.linking.link_results import Link, LinkResults, Pattern
from kbgraph.proposals.proposal import Comparison, Objection, Proposal, Reason, RunnerUp


@dataclass
class Links:
    """The result of linking, as proposals. Each list is best first."""

    believed: list[Proposal] = field(default_factory=list)  # at most one partner for each entity and source
    doubtful: list[Proposal] = field(default_factory=list)  # unlikely, tied, or in conflict with others
    suspect: list[Proposal] = field(default_factory=list)  # links that the graph has, and that look wrong
    patterns: list[Pattern] = field(default_factory=list)  # from the distance method

    @property
    def proposals(self) -> list[Proposal]:
        return [*self.believed, *self.doubtful, *self.suspect]


def link_proposals(graph: Graph, known: KnownLinks, results: LinkResults) -> Links:
    links = sorted(results.links, key=lambda link: (-link.score, link.subject, link.object))
    entities = sorted({entity for link in links for entity in _entities_in(link)})
    names = dict(zip(entities, graph.entities.take(entities), strict=True))
    labels = _labels(graph, names, results) | {OWL_SAME_AS: "sameAs"}
    stored = set(listed(graph.same_as))
    result = Links(patterns=results.patterns)
    for link in links:
        ends = [(link.subject, link.object)]
        if link.status == "suspect":
            ends = [pair for pair in (ends[0], ends[0][::-1]) if pair in stored]
        for subject, target in ends:
            comparisons = [Comparison(*each) for each in link.compared]
            if subject != link.subject:
                comparisons = [
                    Comparison(" ~ ".join(name.split(" ~ ")[::-1]), theirs, mine, similarity, share)
                    for name, mine, theirs, similarity, share in link.compared
                ]
            mentioned = [OWL_SAME_AS, *(names[entity] for entity in _entities_in(link))]
            proposal = Proposal(
                "suspect" if link.status == "suspect" else "sameAs",
                names[subject],
                OWL_SAME_AS,
                names[target],
                round(link.score, 6),
                tuple(comparisons),
                {name: labels[name] for name in mentioned},
                reasons=tuple(Reason(*each) for each in link.reasons),
                against=tuple(_objections(link, names, known)),
                runner_up=RunnerUp(names[link.runner_up[0]], link.runner_up[1]) if link.runner_up else None,
            )
            getattr(result, link.status).append(proposal)
    return result


def _entities_in(link: Link) -> list[int]:
    return [
        link.subject,
        link.object,
        *(link.conflict or ()),
        *([link.runner_up[0]] if link.runner_up else []),
    ]


def _labels(graph: Graph, names: Mapping[int, str], results: LinkResults) -> dict[str, str]:
    """A minted IRI with no label is shown by the value that best names it."""
    labels = Labels(graph).of(names.values(), by_properties=True)
    better = results.names(np.array(list(names), dtype=np.int32))
    for name, text in zip(names.values(), better, strict=True):
        if labels[name] == short_name(name):
            labels[name] = " ".join(text.split()) or labels[name]
    return labels


def _objections(link: Link, names: Mapping[int, str], known: KnownLinks) -> Iterable[Objection]:
    if link.status == "suspect":
        yield Objection(
            "The two entities are much less alike than linked ones are, or one has a better match."
        )
    if link.is_tied:
        yield Objection("Another candidate is exactly as near.")
    if link.conflict:
        one, other = (names[entity] for entity in link.conflict)
        source, other_source = known.sources.of[list(link.conflict)]
        verb = "joins" if link.status == "suspect" else "would join"
        why = (
            f"are both from {known.sources.names[source]}"
            if source == other_source
            else "were rejected as a link"
        )
        yield Objection(f"It {verb} two conflicting clusters: {one} and {other} {why}.")
