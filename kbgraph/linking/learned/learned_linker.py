"""The entry to the learned method: from probabilities to believed, doubtful and suspect links."""

import logging
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from kbgraph import progress
from kbgraph.graph.graph import Graph
from kbgraph.graph.merge_entities import smallest_in_cluster
from kbgraph.linking.clusters import Clusters, KnownLinks, Pair, listed, ordered, pairs_from
from kbgraph.linking.learned.match_evidence import explain
from kbgraph.linking.learned.matcher import KNOWN_LINK_SCORE, Matcher
from kbgraph.linking.learned.source_pair_matcher import SourcePairMatcher
from kbgraph.linking.link_results import Link, LinkResults
from kbgraph.shards import Executor

_log = logging.getLogger("kbgraph")

_DOUBTFUL_THRESHOLD = 0.1
_MIN_LINKS_FOR_SUSPECTS = 5


def find_links(graph: Graph, known: KnownLinks, *, doubtful: bool, executor: Executor) -> LinkResults:
    matcher = Matcher(graph, known, executor)
    _report(matcher.pair_matchers)
    clusters, scores = matcher.clusters()
    suspects = _suspects(matcher)
    links = [Link(*pair, "believed", score) for pair, score in scores.items()]
    links += _implied(known, {known.cluster[link.subject] for link in suspects})
    if doubtful:
        links += _doubtful(matcher, clusters)
    links += suspects
    with progress.task("Gathering the evidence"):
        ends = np.array([(link.subject, link.object) for link in links], dtype=np.int64).reshape(-1, 2)

        def explain_some(pair_matcher: SourcePairMatcher) -> None:
            left = pair_matcher.left.position[ends] >= 0
            right = pair_matcher.right.position[ends] >= 0
            if some := [links[at] for at in np.flatnonzero((left & right[:, ::-1]).any(axis=1))]:
                explain(pair_matcher, some)

        matcher.each(explain_some, matcher.pair_matchers)
    return LinkResults(links, matcher.profiles.attributes.shown_names)


def _report(pair_matchers: list[SourcePairMatcher]) -> None:
    known = sum(each.known.size for each in pair_matchers)
    first_match_count = sum(each.first_matches.size for each in pair_matchers)
    if not pair_matchers:
        _log.info("No links are known, and too few entities match on rare values to start from.")
    elif not known:
        _log.info(
            "No links are known, so the matcher started from %s unambiguous matches on rare values. "
            "Its scores are rough until some links are reviewed.",
            f"{first_match_count:,}",
        )
    else:
        _log.info(
            "Learned from %s known links%s. The index finds %.1f%% of those links.",
            f"{known:,}",
            f", and from {first_match_count:,} unambiguous matches on rare values where links were few"
            if first_match_count
            else "",
            100 * sum(each.indexed for each in pair_matchers) / known,
        )


def _implied(known: KnownLinks, in_doubt: set[int]) -> Iterator[Link]:
    """What the graph's own links imply and do not state."""
    rejected = set(listed(known.rejected))
    for members in Clusters(known).consistent():
        pairs = list(combinations(members, 2))
        if pairs and known.cluster[members[0]] not in in_doubt and rejected.isdisjoint(pairs):
            for pair in pairs:
                if pair not in known.stated:
                    yield Link(
                        *pair,
                        "believed",
                        KNOWN_LINK_SCORE,
                        reasons=[("it follows from links in the graph", 4.6)],
                    )


def _doubtful(matcher: Matcher, clusters: Clusters) -> list[Link]:
    found: dict[Pair, Link] = {}
    for pair_matcher in matcher.pair_matchers:
        probabilities = np.maximum(
            pair_matcher.probabilities, pair_matcher.unconstrained_probabilities * (pair_matcher.log_odds > 0)
        )
        some = probabilities >= _DOUBTFUL_THRESHOLD
        for pair, probability in zip(
            listed(pair_matcher.entities(some)), probabilities[some].tolist(), strict=True
        ):
            if not clusters.are_joined(*pair):
                pair = ordered(*pair)
                found[pair] = Link(
                    *pair, "doubtful", min(probability, 0.49), conflict=clusters.conflict(*pair)
                )
    return list(found.values())


def _suspects(matcher: Matcher) -> list[Link]:
    """Stated links that look wrong, unless links that look right lead from one end to the other."""
    known = matcher.known
    wrong: dict[Pair, float] = {}
    sound: list[Pair] = []
    for pair_matcher in matcher.pair_matchers:
        if pair_matcher.known.size + pair_matcher.first_matches.size >= _MIN_LINKS_FOR_SUSPECTS:
            is_wrong = pair_matcher.pairs.are_among(pair_matcher.suspect)
            pairs = (ordered(*pair) for pair in listed(pair_matcher.entities(is_wrong)))
            wrong.update(zip(pairs, pair_matcher.log_odds[is_wrong].tolist(), strict=True))
            sound += listed(
                pair_matcher.entities(
                    pair_matcher.pairs.are_among(pair_matcher.known)
                    & ~is_wrong
                    & (pair_matcher.unconstrained_probabilities > 0.5)
                )
            )
    cluster = smallest_in_cluster(pairs_from(sound), len(known.cluster))
    found = {
        pair: Link(*pair, "suspect", float(np.clip(0.5 - log_odds / 30, 0.5, 0.9)))
        for pair, log_odds in wrong.items()
        if pair in known.stated and cluster[pair[0]] != cluster[pair[1]]
    }
    if found:
        same_source = _same_source_pairs(known)
        for link in found.values():
            link.conflict = same_source.get(known.cluster[link.subject])
    return list(found.values())


def _same_source_pairs(known: KnownLinks) -> dict[int, Pair]:
    """For each cluster that has two entities of one source, two such."""
    linked = np.unique(np.concatenate(known.links))
    seen: dict[tuple[int, int], int] = {}
    same_source = {}
    for entity in linked[known.sources.of[linked] >= 0].tolist():
        cluster = int(known.cluster[entity])
        if (first := seen.setdefault((cluster, known.sources.of[entity]), entity)) != entity:
            same_source[cluster] = first, entity
    return same_source
