"""Clusters of entities that are the same: those that the graph has, and those that linking adds."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kbgraph.graph.arrays import Ids, Integers, distinct_rows
from kbgraph.graph.graph import Pairs
from kbgraph.graph.merge_entities import smallest_in_cluster
from kbgraph.linking.entity_sources import Sources

Pair = tuple[int, int]


def ordered(one: int, other: int) -> Pair:
    return (one, other) if one < other else (other, one)


def pairs_from(pairs: Iterable[Pair]) -> Pairs:
    return Pairs(*distinct_rows(*np.array(list(pairs), dtype=np.int32).reshape(-1, 2).T))


def listed(pairs: Pairs) -> list[Pair]:
    return list(zip(pairs.subject.tolist(), pairs.object.tolist(), strict=True))


@dataclass(frozen=True)
class KnownLinks:
    """What linking starts from: the sources, the links in the graph, and the pairs that were rejected."""

    sources: Sources
    links: Pairs  # in either direction
    rejected: Pairs  # smaller entity first

    @cached_property
    def cluster(self) -> Ids:
        """For each entity, the smallest one that links lead to."""
        return smallest_in_cluster(self.links, len(self.sources.of))

    @cached_property
    def stated(self) -> set[Pair]:
        return {ordered(*link) for link in listed(self.links)}


def sole_members(cluster: Ids, entities: Integers) -> Ids:
    """For each cluster, the position of its member among `entities`; -1 if it has none or several."""
    position = np.full(len(cluster), -1, dtype=np.int32)
    position[cluster[entities]] = np.arange(len(entities))
    position[np.bincount(cluster[entities], minlength=len(cluster)) > 1] = -1
    return position


class Clusters:
    """Keeps new links consistent with each other and with the known ones.

    Grows the known clusters, and refuses to join two that share a source or a rejected pair.
    """

    def __init__(self, known: KnownLinks) -> None:
        self._source: list[int] = known.sources.of.tolist()
        self._cluster = known.cluster.copy()
        self._members: dict[int, list[int]] = {}
        for entity in np.unique(np.concatenate(known.links)).tolist():
            self._members.setdefault(int(self._cluster[entity]), []).append(entity)
        self._by_source = {
            cluster: {self._source[entity]: entity for entity in members if self._source[entity] >= 0}
            for cluster, members in self._members.items()
        }
        self._rejected = defaultdict(list)
        for one, other in listed(known.rejected):
            self._rejected[one].append(other)
            self._rejected[other].append(one)

    @property
    def numbers(self) -> Ids:
        """For each entity, a number that its whole cluster shares."""
        return self._cluster.copy()

    def members(self, entity: int) -> list[int]:
        """Only those that have a source, and one for each source."""
        return list(self._sourced(entity).values())

    def consistent(self) -> list[list[int]]:
        """The members with a source of each cluster that has no source twice."""
        sourced = (
            [each for each in members if self._source[each] >= 0] for members in self._members.values()
        )
        return [some for some in sourced if len({self._source[each] for each in some}) == len(some)]

    def are_joined(self, one: int, other: int) -> bool:
        return bool(self._cluster[one] == self._cluster[other])

    def conflict(self, one: int, other: int) -> Pair | None:
        """Why the two clusters cannot be joined: an entity of each, such that the two cannot be the same."""
        theirs = self._sourced(other)
        for source, entity in self._sourced(one).items():
            if source in theirs:
                return entity, theirs[source]
        if self._rejected:
            for entity in self.members(one):
                for rejected in self._rejected.get(entity, ()):
                    if self.are_joined(rejected, other):
                        return entity, rejected
        return None

    def join(self, one: int, other: int) -> None:
        by_source = self._sourced(one) | self._sourced(other)
        ends = [int(self._cluster[one]), int(self._cluster[other])]
        smaller, larger = sorted((self._members.pop(end, [end]) for end in ends), key=len)
        cluster = int(self._cluster[larger[0]])
        for entity in smaller:
            self._cluster[entity] = cluster
        larger += smaller
        self._members[cluster] = larger
        self._by_source[cluster] = by_source

    def _sourced(self, entity: int) -> dict[int, int]:
        return self._by_source.get(self._cluster[entity]) or {self._source[entity]: entity}
