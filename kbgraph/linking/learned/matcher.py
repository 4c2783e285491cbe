"""Matches a whole graph: one matcher for each pair of sources, learning in rounds and sharing clusters."""

import logging
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from typing import NamedTuple, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits  # type: ignore[import-untyped,unused-ignore]

from kbgraph import progress
from kbgraph.graph.arrays import Flags, Ids
from kbgraph.graph.graph import Graph
from kbgraph.linking.clusters import Clusters, KnownLinks, Pair, ordered
from kbgraph.linking.learned.entity_profiles import EntityProfiles
from kbgraph.linking.learned.source_pair_matcher import SourcePairMatcher
from kbgraph.linking.learned.source_table import SourceTable
from kbgraph.shards import Executor, available_cores

_log = logging.getLogger("kbgraph")

T = TypeVar("T")
R = TypeVar("R")

_ROUNDS = 2
_ROUNDS_WITH_FEW_LINKS = 3
_TRAINING_THRESHOLD = 0.9
_LINK_THRESHOLD = 0.5
_MIN_MEAN_PROBABILITY = 0.3  # over all the pairs that joining two clusters would imply
KNOWN_LINK_SCORE = 0.99  # the trust in a link that the graph has
_MAX_SOURCES = 12  # of more, only the largest are compared with each other, and those that have links


class _Task(NamedTuple):
    left: SourceTable
    right: SourceTable
    is_speculative: bool = False


class Matcher:
    """Trains on a graph when it is built, and then gives the probabilities of pairs and the clusters."""

    def __init__(self, graph: Graph, known: KnownLinks, executor: Executor) -> None:
        self.known = known
        self._threads = min(executor.parallelism, available_cores())
        with progress.task("Indexing the values"):
            self.profiles = EntityProfiles(graph, known.sources)
            self.profiles.texts.trigrams  # noqa: B018  (once, before the threads need it)
            tasks = self._tasks()
            pair_matchers = self.each(
                lambda task: SourcePairMatcher(task.left, task.right, known, executor), tasks
            )
        self.pair_matchers = [each for each in pair_matchers if each.can_learn]
        # That no link joins two types may mean that they differ, as a city and its province do.
        self._speculative = [
            each for each, task in zip(pair_matchers, tasks, strict=True) if task.is_speculative
        ]
        cluster = known.cluster
        has_few = not all(each.has_enough_links for each in self.pair_matchers)
        rounds = _ROUNDS_WITH_FEW_LINKS if has_few else _ROUNDS
        with progress.task("Matching", rounds) as advance:
            for number in range(rounds):
                if number:
                    cluster = self.clusters(_TRAINING_THRESHOLD)[0].numbers
                learning = [
                    each for each in self.pair_matchers if number < _ROUNDS or not each.has_enough_links
                ]
                self.each(lambda pair_matcher, cluster=cluster: pair_matcher.learn(cluster), learning)  # type: ignore[misc]
                advance(1)

    def each(self, function: Callable[[T], R], items: Iterable[T]) -> list[R]:
        # The matrices are small, and BLAS's own threads would only spin against these.
        with threadpool_limits(1, "blas"), ThreadPoolExecutor(self._threads) as pool:
            return list(pool.map(function, items))

    def probabilities(self) -> dict[Pair, float]:
        """The probability of each pair that has one above 0.01."""
        found: dict[Pair, float] = {}
        for pair_matcher in (each for each in self.pair_matchers if each not in self._speculative):
            likely = pair_matcher.probabilities > 0.01
            ends = np.sort(np.stack(pair_matcher.entities(likely), axis=1), axis=1)
            found.update(
                zip(map(tuple, ends.tolist()), pair_matcher.probabilities[likely].tolist(), strict=True)
            )
        return found

    def clusters(self, minimum: float = _LINK_THRESHOLD) -> tuple[Clusters, dict[Pair, float]]:
        """Joins the likeliest pairs first. Also gives a score to every pair that this makes the same."""
        clusters = Clusters(self.known)
        probabilities = self.probabilities()
        source = self.known.sources.of.tolist()
        compared = {
            ordered(source[each.left.entities[0]], source[each.right.entities[0]])
            for each in self.pair_matchers
        }
        scores: dict[Pair, float] = {}

        def strength(one: int, other: int) -> float:
            return 1.0 if one == other else scores.get(ordered(one, other), KNOWN_LINK_SCORE)

        for (one, other), probability in sorted(
            probabilities.items(), key=lambda entry: (-entry[1], entry[0])
        ):
            if probability <= minimum:
                break
            if clusters.are_joined(one, other) or clusters.conflict(one, other):
                continue
            mine = clusters.members(one)
            theirs = clusters.members(other)
            implied = [(a, b, probabilities.get(ordered(a, b), 0.0)) for a in mine for b in theirs]
            votes = [vote for a, b, vote in implied if ordered(source[a], source[b]) in compared]
            if sum(votes) >= _MIN_MEAN_PROBABILITY * len(votes):
                for a, b, direct in implied:
                    through = strength(a, one) * probability * strength(other, b)
                    scores[ordered(a, b)] = max(direct, (direct + 3 * through) / 4, _LINK_THRESHOLD)
                clusters.join(one, other)
        return clusters, scores

    def _tasks(self) -> list[_Task]:
        sources = self.known.sources
        sizes = np.bincount(sources.of[sources.of >= 0], minlength=len(sources.names))
        largest = np.argsort(-sizes, kind="stable")[:_MAX_SOURCES].tolist()
        ends = np.sort(sources.of[np.stack(self.known.links, axis=1)], axis=1)
        linked = {(one, other) for one, other in np.unique(ends, axis=0).tolist() if 0 <= one < other}
        wanted = sorted(linked | set(combinations(sorted(largest), 2)))
        if len(sizes) > _MAX_SOURCES:
            _log.info(
                "Of %s sources, only the %s largest are compared with those they have no link to.",
                f"{len(sizes):,}",
                _MAX_SOURCES,
            )
        used = sorted({source for pair in wanted for source in pair})
        whole = dict(
            zip(used, self.each(lambda source: self._table(sources.entities(source)), used), strict=True)
        )
        found = [task for one, other in wanted for task in self._split(whole[one], whole[other])]
        return [
            task if task.left.size <= task.right.size else task._replace(left=task.right, right=task.left)
            for task in found
        ]

    def _table(self, entities: Ids) -> SourceTable:
        table = SourceTable(self.profiles, entities)
        table.all_words, table.categories  # noqa: B018  (once, before several threads need them)
        return table

    def _split(self, one: SourceTable, other: SourceTable) -> list[_Task]:
        """Links between people teach nothing about firms, so other types get a matcher of their own."""
        masks = self._of_unlinked_types(one, other), self._of_unlinked_types(other, one)
        if not all(mask.any() for mask in masks):
            return [_Task(one, other)]
        return [
            _Task(
                self._table(one.entities[masks[0] == apart]),
                self._table(other.entities[masks[1] == apart]),
                apart,
            )
            for apart in (False, True)
        ]

    def _of_unlinked_types(self, table: SourceTable, other: SourceTable) -> Flags:
        cluster = self.known.cluster
        is_linked = np.isin(cluster[table.entities], cluster[other.entities])
        entity, _, kind = table.of((self.profiles.type_attribute,))
        linked = np.bincount(kind, is_linked[entity])
        members = np.bincount(kind)
        rate = linked.sum() / max(members[linked > 0].sum(), 1)
        # Only a type so large that chance does not explain its lack of links.
        is_apart = (linked == 0) & (members * rate >= 8)
        found = np.zeros(table.size, dtype=np.bool_)
        found[entity[is_apart[kind]]] = True
        found[entity[linked[kind] > 0]] = False
        return found
