"""Builds the table that the trees score: a row of features for each candidate answer to some queries."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from kbgraph import progress
from kbgraph.counting.rule_counter import RuleCounter, limit_for
from kbgraph.graph.arrays import (
    Flags,
    Floats,
    Ids,
    Integers,
    Longs,
    distinct_rows,
    offsets_of,
    places_in_runs,
    row_numbers,
    run_starts,
)
from kbgraph.graph.graph import Facts
from kbgraph.graph.snapshot import Snapshot
from kbgraph.graph.steps import inverse, relation_of, step_of
from kbgraph.proposals.triple_ids import is_among
from kbgraph.ranking.learned.candidate_scores import SIGNAL_COUNT, Signal
from kbgraph.ranking.learned.item_profiles import item_of_edges
from kbgraph.ranking.learned.path_rules import PathBudget, mine_tries, packed
from kbgraph.ranking.learned.path_trie import Trie
from kbgraph.ranking.learned.shortlists import Shortlists, as_facts, shortlist_shard
from kbgraph.ranking.learned.value_signals import VALUE_SIGNAL_COUNT, ValueSignals
from kbgraph.ranking.restatements import Restatements
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.ranking.rule_predictions import reflexive_relations
from kbgraph.rules.rule import SMOOTHING
from kbgraph.shards import Arrays, Executor

_ROWS_PER_SHARD = 40_000
_MAX_REQUIRED = 10_000  # of one query, so that they fit in its CandidateScores
_GIVEN_RULES_PER_HEAD = 10
_MIN_GIVEN_CONFIDENCE = 0.02

# Each of these also appears as a share of the query's best, and FIRST_SCORE as a share of the query's sum.
COMPARED = (
    Signal.FIRST_SCORE,
    Signal.PATH_BEST,
    Signal.BINNED_BEST,
    Signal.BINNED_SUM,
    Signal.PATH_INDEPENDENT,
    Signal.PATH_WALK,
    Signal.PATH_REPEATED,
    Signal.PATH_COUNT,
    Signal.ITEM_SUM,
    Signal.ITEM_LIFT,
    Signal.BACK_SUM,
    Signal.SIMILAR_ENTITIES,
    Signal.COMMON_NEIGHBOURS,
    Signal.SIMILARITY_TO_ANSWERS,
    Signal.CANDIDATE_USES,
)

# For each feature, the signal that it comes from; None for those that describe the relation.
FEATURE_SIGNALS: tuple[Signal | None, ...] = (
    *(max(signal for signal in Signal if signal <= column) for column in range(SIGNAL_COUNT)),
    *COMPARED,
    *(Signal.COMPETING_VALUES, Signal.COMPETING_VALUES, Signal.CANDIDATE_USES, None, None, None),
)
# The signals from dates and numbers come last, since a graph without them has no use for the columns.
FEATURE_COUNT = len(FEATURE_SIGNALS) + VALUE_SIGNAL_COUNT
# Shares of entities that have some fact. They fall with the share of facts that is visible.
_SCALES_WITH_VISIBLE_SHARE = [
    signal.name.startswith(("ITEM_", "BACK_", "GIVEN_")) or signal.name.endswith("_FIT")
    for signal in FEATURE_SIGNALS[:SIGNAL_COUNT]
    if signal is not None
]


class Queries(NamedTuple):
    """Questions such as (Ada, livesIn, ?), each with any candidates that must be scored.

    They are (head step, source) pairs in sorted order. A pair is repeated only if it requires very many.
    """

    head: Ids
    source: Ids
    first_required: Longs
    required: Ids

    @classmethod
    def of(cls, heads: Integers, sources: Integers, required: Integers | None = None) -> "Queries":
        """`required` has one candidate for each pair, or -1."""
        wanted = np.full(len(heads), -1) if required is None else required
        head, source, candidate = distinct_rows(heads, sources, wanted + 1)
        starts = places_in_runs(head, source) % _MAX_REQUIRED == 0
        owner = (np.cumsum(starts) - 1)[candidate > 0]
        return cls(
            head[starts],
            source[starts],
            offsets_of(owner, int(starts.sum())),
            candidate[candidate > 0] - np.int32(1),
        )

    def with_facts(self, snapshot: Snapshot, facts: Facts) -> "Queries":
        """These queries, which must require nothing, and those that require the facts."""
        heads, sources, targets = from_functional_side(snapshot, facts)
        required = np.append(np.full(len(self.head), -1), targets)
        return Queries.of(np.append(self.head, heads), np.append(self.source, sources), required)


def from_functional_side(snapshot: Snapshot, facts: Facts) -> tuple[Ids, Ids, Ids]:
    """Each fact as a head step, a source and a target."""
    from_subject = snapshot.subject_is_functional[facts.relation]
    sources = np.where(from_subject, facts.subject, facts.object)
    targets = np.where(from_subject, facts.object, facts.subject)
    return step_of(facts.relation, ~from_subject), sources, targets


class Candidates(NamedTuple):
    """Possible answers to queries, with their features. A query's rows adjoin."""

    head: Ids
    source: Ids
    target: Ids
    features: Floats
    cited: Ids  # as in Shortlists

    @property
    def facts(self) -> Facts:
        return as_facts(self.head, self.source, self.target)

    @property
    def has_rule(self) -> Flags:
        has: Flags = (self.cited.max(axis=1) >= 0) | (self.features[:, Signal.GIVEN_RULE] > 0)
        return has

    def are_among(self, facts: Facts) -> Flags:
        return is_among(self.facts, facts)

    def rows_of(self, heads: Ids, sources: Ids, targets: Ids) -> Longs:
        """Where these candidates are. Each must be here."""
        numbers = row_numbers(
            np.concatenate([np.column_stack(self[:3]), np.column_stack([heads, sources, targets])])
        )
        row_with = np.full(len(numbers), len(self.head))
        row_with[numbers[: len(self.head)]] = np.arange(len(self.head))
        return row_with[numbers[len(self.head) :]]

    def take(self, chosen: Integers | Flags) -> "Candidates":
        return Candidates._make(column[chosen] for column in self)


def joined(parts: Iterable[Candidates]) -> Candidates:
    ids = np.empty(0, dtype=np.int32)
    nothing = Candidates(ids, ids, ids, np.empty((0, FEATURE_COUNT), np.float32), np.empty((0, 3), np.int32))
    return Candidates(*map(np.concatenate, zip(nothing, *parts, strict=True)))


class FeatureBuilder:
    """Finds the candidates of queries in one graph, and computes their features.

    Every confidence is measured on this graph alone, so the facts that it lacks leak into no feature.
    """

    def __init__(
        self,
        snapshot: Snapshot,
        executor: Executor,
        path_budget: PathBudget,
        given: RuleIndex,
        *,
        visible_share: float = 1,
        is_counted_here: bool = False,
    ) -> None:
        """`visible_share` makes the features look as if only that share of the facts were visible.

        `is_counted_here` says that the `given` rules have this very graph's counts.
        """
        self._visible_share = np.float32(visible_share)
        self.snapshot = snapshot.with_types if len(snapshot.graph.types.subject) else snapshot
        self.executor = executor
        self.given = given
        self.shared = {**self.snapshot.shared, "item_of": item_of_edges(self.snapshot.adjacency)}
        self.tries: dict[int, Trie] = {}
        self._path_budget = path_budget
        self.restatements = Restatements(snapshot)
        self._values = ValueSignals(snapshot)
        self._reflexive = reflexive_relations(self.snapshot.facts, len(self.snapshot.relation_sizes))
        self._given = self._best_rules(given, is_counted_here)

    def _best_rules(self, rule_index: RuleIndex, is_counted_here: bool) -> Arrays:
        """The best few of the mining methods' rules for each head, with their confidences here."""
        heads = rule_index.rows[:, 0, 0]
        by_head = np.argsort(heads, kind="stable")
        place = places_in_runs(heads[by_head])
        chosen = by_head[
            (place < _GIVEN_RULES_PER_HEAD) & (rule_index.scores[by_head] >= _MIN_GIVEN_CONFIDENCE)
        ]
        rows = rule_index.rows[chosen]
        distinct = rule_index.distinct[chosen]
        scores = rule_index.scores[chosen]
        for mode in () if is_counted_here else np.unique(distinct).tolist():
            measurer = RuleCounter(self.snapshot, self.executor, distinct=mode)
            some = rows[distinct == mode]
            support = measurer.supports(some)
            body_size = measurer.body_sizes(some, limit_for(support, _MIN_GIVEN_CONFIDENCE / 2))
            scores[distinct == mode] = support / (body_size + SMOOTHING)
        order = np.argsort(-scores, kind="stable")
        return {"rules": rows[order], "distinct": distinct[order], "rule_scores": scores[order]}

    def learn(self, heads: Integers) -> None:
        """Mine the path rules of those head steps that have none yet."""
        missing = sorted(set(np.unique(heads).tolist()) - self.tries.keys())
        for head, trie in mine_tries(self.shared, self.executor, missing, self._path_budget).items():
            self.tries[head] = Trie(
                *trie[:3], *(self._visible_share * confidences for confidences in trie[3:])
            )

    def candidates(self, queries: Queries, length: int) -> Iterator[Candidates]:
        """The `length` best candidates of each query, and the required ones, some queries at a time."""
        self.learn(queries.head)
        share = len(queries.head) // (4 * self.executor.parallelism)
        per_shard = max(1, min(_ROWS_PER_SHARD // length, 2000, max(200, share)))
        parts = [slice(start, start + per_shard) for start in range(0, len(queries.head), per_shard)]
        shards = [self._shard(queries, part, length) for part in parts]
        with progress.task("Scoring candidates", len(parts)) as advance:
            for shard, result in zip(
                shards, self.executor.map(shortlist_shard, self.shared, shards), strict=True
            ):
                found = Shortlists(**result)
                head = shard["head"][found.query]
                source = shard["source"][found.query]
                features = self._features(head, source, found)
                yield Candidates(head, source, found.candidate, features, found.cited)
                advance(1)

    def _shard(self, queries: Queries, part: slice, length: int) -> Arrays:
        offsets = queries.first_required[part.start : part.stop + 1]
        shard = {
            "head": queries.head[part],
            "source": queries.source[part],
            "first_required": offsets - offsets[0],
            "required": queries.required[offsets[0] : offsets[-1]],
            "length": np.array(length),
            "reflexive": self._reflexive,
        }
        relevant = np.isin(self._given["rules"][:, 0, 0], relation_of(shard["head"]))
        shard |= {name: column[relevant] for name, column in self._given.items()}
        for head in np.unique(shard["head"]).tolist():
            shard |= packed(self.tries[head], head)
        return shard

    def _features(self, head: Ids, source: Ids, found: Shortlists) -> Floats:
        signals = found.signals
        is_start = run_starts(found.query)
        starts = np.flatnonzero(is_start)
        query = np.cumsum(is_start) - 1
        signals = signals * np.where(_SCALES_WITH_VISIBLE_SHARE, self._visible_share, np.float32(1))
        compared = signals[:, COMPARED]
        best = np.maximum.reduceat(compared, starts)[query] if len(starts) else compared
        first_score = signals[:, Signal.FIRST_SCORE]
        facts = self.snapshot.relation_sizes[relation_of(head)]
        reached = self.snapshot.adjacency.reached_counts().clip(min=1)
        columns = [
            first_score / (np.bincount(query, first_score)[query] + 1e-6),
            best[:, 0],
            signals[:, Signal.CANDIDATE_USES] / reached[inverse(head)],
            facts / reached[inverse(head)],
            facts / reached[head],
            facts * self._visible_share,
            self._values.of(as_facts(head, source, found.candidate)),
        ]
        return np.column_stack([signals, compared / (np.abs(best) + 1e-6), *columns]).astype(np.float32)
