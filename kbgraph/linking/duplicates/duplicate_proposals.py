"""Turns the clusters of one group into proposals: a link from each member to the one that should stay."""

import hashlib
import json
from collections.abc import Iterator

import numpy as np

from kbgraph.graph.arrays import Floats, Ids, run_starts
from kbgraph.graph.graph import Graph
from kbgraph.graph.labels import Labels
from kbgraph.graph.vocabulary import OWL_SAME_AS
from kbgraph.linking.duplicates.pair_scores import PairEvidence
from kbgraph.linking.learned.candidate_pairs import CandidatePairs
from kbgraph.proposals.kinds import Kind
from kbgraph.proposals.proposal import Objection, Proposal


class DuplicateProposals:
    """Makes the proposals of one graph."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._labels = Labels(graph)
        ends = np.concatenate([graph.facts.subject, graph.facts.object])
        self._relationships = np.bincount(ends, minlength=len(graph.entities))
        self._values = np.bincount(graph.literals.subject, minlength=len(graph.entities))

    def links_to_survivors(self, entities: Ids, cluster: Ids, known: Ids, support: Floats) -> CandidatePairs:
        """A member of each known part of a cluster, and the survivor. All are numbered within `entities`.

        The survivor has the most relationships, then the most values, and then the most `support`.
        """
        rank = np.lexsort((-support, -self._values[entities], -self._relationships[entities]))
        by_part = rank[np.argsort(known[rank], kind="stable")]
        leaders = by_part[run_starts(known[by_part])]
        leaders = leaders[np.lexsort((np.argsort(rank)[leaders], cluster[leaders]))]
        is_survivor = run_starts(cluster[leaders])
        survivors = leaders[is_survivor][np.cumsum(is_survivor) - 1]
        return CandidatePairs(*(each[~is_survivor].astype(np.int32) for each in (leaders, survivors)))

    def proposals(
        self,
        kind: Kind,
        subjects: Ids,
        objects: Ids,
        scores: Floats,
        evidence: list[PairEvidence],
        *,
        grouped: bool,
    ) -> Iterator[Proposal]:
        """If `grouped`, those with one object are a cluster, and share a `constraint`."""
        names = self._graph.entities.take(subjects), self._graph.entities.take(objects)
        labels = self._labels.of([*names[0], *names[1]], by_properties=True)
        members: dict[str, list[str]] = {}
        for subject, target in zip(*names, strict=True):
            members.setdefault(target, [target]).append(subject)
        causes = {target: cluster_id(some) for target, some in members.items()} if grouped else {}
        for subject, target, score, each in zip(*names, scores.tolist(), evidence, strict=True):
            yield Proposal(
                kind,
                subject,
                OWL_SAME_AS,
                target,
                round(score, 6),
                each.compared,
                {OWL_SAME_AS: "sameAs", subject: labels[subject], target: labels[target]},
                reasons=each.reasons,
                against=tuple(map(Objection, each.objections)),
                reason=each.reason,
                constraint=causes.get(target),
            )


def cluster_id(members: list[str]) -> str:
    return "d" + hashlib.sha256(json.dumps(sorted(members)).encode()).hexdigest()[:15]
