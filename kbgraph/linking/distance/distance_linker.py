"""The entry to the distance method: it fills the sources that instances lack, one source after another."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from kbgraph import progress
from kbgraph.graph.graph import Graph
from kbgraph.linking.clusters import Clusters, KnownLinks, Pair, listed, ordered
from kbgraph.linking.distance.attribute_weights import WeightedPattern, pattern_for, weighted_patterns
from kbgraph.linking.distance.distance_evidence import DistanceEvidence
from kbgraph.linking.distance.distances import Nearest, TargetIndex
from kbgraph.linking.distance.entity_words import EntityWords
from kbgraph.linking.distance.source_patterns import Members, instances_of
from kbgraph.linking.entity_sources import Sources
from kbgraph.linking.link_results import Link, LinkResults, Pattern
from kbgraph.shards import Executor, Threads

_log = logging.getLogger("kbgraph")


@dataclass(frozen=True)
class Choice:
    """One of the nearest candidates of an instance; there are several in a tie."""

    instance: int
    candidate: int
    nearness: tuple[float, float, float]  # higher is nearer
    ties: int
    score: float
    runner_up: tuple[int, float] | None
    pattern: WeightedPattern


class DistanceModel:
    """Chooses candidates for instances, by the patterns and weights that a graph's links give."""

    def __init__(self, words: EntityWords, known: KnownLinks, executor: Executor) -> None:
        self.words = words
        self.sources = known.sources
        self._executor = executor
        # Choosing thresholds takes many tiny searches, which are not worth a trip to the workers.
        self.patterns = weighted_patterns(words, known.sources, instances_of(known), Threads())

    def choices(self, instances: list[Members], missing: int) -> Iterator[Choice]:
        groups = defaultdict(list)
        for number, members in enumerate(instances):
            groups[frozenset(members)].append(number)
        for present, numbers in groups.items():
            if pattern := pattern_for(self.patterns, present, missing):
                weights = pattern.weights
                columns = {
                    source: np.array([instances[number][source] for number in numbers], np.int32)
                    for source in sorted(present & weights.keys())
                }
                target = TargetIndex(self.words, self.sources.entities(missing), weights[missing])
                yield from _choices(
                    target.nearest(columns, weights, self._executor), numbers, pattern, missing
                )


def _choices(near: Nearest, numbers: list[int], pattern: WeightedPattern, missing: int) -> Iterator[Choice]:
    """The score is the share of the two best's closeness, scaled down if it is below the pattern's usual."""
    usual = float(np.sum(pattern.weights[missing] ** 2))
    rows = zip(*(column.tolist() for column in near), strict=True)
    for instance, group in groupby(rows, key=lambda row: row[0]):
        ranked = list(group)
        for place, (_, candidate, closeness, members, outside, ties) in enumerate(ranked[: ranked[0][-1]]):
            other = ranked[int(place == 0)] if len(ranked) > 1 else None
            other_closeness = min(other[2], closeness) if other else 0
            scale = 0.99 * min(closeness / usual, 1) / (closeness + other_closeness)
            runner_up = (other[1], round(other_closeness * scale, 4)) if other else None
            nearness = (members, round(closeness, 5), round(outside, 9))
            yield Choice(numbers[instance], candidate, nearness, ties, closeness * scale, runner_up, pattern)


def find_links(graph: Graph, known: KnownLinks, *, doubtful: bool, executor: Executor) -> LinkResults:
    sources = known.sources
    with progress.task("Mining patterns"):
        distances = DistanceModel(EntityWords(graph, sources), known, executor)
    if not distances.patterns:
        _log.warning(
            "The distance method needs links to learn from, and there are none. The default does not."
        )
    clusters = Clusters(known)
    links = dict[Pair, Link]()
    evidence = DistanceEvidence(distances.words, sources)
    rejected = set(listed(known.rejected))
    sizes = np.bincount(sources.of[sources.of >= 0])
    # The largest source comes first, so that the entities of smaller ones do the asking.
    with progress.task("Computing distances", len(sizes)) as advance:
        for missing in np.argsort(-sizes, kind="stable").tolist():
            instances = _instances_without(clusters, sources, missing)
            for choice, is_tied, is_believed in _resolve_conflicts(
                list(distances.choices(instances, missing)), instances, clusters
            ):
                if not (is_believed or doubtful):
                    continue
                members = list(instances[choice.instance].values())
                others = clusters.members(choice.candidate) if is_believed else [choice.candidate]
                for pair in {ordered(one, other) for one in members for other in others} - rejected:
                    score = choice.score if is_believed else min(choice.score, 0.49)
                    links[pair] = link = Link(*pair, "believed" if is_believed else "doubtful", score)
                    link.runner_up = choice.runner_up
                    link.is_tied = is_tied
                    link.compared = evidence.compare(*pair, choice.pattern)
                if is_believed:
                    clusters.join(members[0], choice.candidate)
            advance(1)
    for link in links.values():
        if link.status == "doubtful":
            link.conflict = clusters.conflict(link.subject, link.object)
    patterns = [_described(each, distances) for each in distances.patterns]
    return LinkResults(list(links.values()), distances.words.attributes.shown_names, patterns)


def _resolve_conflicts(
    choices: list[Choice], instances: list[Members], clusters: Clusters
) -> Iterator[tuple[Choice, bool, bool]]:
    """Nearest first, each with whether it is tied and whether it is believed, given the clusters by then."""
    claims = Counter(
        (each.candidate, each.nearness, source) for each in choices for source in instances[each.instance]
    )
    in_review: set[int] = set()
    for choice in sorted(choices, key=lambda each: each.nearness, reverse=True):
        members = instances[choice.instance]
        is_tied = choice.ties > 1 or any(
            claims[choice.candidate, choice.nearness, source] > 1 for source in members
        )
        is_taken = bool(clusters.conflict(next(iter(members.values())), choice.candidate))
        is_taken |= choice.candidate in in_review and not is_tied
        if is_tied:
            in_review.add(choice.candidate)
        # A lone entity whose nearest is taken most likely has no partner.
        if not is_taken or len(members) > 1:
            yield choice, is_tied, not is_taken and not is_tied


def _instances_without(clusters: Clusters, sources: Sources, missing: int) -> list[Members]:
    """An entity with no link is an instance of one."""
    entities = np.flatnonzero(sources.of >= 0)
    grouped: dict[int, Members] = defaultdict(dict)
    for entity, cluster, source in zip(
        *(each.tolist() for each in (entities, clusters.numbers[entities], sources.of[entities])), strict=True
    ):
        grouped[cluster][source] = entity
    return [members for members in grouped.values() if missing not in members]


def _described(pattern: WeightedPattern, distances: DistanceModel) -> Pattern:
    names = distances.sources.names
    attributes = distances.words.attributes.names
    weights = tuple(
        (names[source], attributes[attribute], float(some[attribute]))
        for source, some in pattern.all_weights.items()
        for attribute in np.flatnonzero(some)
    )
    edges = tuple((names[one], names[other]) for one, other in sorted(pattern.edges))
    return Pattern(edges, pattern.support, pattern.threshold, weights)
