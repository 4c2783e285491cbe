"""Trains and applies the model behind `kbgraph propose`: which facts a graph most likely lacks."""

import io
import json
from dataclasses import dataclass
from itertools import islice

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Longs, places_in_runs
from kbgraph.graph.graph import Facts
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import inverse
from kbgraph.learning.trees import Trees
from kbgraph.proposals.proposal import WORTH_A_DECISION
from kbgraph.ranking.learned.candidate_scores import Signal
from kbgraph.ranking.learned.feature_table import Candidates, FeatureBuilder, Queries, joined
from kbgraph.ranking.learned.holdout import VISIBLE_SHARE, folds
from kbgraph.ranking.learned.path_rules import PathBudget, packed, unpacked
from kbgraph.ranking.learned.path_trie import Trie
from kbgraph.ranking.learned.query_priority import best_queries, functional_steps
from kbgraph.ranking.learned.score_scale import (
    SUREST_SHARE,
    HeldOut,
    calibrated,
    missing_scale,
    probabilities,
)
from kbgraph.ranking.learned.training_examples import MIN_FACTS, Examples, TooSmallError
from kbgraph.ranking.objections import NEAR_FUNCTIONAL
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.ranking.vetoes import Vetoes
from kbgraph.shards import Executor, available_cores

# Raise this when a feature changes: a stored ranker is then trained again.
MODEL_VERSION = 2
# Version 1 has no scale, and its trees ignore dates and numbers.
_READABLE_VERSIONS = (1, MODEL_VERSION)

PATH_BUDGET = PathBudget(facts=150, paths=120, edges_per_sample=60_000, edges_per_query=3000)
_MAX_QUERIES = 120_000
_MAX_FOLDS = 4
_ENOUGH_POSITIVES = 8000
_ENOUGH_CANDIDATES = 600_000
_DIVERSITY_EXPONENT = 0.3
_SECOND_VALUE_DISCOUNT = 0.75
_NEW_KNOWLEDGE_DISCOUNT = 0.97
_TWIN_ODDS = 2.5
_CONFIDENT = 0.2
# If rules of this confidence find fewer hidden facts than that, no fact can earn a score of 0.5.
_PROMISING_CONFIDENCE = 0.5
_MIN_PROMISING = 5
_CONFIDENCES = (Signal.PATH_STANDARD, Signal.ITEM_STANDARD, Signal.BACK_STANDARD, Signal.GIVEN_RULE)


@dataclass(frozen=True)
class Ranker:
    """Scores missing facts. It holds all that was learned from one graph, and can be stored.

    It stays useful while the graph changes a little.
    """

    trees: Trees
    facts: int  # of that graph
    relations: list[str]
    tries: dict[int, Trie]
    scale: float = 1.0  # see score_scale.py

    def feature_builder(
        self, snapshot: Snapshot, executor: Executor, given: RuleIndex, *, is_counted_here: bool = False
    ) -> FeatureBuilder:
        """A builder whose features are on the scale of training: a score rises steeply with a confidence."""
        builder = FeatureBuilder(
            snapshot,
            executor,
            PATH_BUDGET,
            given,
            visible_share=VISIBLE_SHARE,
            is_counted_here=is_counted_here,
        )
        if relations_of(builder.snapshot) == self.relations:
            builder.tries = dict(self.tries)
        return builder

    def scores(self, builder: FeatureBuilder, found: Candidates) -> Floats:
        """The trees' probabilities, corrected for what hiding facts at random cannot show.

        A second value, where one is the rule, is often a true exception. A missing twin seldom is.
        """
        is_single = builder.snapshot.single_value_shares >= NEAR_FUNCTIONAL
        is_second = is_single[found.head] & (found.features[:, Signal.SOURCE_ANSWERS] > 0)
        is_second |= is_single[inverse(found.head)] & (found.features[:, Signal.CANDIDATE_USES] > 0)
        linked = np.flatnonzero(found.features[:, Signal.DIRECT_LINKS] > 0)
        is_twin = np.zeros(len(found.head), dtype=np.bool_)
        is_twin[linked[list(builder.restatements.twins(found.facts.take(linked)))]] = True
        log_odds = self.trees.log_odds(found.features) + np.log(_TWIN_ODDS) * is_twin
        discount = np.where(
            is_second, _SECOND_VALUE_DISCOUNT, np.where(is_twin, 1.0, _NEW_KNOWLEDGE_DISCOUNT)
        )
        return calibrated(probabilities(log_odds, self.scale) * discount)

    def to_bytes(self) -> bytes:
        header = {"version": MODEL_VERSION, "trees": self.trees.text, "facts": self.facts}
        header |= {"relations": self.relations, "heads": list(self.tries), "scale": self.scale}
        arrays = {
            name: column for head, trie in self.tries.items() for name, column in packed(trie, head).items()
        }
        stream = io.BytesIO()
        np.savez_compressed(
            stream, allow_pickle=False, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays
        )
        return stream.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Ranker | None":
        """None if another release wrote it for other features."""
        arrays = dict(np.load(io.BytesIO(data), allow_pickle=False))
        header = json.loads(arrays["header"].tobytes())
        if header["version"] not in _READABLE_VERSIONS:
            return None
        tries = {head: unpacked(arrays, head) for head in header["heads"]}
        trees = Trees(header["trees"], threads=available_cores())
        return cls(trees, header["facts"], header["relations"], tries, header.get("scale", 1.0))


class NothingLikelyError(Exception):
    """The hidden facts show that no missing fact of this graph will be believed."""


def train(snapshot: Snapshot, executor: Executor, given: RuleIndex, *, stops_early: bool = False) -> Ranker:
    """Looks for gaps in graphs with hidden facts, as it later will in the whole one.

    With `stops_early`, it raises NothingLikelyError if confident rules find hardly any of the first hidden.
    """
    facts = len(snapshot.graph.facts.relation)
    if facts < MIN_FACTS:
        raise TooSmallError
    examples = Examples()
    seen = 0
    hidden_count = 0
    confident = [joined([])]
    labels = [np.empty(0, dtype=np.bool_)]
    heads = functional_steps(snapshot)
    for visible, hidden in islice(folds(snapshot), _MAX_FOLDS):
        builder = FeatureBuilder(visible, executor, PATH_BUDGET, given)
        queries = best_queries(builder, heads, query_budget(snapshot))
        promising = 0
        for found in builder.candidates(queries, shortlist_length(snapshot)):
            confidence = found.features[:, _CONFIDENCES].max(axis=1)
            is_hidden = found.are_among(hidden)
            examples.add(found.features, is_hidden, np.clip(confidence / _CONFIDENT, 0.1, 1))
            confident.append(found.take(confidence >= _CONFIDENT))
            labels.append(is_hidden[confidence >= _CONFIDENT])
            promising += int(is_hidden[confidence >= _PROMISING_CONFIDENCE].sum())
            seen += len(found.head)
        if stops_early and not hidden_count and promising < _MIN_PROMISING:
            raise NothingLikelyError
        hidden_count += len(hidden.relation)
        if examples.positives >= _ENOUGH_POSITIVES or seen >= _ENOUGH_CANDIDATES:
            break
    trees = examples.fit(rounds=100, max_leaves=31, learning_rate=0.12, min_gain=8)
    scale = _scale(trees, joined(confident), np.concatenate(labels), hidden_count)
    return Ranker(trees, facts, relations_of(builder.snapshot), builder.tries, scale)


def _scale(trees: Trees, confident: Candidates, is_hidden: Flags, hidden_count: int) -> float:
    if is_hidden.sum() < SUREST_SHARE * hidden_count:
        return 1.0
    return missing_scale(HeldOut(trees.log_odds(confident.features), is_hidden, confident.head, hidden_count))


def query_budget(snapshot: Snapshot) -> int:
    return min(_MAX_QUERIES, len(snapshot.graph.facts.relation))


def shortlist_length(snapshot: Snapshot) -> int:
    """A graph with few entities has few queries, and many answers for each."""
    return int(np.clip(40_000 // len(snapshot.graph.entities), 7, 40))


def best_candidates(
    builder: FeatureBuilder,
    ranker: Ranker,
    queries: Queries,
    *,
    count: int,
    varied: int,
    without: Facts,
    vetoes: Vetoes,
    min_score: float = 0,
    believed: int = 0,
) -> tuple[Candidates, Floats]:
    """The `count` likeliest, and `varied` more that favour relations with few so far. Best first.

    `count` grows up to `believed`, as far as the candidates are worth a decision.
    """
    scores: list[Floats] = [np.empty(0)]
    parts = [joined([])]

    def allowed() -> tuple[Candidates, Floats]:
        everything = joined(parts)
        score = np.concatenate(scores)
        rows = np.flatnonzero(score >= min_score)
        rows = rows[~vetoes.of(everything.facts.take(rows))]
        return everything.take(rows), score[rows]

    def count_of(score: Floats) -> int:
        return max(count, min(believed, int((score >= WORTH_A_DECISION).sum())))

    held = 0
    for found in builder.candidates(queries, shortlist_length(builder.snapshot)):
        found = found.take(~found.are_among(without) & found.has_rule)
        parts.append(found)
        scores.append(ranker.scores(builder, found))
        held += len(found.head)
        if held > 8 * (count + varied) + 100_000:
            everything, score = allowed()
            kept = np.sort(_selection(everything, score, 2 * count_of(score) + varied, 2 * varied))
            parts = [everything.take(kept)]
            scores = [score[kept]]
            held = len(kept)
    everything, score = allowed()
    kept = _selection(everything, score, count_of(score), varied)
    return everything.take(kept), score[kept]


def _selection(candidates: Candidates, scores: Floats, count: int, varied: int) -> Longs:
    order = np.argsort(-scores, kind="stable")
    heads = candidates.head[order]
    by_head = np.argsort(heads, kind="stable")
    place = np.empty(len(order))
    place[by_head] = places_in_runs(heads[by_head])
    diversified = scores[order] * (place + 20) ** -_DIVERSITY_EXPONENT
    chosen: Flags = np.arange(len(order)) < count
    chosen[count + np.argsort(-diversified[count:], kind="stable")[:varied]] = True
    return order[chosen]


def relations_of(snapshot: Snapshot) -> list[str]:
    """The names behind the steps; "" stands for the types."""
    return [*snapshot.graph.relations, ""][: len(snapshot.relation_sizes)]
