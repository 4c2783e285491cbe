"""Reads the clusters out of proposals."""

from collections import defaultdict
from itertools import combinations

from kbgraph.graph.graph import Graph
from kbgraph.linking.duplicates.find_duplicates import find_duplicates
from kbgraph.shards import Threads


def clusters_of(proposals):
    members = defaultdict(set)
    for each in proposals:
        members[each.object] |= {each.subject, each.object}
    return set(map(frozenset, members.values()))


def pairs_in(proposals):
    return {pair for cluster in clusters_of(proposals) for pair in combinations(sorted(cluster), 2)}


def duplicates_in(world, links=()):
    return find_duplicates(Graph.from_statements([world.table(links)]), Threads(1), doubtful=True)
