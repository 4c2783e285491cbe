"""Finds which sources are often linked together: the closed frequent patterns of the instances."""

import heapq
import logging
from collections import Counter, defaultdict
from dataclasses import dataclass

from kbgraph.linking.clusters import KnownLinks, ordered

_log = logging.getLogger("kbgraph")

Edges = frozenset[tuple[int, int]]  # pairs of sources, the smaller first
Members = dict[int, int]  # by source

_MIN_SUPPORT_SHARE = 0.2  # of a pair's links
_MAX_PATTERNS = 500


@dataclass(frozen=True)
class Instance:
    """One cluster of linked entities, and the pairs of sources that its links join."""

    members: Members
    edges: Edges


def instances_of(known: KnownLinks) -> list[Instance]:
    """The clusters that join sources. One that has a source twice fits no pattern, and is left out."""
    source = known.sources.of
    cluster = known.cluster
    entities: dict[int, set[int]] = defaultdict(set)
    edges = defaultdict(set)
    for one, other in sorted(known.stated):
        entities[cluster[one]] |= {each for each in (one, other) if source[each] >= 0}
        if min(source[one], source[other]) >= 0 and one != other:
            edges[cluster[one]].add(ordered(int(source[one]), int(source[other])))
    found = []
    for number, some in edges.items():
        members = {int(source[entity]): entity for entity in sorted(entities[number])}
        if len(members) == len(entities[number]):
            found.append(Instance(members, frozenset(some)))
    return found


def sources_in(edges: Edges) -> set[int]:
    return {source for edge in edges for source in edge}


def closed_frequent_patterns(instances: list[Instance]) -> dict[Edges, int]:
    """Connected patterns and their supports, largest first. Closed: each extension has less support."""
    shapes = Counter(instance.edges for instance in instances)
    links = Counter(edge for instance in instances for edge in instance.edges)
    seen: set[Edges] = set()
    waiting: list[tuple[int, list[tuple[int, int]], list[Edges]]] = []

    def visit(pattern: Edges, among: list[Edges]) -> None:
        having = [shape for shape in among if pattern <= shape]
        closed = _connected_to(pattern, frozenset.intersection(*having))
        support = sum(shapes[shape] for shape in having)
        # Rare pairs lower a pattern's threshold, so only the lowest that it may still reach prunes.
        if closed not in seen and support >= _MIN_SUPPORT_SHARE * min(
            links[edge] for shape in having for edge in shape
        ):
            seen.add(closed)
            heapq.heappush(waiting, (-support, sorted(closed), having))

    for edge in links:
        visit(frozenset([edge]), list(shapes))
    found: dict[Edges, int] = {}
    for _ in range(20 * _MAX_PATTERNS):
        if not waiting or len(found) == _MAX_PATTERNS:
            break
        negated, edges, having = heapq.heappop(waiting)
        pattern = frozenset(edges)
        if -negated >= _MIN_SUPPORT_SHARE * min(links[edge] for edge in pattern):
            found[pattern] = -negated
        inside = sources_in(pattern)
        for edge in frozenset().union(*having) - pattern:
            if not inside.isdisjoint(edge):
                visit(pattern | {edge}, having)
    if waiting:
        _log.warning("The links form very many patterns. Only the %s most frequent are used.", len(found))
    return found


def _connected_to(start: Edges, edges: Edges) -> Edges:
    while True:
        inside = sources_in(start)
        grown = frozenset(edge for edge in edges if not inside.isdisjoint(edge))
        if grown == start:
            return grown
        start = grown
