"""The entry to finding duplicates: from a graph to clusters of entities that are one thing."""

import numpy as np

from kbgraph.errors import InputError
from kbgraph.graph.arrays import Floats, Ids, run_starts
from kbgraph.graph.garbage_collection import paused_garbage_collection
from kbgraph.graph.graph import Graph
from kbgraph.learning.logistic_regression import sigmoid
from kbgraph.linking.clusters import KnownLinks, pairs_from
from kbgraph.linking.duplicates.agglomeration import agglomerate, components, pairs_within
from kbgraph.linking.duplicates.duplicate_proposals import DuplicateProposals
from kbgraph.linking.duplicates.group_matchers import group_matchers, known_pairs
from kbgraph.linking.duplicates.pair_scores import DecisionModel, PairMatcher
from kbgraph.linking.duplicates.record_fields import FieldReader
from kbgraph.linking.entity_sources import find_sources
from kbgraph.linking.learned.candidate_pairs import CandidatePairs, union
from kbgraph.linking.link_proposals import Links
from kbgraph.linking.link_settings import LinkSettings
from kbgraph.proposals.proposal import Proposal
from kbgraph.shards import Executor

_DOUBTFUL_LOG_ODDS = -2.2  # a probability of 0.1
_SUSPECT_LOG_ODDS = -12.0
_MIN_LINKS_FOR_SUSPECTS = 5


def find_duplicates(
    graph: Graph, executor: Executor, known: KnownLinks | None = None, *, doubtful: bool = False
) -> Links:
    """The duplicates inside each source of a graph that was read with its literals.

    A believed cluster of n entities is n - 1 proposals, from each member to the suggested survivor. They
    are adjacent, and share their score and their `constraint`. `known` has the links and rejected pairs to
    keep to and learn from; without it, those are the graph's own links, and each host is a source.
    """
    if known is None:
        try:
            sources = find_sources(graph, LinkSettings(sources="host", duplicates=True), dict)
        except InputError:  # it has no entities
            return Links()
        known = KnownLinks(sources, graph.same_as, pairs_from([]))
    reader = FieldReader(graph)
    maker = DuplicateProposals(graph)
    links = Links()
    for entities, matcher in group_matchers(reader, known, executor):
        if matcher.candidates.size:
            group = _ClusteredGroup(entities, matcher, known, maker)
            links.believed += group.believed()
            links.doubtful += group.doubtful() if doubtful else []
            links.suspect += group.suspect(graph)
    for found in (links.believed, links.doubtful, links.suspect):
        found.sort(key=lambda each: (-each.score, each.object, each.subject))
    return links


class _ClusteredGroup:
    """The clusters of one matcher's entities."""

    def __init__(
        self, entities: Ids, matcher: PairMatcher, known: KnownLinks, maker: DuplicateProposals
    ) -> None:
        self._entities = entities
        self._matcher = matcher
        self._maker = maker
        self._same, self._different = known_pairs(known, entities)
        _, first, back = np.unique(known.cluster[entities], return_index=True, return_inverse=True)
        self._known = first[back].astype(np.int32)
        self._pairs, self._log_odds = self._scored_pairs()
        self._clustering = agglomerate(self._known, self._pairs, self._log_odds)

    def _scored_pairs(self) -> tuple[CandidatePairs, Floats]:
        """The candidates, and the other pairs that chains of likely ones would make the same."""
        pairs = self._matcher.candidates
        scores = self._matcher.scores
        is_same = pairs.are_among(self._same)
        is_different = pairs.are_among(self._different)
        # A link between records with nothing in common may be wrong, and teaches nothing about others.
        is_example = is_different | (is_same & (scores.ceiling > _SUSPECT_LOG_ODDS))
        at = np.flatnonzero(is_example & np.isfinite(scores.log_odds))
        decisions = DecisionModel(scores.where(at), is_same[at])
        log_odds = np.where(is_different, -np.inf, decisions.log_odds(scores))
        chains = components(pairs.where(is_same | (log_odds > 0)), len(self._entities))
        implied = pairs_within(chains).without(pairs)
        if implied.size:
            pairs = CandidatePairs(*map(np.concatenate, zip(pairs, implied, strict=True)))
            log_odds = np.concatenate([log_odds, decisions.log_odds(self._matcher.score(implied))])
        return pairs.where(~np.isnan(log_odds)), log_odds[~np.isnan(log_odds)]

    def believed(self) -> list[Proposal]:
        cluster, log_odds = self._clustering
        support = sum(np.bincount(end, self._log_odds.clip(min=0), len(cluster)) for end in self._pairs)
        links = self._maker.links_to_survivors(self._entities, cluster, self._known, np.asarray(support))
        return self._proposals(links, sigmoid(log_odds[links.rows]).clip(max=0.9999), grouped=True)

    def doubtful(self) -> list[Proposal]:
        """The best pair of each two clusters that nearly joined, unless a pair of them was rejected."""
        cluster = self._clustering.cluster
        mine, theirs = (cluster[end] for end in self._pairs)
        between = CandidatePairs(np.minimum(mine, theirs), np.maximum(mine, theirs))
        at = np.flatnonzero((mine != theirs) & (self._log_odds > _DOUBTFUL_LOG_ODDS))
        at = at[~between.where(at).are_among(between.where(np.isneginf(self._log_odds)))]
        at = at[np.lexsort((-self._log_odds[at], between.keys[at]))]
        at = at[run_starts(between.keys[at])]
        return self._proposals(
            self._pairs.where(at), sigmoid(self._log_odds[at]).clip(max=0.49), grouped=False
        )

    def suspect(self, graph: Graph) -> list[Proposal]:
        """Links in the graph between entities that are unlike, if most of its links are sound."""
        if self._same.size < _MIN_LINKS_FOR_SUSPECTS:
            return []
        pairs = self._matcher.candidates
        log_odds = self._matcher.scores.ceiling
        is_linked = pairs.are_among(self._same)
        sound = components(pairs.where(is_linked & (log_odds > 0)), len(self._entities))
        wrong = pairs.where(
            is_linked & (log_odds < _SUSPECT_LOG_ODDS) & (sound[pairs.rows] != sound[pairs.columns])
        )
        if 2 * wrong.size >= self._same.size:
            return []
        wrong = union(wrong, (wrong.columns, wrong.rows))
        stored = CandidatePairs(*(self._entities[end] for end in wrong)).are_among(
            CandidatePairs(*graph.same_as)
        )
        wrong = wrong.where(stored)
        objection = "The two entities are much less alike than linked ones are."
        evidence = [
            each._replace(objections=(objection, *each.objections)) for each in self._matcher.explain(wrong)
        ]
        subjects, objects = (self._entities[end] for end in wrong)
        return list(
            self._maker.proposals(
                "suspect", subjects, objects, np.full(wrong.size, 0.8), evidence, grouped=False
            )
        )

    def _proposals(self, pairs: CandidatePairs, scores: Floats, *, grouped: bool) -> list[Proposal]:
        if not pairs.size:
            return []
        subjects, objects = (self._entities[end] for end in pairs)
        with paused_garbage_collection():
            evidence = self._matcher.explain(pairs)
            return list(self._maker.proposals("sameAs", subjects, objects, scores, evidence, grouped=grouped))
