"""Joins scored pairs into clusters, so that one wrong pair does not chain two things together.

Two clusters join when their best pair and their average pair together speak for it. In each round, all
clusters that are each other's best choice join at once.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Ids, Longs, expand, offsets_of, run_starts
from kbgraph.graph.graph import Pairs
from kbgraph.graph.merge_entities import smallest_in_cluster
from kbgraph.linking.learned.candidate_pairs import CandidatePairs, union

_WEIGHT_OF_THE_BEST = 0.5
_MAX_VOTE = 6.0  # in log-odds, so that a few sure pairs do not outvote many unlikely ones
_PARTNERS_IN_A_COMPONENT = 24


class Clustering(NamedTuple):
    """The clusters of some records."""

    cluster: Ids  # for each record, a member of its cluster
    log_odds: Floats  # for each record, of the weakest join in its cluster; infinite if there was none


def components(pairs: CandidatePairs, count: int) -> Ids:
    """For each record, the smallest that the pairs lead to."""
    return smallest_in_cluster(Pairs(*pairs), count)


def pairs_within(cluster: Ids) -> CandidatePairs:
    """All pairs inside each small cluster, and a fixed number for each member of a large one."""
    order = np.random.default_rng(0).permutation(len(cluster))
    order = order[np.argsort(cluster[order], kind="stable")]
    ends = offsets_of(cluster, len(cluster))[cluster[order] + 1]
    places = np.arange(len(order))
    one, other = expand(places + 1, np.minimum(ends, places + 1 + _PARTNERS_IN_A_COMPONENT))
    return union((np.minimum(order[one], order[other]), np.maximum(order[one], order[other])))


def agglomerate(start: Ids, pairs: CandidatePairs, log_odds: Floats) -> Clustering:
    """Grows the clusters of `start`. Two that have a pair with log-odds of minus infinity never join."""
    cluster = start.copy()
    weakest = np.full(len(start), np.inf)
    votes = np.minimum(log_odds, _MAX_VOTE + log_odds / 100)
    links = _Links(start[pairs.rows], start[pairs.columns], votes, votes, np.ones(pairs.size))
    while True:
        links = links.merged()
        # A record with few values fits few members of its cluster. A cluster has no such excuse.
        sizes = np.bincount(cluster, minlength=len(start))
        weight = _WEIGHT_OF_THE_BEST / np.sqrt(np.minimum(sizes[links.one], sizes[links.other]))
        strength = weight * links.best + (1 - weight) * links.total / links.pairs
        chosen = _mutual_best(links, strength, len(start))
        if not len(chosen):
            return Clustering(cluster, weakest[cluster])
        kept = links.one[chosen]
        gone = links.other[chosen]
        weakest[kept] = np.minimum(np.minimum(weakest[kept], weakest[gone]), strength[chosen])
        renamed = np.arange(len(start), dtype=np.int32)
        renamed[gone] = kept
        cluster = renamed[cluster]
        # A cluster with no link that speaks for a join will never have one.
        is_open = np.zeros(len(start), np.bool_)
        is_open[links.one[links.best > 0]] = is_open[links.other[links.best > 0]] = True
        links = links.where(is_open[links.one] & is_open[links.other])
        links = links._replace(one=renamed[links.one], other=renamed[links.other])


class _Links(NamedTuple):
    """The scored pairs between clusters, summed up."""

    one: Ids
    other: Ids
    best: Floats
    total: Floats
    pairs: Floats

    def where(self, at: Flags | Longs) -> "_Links":
        return _Links(self.one[at], self.other[at], self.best[at], self.total[at], self.pairs[at])

    def merged(self) -> "_Links":
        """With one row for each pair of different clusters."""
        one = np.minimum(self.one, self.other)
        other = np.maximum(self.one, self.other)
        order = np.flatnonzero(one != other)
        if not len(order):
            return self.where(order)
        order = order[np.argsort(one[order].astype(np.int64) << 32 | other[order])]
        starts = np.flatnonzero(run_starts(one[order], other[order]))
        return _Links(
            one[order[starts]],
            other[order[starts]],
            np.maximum.reduceat(self.best[order], starts),
            np.add.reduceat(self.total[order], starts),
            np.add.reduceat(self.pairs[order], starts),
        )


def _mutual_best(links: _Links, strength: Floats, count: int) -> Longs:
    at = np.flatnonzero(strength > 0)
    # Ties are broken at random, or else a cluster of equal records would grow by one in each round.
    noisy = strength[at] + np.random.default_rng(0).random(len(at)) * 1e-3
    best = np.zeros(count)
    for end in (links.one, links.other):
        np.maximum.at(best, end[at], noisy)
    return np.asarray(at[(noisy == best[links.one[at]]) & (noisy == best[links.other[at]])])
