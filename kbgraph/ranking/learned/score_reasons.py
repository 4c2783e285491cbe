"""Says in words why a candidate got its score, and sums up its signals for the review queue to learn from."""

from collections.abc import Sequence

import numpy as np

from kbgraph.graph.arrays import Floats
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import is_backward
from kbgraph.learning.trees import Trees
from kbgraph.proposals.feedback_features import hash_of
from kbgraph.proposals.proposal import Reason
from kbgraph.ranking.learned.candidate_scores import Signal
from kbgraph.ranking.learned.feature_table import FEATURE_SIGNALS, Candidates
from kbgraph.ranking.learned.value_signals import VALUE_SIGNAL_COUNT

_MAX_REASONS = 4
_MIN_WEIGHT = 0.25

# The signals of each topic, and what it means when they raise and when they lower the score.
_TOPICS: list[tuple[Sequence[Signal | None], str, str]] = [
    (
        [*(signal for signal in Signal if signal <= Signal.BINNED_SUM), Signal.GIVEN_RULE],
        "Confident rules lead from one end to the other.",
        "Only weak rules, or none, lead from one end to the other.",
    ),
    (
        [signal for signal in Signal if Signal.ITEM_BEST <= signal <= Signal.ITEM_LIFT]
        + [Signal.SIMILAR_ENTITIES, Signal.MOST_SIMILAR_ENTITY],
        "Entities that are like the {source} have this {target}.",
        "Entities that are like the {source} seldom have this {target}.",
    ),
    (
        [signal for signal in Signal if Signal.BACK_BEST <= signal <= Signal.BACK_SUM]
        + [Signal.SIMILARITY_TO_ANSWERS],
        "The {target} is like those that the {source} already has.",
        "The {target} is unlike any that the {source} already has.",
    ),
    (
        [Signal.COMMON_NEIGHBOURS, Signal.DIRECT_LINKS],
        "The two ends are linked the way such ends usually are.",
        "The two ends are not linked the way such ends usually are.",
    ),
    (
        [Signal.FIRST_SCORE, Signal.RANK, Signal.COMPETING_VALUES],
        "The evidence as a whole favours this {target} over competing values.",
        "The evidence as a whole is thin, or favours another {target}.",
    ),
    (
        [Signal.CANDIDATE_USES, Signal.CANDIDATE_DEGREE, Signal.CANDIDATE_FIT],
        "The {target} is a typical one for this relation.",
        "The {target} is an unusual one for this relation.",
    ),
    (
        [Signal.SOURCE_FIT, Signal.SOURCE_DEGREE],
        "Entities like the {source} usually have this relation.",
        "Entities like the {source} seldom have this relation.",
    ),
    (
        [Signal.SOURCE_ANSWERS],
        "The number of such facts that the {source} has leaves room for one more.",
        "The number of such facts that the {source} has makes another unlikely.",
    ),
    (
        [None],
        "Such proposals are often right for relations like this.",
        "Such proposals are seldom right for relations like this.",
    ),
    (
        [],
        "The dates or numbers of the two ends fit this relation.",
        "The dates or numbers of the two ends do not fit this relation.",
    ),
]
_TOPIC_OF = [next(i for i, topic in enumerate(_TOPICS) if signal in topic[0]) for signal in FEATURE_SIGNALS]
_TOPIC_OF += [len(_TOPICS) - 1] * VALUE_SIGNAL_COUNT
_TEXTS = [
    [[text.format(source=source, target=target) for text in topic[1:]] for topic in _TOPICS]
    for source, target in (("subject", "object"), ("object", "subject"))
]


def reasons_for(trees: Trees, candidates: Candidates) -> list[tuple[Reason, ...]]:
    weights = trees.grouped_contributions(candidates.features, _TOPIC_OF).round(2)
    strongest = np.argsort(-np.abs(weights), axis=1, kind="stable")[:, :_MAX_REASONS]
    return [
        tuple(
            Reason(_TEXTS[is_backward(head)][topic][row[topic] < 0], row[topic])
            for topic in topics
            if abs(row[topic]) >= _MIN_WEIGHT
        )
        for head, row, topics in zip(
            candidates.head.tolist(), weights.tolist(), strongest.tolist(), strict=True
        )
    ]


def binned_signals(snapshot: Snapshot, candidates: Candidates) -> list[tuple[int, ...]]:
    """Each candidate's feedback features from `FeedbackFeature.KNOWN_VALUES` on."""

    def signal(name: Signal) -> Floats:
        return candidates.features[:, name]

    graph = snapshot.graph
    classes, class_of = np.unique(graph.types.object, return_inverse=True)
    type_hash = np.zeros(len(graph.entities), dtype=np.int64)
    type_hash[graph.types.subject] = np.array(
        list(map(hash_of, graph.entities.take(classes))), dtype=np.int64
    )[class_of]
    columns = [
        np.minimum(signal(Signal.SOURCE_ANSWERS), 3),
        np.minimum(signal(Signal.RANK), 2),
        np.log2(1 + signal(Signal.SOURCE_DEGREE)),
        np.log2(1 + signal(Signal.CANDIDATE_USES)) / 2,
        signal(Signal.SOURCE_FIT) * 5,
        np.log2(1 + signal(Signal.PATH_COUNT)),
        np.sqrt(signal(Signal.PATH_BEST)) * 5,
        np.sqrt(signal(Signal.ITEM_BEST)) * 5,
        type_hash[candidates.source],
    ]
    return list(map(tuple, np.column_stack(columns).astype(np.int64).tolist()))
