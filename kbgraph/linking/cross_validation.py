"""Measures how well each linking method finds a graph's own links, for `kbgraph evaluate links`.

It takes one entity out of each linked cluster of a fold, trains on the rest, and looks for it again.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np

from kbgraph import progress
from kbgraph.errors import InputError
from kbgraph.graph.graph import Graph, Pairs
from kbgraph.linking.clusters import KnownLinks
from kbgraph.linking.distance.distance_linker import DistanceModel
from kbgraph.linking.distance.distances import TargetIndex
from kbgraph.linking.distance.entity_words import EntityWords
from kbgraph.linking.distance.source_patterns import Members, instances_of
from kbgraph.linking.learned.matcher import Matcher
from kbgraph.shards import Executor, Threads

# The two baselines compare names alone: the end of the IRI, and the value that best names an entity.
_METHODS = ("iri", "names", "distance", "learned")
_NON_CANDIDATE_LOG_ODDS = -12.0  # the log-odds of a pair that is no candidate


@dataclass(frozen=True)
class Accuracy:
    """How often one method found the removed entities of one source."""

    method: str  # one of _METHODS
    source: str  # of the entities that were taken out, or "all"
    cases: int
    accuracy: float  # the share found again; a tie of n with the right one in it counts 1 / n
    index_recall: float | None  # learned: the share that were among the candidates


@dataclass(frozen=True)
class _Case:
    rest: Members
    source: int
    entity: int


def cross_validate(graph: Graph, known: KnownLinks, executor: Executor, *, folds: int) -> list[Accuracy]:
    instances = instances_of(known)
    if len(instances) < folds:
        raise InputError(
            f"{folds} folds need as many clusters of linked entities, and the graph has {len(instances)}."
        )
    random = np.random.default_rng(0)
    cases = []
    for number in random.permutation(len(instances)).tolist():
        rest = dict(instances[number].members)
        source = sorted(rest)[random.integers(len(rest))]
        cases.append(_Case(rest, source, rest.pop(source)))

    words = EntityWords(graph, known.sources)
    right = {name: np.zeros(len(cases)) for name in (*_METHODS, "indexed")}
    right["iri"][:] = _by_names(words, known, cases, executor)
    right["names"][:] = _by_names(EntityWords(graph, known.sources, best_names=True), known, cases, executor)
    with progress.task("Cross-validating", folds) as advance:
        for fold in range(folds):
            some = cases[fold::folds]
            kept = ~np.isin(known.links, [case.entity for case in some]).any(axis=0)
            training = replace(known, links=Pairs(*(end[kept] for end in known.links)))
            right["distance"][fold::folds] = _by_distance(DistanceModel(words, training, executor), some)
            matcher = Matcher(graph, training, Threads())
            right["learned"][fold::folds], right["indexed"][fold::folds] = _by_matcher(matcher, some)
            advance(1)

    removed_from = np.array([case.source for case in cases])
    parts = {known.sources.names[source]: removed_from == source for source in np.unique(removed_from)}
    return [
        Accuracy(
            method,
            name,
            int(chosen.sum()),
            float(right[method][chosen].mean()),
            float(right["indexed"][chosen].mean()) if method == "learned" else None,
        )
        for name, chosen in [("all", removed_from >= 0), *parts.items()]
        for method in _METHODS
    ]


def _by_names(words: EntityWords, known: KnownLinks, cases: list[_Case], executor: Executor) -> list[float]:
    """The same distance, with the entity's name as the only attribute."""
    only_names = np.zeros(len(words.attributes.names))
    only_names[words.attributes.own_name] = 1
    groups = defaultdict(list)
    right = np.zeros(len(cases))
    for number, case in enumerate(cases):
        groups[case.source, tuple(sorted(case.rest))].append(number)
    for (missing, present), numbers in groups.items():
        members = {
            source: np.array([cases[at].rest[source] for at in numbers], np.int32) for source in present
        }
        target = TargetIndex(words, known.sources.entities(missing), only_names)
        near = target.nearest(members, dict.fromkeys(present, only_names), executor)
        best = near.best()
        in_tie = np.arange(len(near.instance)) - np.searchsorted(near.instance, near.instance)
        near = near.where(in_tie < best.ties[np.searchsorted(best.instance, near.instance)])
        is_right = near.candidate == np.array([cases[at].entity for at in numbers])[near.instance]
        right[numbers] = np.bincount(near.instance, is_right / near.ties, len(numbers))
    return [*right]


def _by_distance(distances: DistanceModel, cases: list[_Case]) -> list[float]:
    right = [0.0] * len(cases)
    for missing in {case.source for case in cases}:
        numbers = [number for number, case in enumerate(cases) if case.source == missing]
        for choice in distances.choices([cases[number].rest for number in numbers], missing):
            if choice.candidate == cases[numbers[choice.instance]].entity:
                right[numbers[choice.instance]] = 1 / choice.ties
    return right


def _by_matcher(matcher: Matcher, cases: list[_Case]) -> tuple[list[float], list[float]]:
    """By the pairs' own odds. As for the other methods, an entity that is linked elsewhere still competes."""
    case_of = {entity: number for number, case in enumerate(cases) for entity in case.rest.values()}
    votes: list[Counter[int]] = [Counter() for _ in cases]
    source = matcher.known.sources.of
    for pair_matcher in matcher.pair_matchers:
        ends = pair_matcher.entities(np.ones(len(pair_matcher.log_odds), dtype=np.bool_))
        for own, other in (ends, ends[::-1]):
            for at in np.flatnonzero(np.isin(own, list(case_of))).tolist():
                if source[other[at]] == cases[number := case_of[own[at]]].source:
                    votes[number][int(other[at])] += max(
                        pair_matcher.log_odds[at] - _NON_CANDIDATE_LOG_ODDS, 0
                    )
    right = []
    indexed = []
    for case, some in zip(cases, votes, strict=True):
        highest = max(some.values(), default=0)
        best = [entity for entity, vote in some.items() if vote == highest]
        right.append(1 / len(best) if case.entity in best else 0.0)
        indexed.append(float(case.entity in some))
    return right, indexed
