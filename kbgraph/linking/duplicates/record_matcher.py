"""Finds duplicates among entities that have several properties, such as people or publications."""

from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Ids, Integers
from kbgraph.learning.logistic_regression import sigmoid
from kbgraph.linking.duplicates.blocking import candidate_pairs
from kbgraph.linking.duplicates.comparison_levels import (
    CLOSE,
    DIFFERENT,
    ELSEWHERE,
    EQUAL,
    LEVEL_COUNT,
    MISSING,
    PARTIAL,
    SIMILAR,
    Comparisons,
    compare,
)
from kbgraph.linking.duplicates.contradictions import OBJECTIONS, Contradictions, without_false_identifiers
from kbgraph.linking.duplicates.entity_context import EntityContext
from kbgraph.linking.duplicates.fellegi_sunter import FellegiSunter, FieldPrior
from kbgraph.linking.duplicates.field_dependence import dependences
from kbgraph.linking.duplicates.lookalikes import Lookalikes
from kbgraph.linking.duplicates.namesakes import Namesakes
from kbgraph.linking.duplicates.pair_scores import (
    CONTRADICTED_LOG_ODDS,
    MAX_LOG_ODDS,
    MIN_LOG_ODDS,
    PairEvidence,
    PairScores,
)
from kbgraph.linking.duplicates.record_evidence import record_evidence
from kbgraph.linking.duplicates.record_fields import Field
from kbgraph.linking.duplicates.surnames import is_a_surname_alone
from kbgraph.linking.duplicates.value_arrays import value_arrays
from kbgraph.linking.learned.candidate_pairs import NO_PAIRS, CandidatePairs, union
from kbgraph.shards import Executor

# By level: missing, equal, close, similar, elsewhere, partial, different.
_USUAL_M = (0, 0.76, 0.1, 0.05, 0.02, 0.03, 0.04)
_FIELD_PRIOR = FieldPrior(_USUAL_M, 0.4)
_PRIORS = {"name": FieldPrior(_USUAL_M, 0.15), "identifier": _FIELD_PRIOR._replace(is_identifier=True)}
# Two copies of a node often have no relationship in common.
_CONTEXT_PRIOR = FieldPrior((0, 0.25, 0.05, 0.1, 0.001, 0.2, 0.4), 0.99)
_CONTEXT_NAMES = ("neighbours", "embeddings")
_MIN_CONTEXT_U = 0.01  # since neighbours and embeddings repeat what the fields say

_RANDOM_PAIRS = 15_000
_FITTED_PAIRS = 60_000
_ROUNDS = 3
_MIN_TRUST = 0.002


class _Compared(NamedTuple):
    """What is known of some pairs before they are weighed. The last rows of `levels` are their context."""

    pairs: CandidatePairs
    fields: Comparisons
    levels: Integers

    def where(self, at: Integers) -> "_Compared":
        levels, shared, clashes = self.fields
        fields = Comparisons(levels[:, at], shared[:, at], clashes[:, at])
        return _Compared(self.pairs.where(at), fields, self.levels[:, at])


def is_distinctive(field: Field) -> bool:
    """Whether agreeing in it narrows the records down to few, as a name does and a status does not."""
    is_varied = field.variety < 1 and field.entropy >= np.log(field.holders + 1) * 0.55
    return field.is_own and (field.is_name or is_varied)


class RecordMatcher:
    """Fits a Fellegi-Sunter model on one group when it is built. See `PairMatcher`."""

    def __init__(
        self,
        fields: list[Field],
        context: EntityContext,
        same: CandidatePairs,
        different: CandidatePairs,
        executor: Executor,
    ) -> None:
        """`same` and `different` are the pairs that are known, with the smaller record first."""
        self._context = context
        self._executor = executor
        self._arrays = value_arrays(fields)
        self.candidates = union(candidate_pairs(fields, self._arrays), same, different)
        compared = self._compare(self.candidates, executor)
        self._fields = fields = without_false_identifiers(fields, compared.fields)
        self._distinctive = [at for at, each in enumerate(fields) if is_distinctive(each)]
        self._contradictions = Contradictions(fields)
        self._lookalikes = Lookalikes(fields)
        self._namesakes = Namesakes(len(fields))
        if not (same.size or self._lookalikes.may_have_duplicates(compared.levels)):
            self.candidates = NO_PAIRS
            self.scores = PairScores(np.zeros(0), np.zeros((0, 0), np.int64), np.zeros(0))
            return
        priors = [_PRIORS.get(each.role, _FIELD_PRIOR) for each in fields]
        priors += [_CONTEXT_PRIOR] * len(_CONTEXT_NAMES)
        dependent = dependences(fields, self._arrays)
        self._lookalikes.count_once(dependent)
        self._is_vague = np.stack([is_a_surname_alone(fields[at], fields) for at in self._distinctive])
        self._model = FellegiSunter(priors, dependent, len(fields[0].codes))
        labels = np.select(
            [self.candidates.are_among(same), self.candidates.are_among(different)], [1, 0], np.nan
        )
        self._fit(compared, labels)
        log_u = self._log_u(compared)
        likely = np.flatnonzero(self._model.log_odds(compared.levels, log_u) > 0)
        self._learn_trust(
            compared.where(likely), log_u[:, likely], 1
        )  # a sample may miss the few that matter
        self.scores = self._scores(compared, log_u)

    def score(self, pairs: CandidatePairs) -> PairScores:
        compared = self._compare(pairs, self._executor)
        return self._scores(compared, self._log_u(compared))

    def explain(self, pairs: CandidatePairs) -> list[PairEvidence]:
        compared = self._compare(pairs, None)
        weights = self._model.weights(compared.levels, self._log_u(compared))
        objections = [
            tuple(text for bit, text in OBJECTIONS.items() if pattern & bit)
            for pattern in self._patterns(compared).tolist()
        ]
        return record_evidence(self._fields, _CONTEXT_NAMES, pairs, compared.levels, weights, objections)

    def _fit(self, compared: _Compared, labels: Floats) -> None:
        step = 1 + len(labels) // _FITTED_PAIRS
        at = np.flatnonzero((np.arange(len(labels)) % step == 0) | ~np.isnan(labels))
        sample = compared.where(at)
        random_pairs = self._compare(self._random_pairs(), None)
        is_unlike: Floats = np.ones(random_pairs.pairs.size)
        for _ in range(_ROUNDS):
            self._set_u(random_pairs.levels, is_unlike)
            log_u = self._log_u(sample)
            trust = self._learn_trust(sample, log_u, step)
            self._model.fit(sample.levels, log_u, trust, labels[at], step)
            self._namesakes.learn(sample.levels, sigmoid(self._model.log_odds(sample.levels, log_u)) * trust)
            is_unlike = sigmoid(-self._scores(random_pairs, self._log_u(random_pairs)).log_odds)

    def _learn_trust(self, compared: _Compared, log_u: Floats, stands_for: int) -> Floats:
        """Fits the checks on the pairs that the weights alone would believe. Gives each pair's trust."""
        trust = self._is_identified(compared).astype(np.float64)
        is_likely = trust * self._namesakes.trust(compared.levels) > 0.5
        is_likely &= self._model.log_odds(compared.levels, log_u) > 0
        self._contradictions.ignore_record_numbers(compared.levels[:, is_likely])
        patterns = self._patterns(compared)
        bands = self._lookalikes.bands(compared.levels, log_u)
        # Each of the two checks learns only from the pairs that the other lets pass.
        self._lookalikes.learn(bands[is_likely], stands_for * self._contradictions.trust[patterns[is_likely]])
        is_likely &= self._lookalikes.trust[bands] > 0.5
        self._contradictions.learn(patterns[is_likely], compared.levels[:, is_likely])
        return np.asarray(trust * self._contradictions.trust[patterns] * self._lookalikes.trust[bands])

    def _random_pairs(self) -> CandidatePairs:
        count = len(self._fields[0].codes)
        random = np.random.default_rng(0)
        rows = random.integers(count, size=min(_RANDOM_PAIRS, 15 * count))
        return union((rows, (rows + random.integers(1, count, len(rows))) % count))

    def _set_u(self, levels: Integers, weights: Floats) -> None:
        counts = np.stack([np.bincount(row, weights, LEVEL_COUNT) for row in levels]) + 0.5
        counts[:, DIFFERENT] += 5
        u = counts / counts[:, EQUAL:].sum(axis=1, keepdims=True)
        u[len(self._fields) :] = np.maximum(u[len(self._fields) :], _MIN_CONTEXT_U)
        u[:, MISSING] = 1
        self._level_log_u = np.log(u).astype(np.float32)

    def _log_u(self, compared: _Compared) -> Floats:
        """For each field and pair, how often different things agree so far: a common value says less."""
        log_u = np.take_along_axis(self._level_log_u, compared.levels.astype(np.intp), axis=1)
        for field, levels, shared, row in zip(
            self._fields, compared.levels, compared.fields.shared, log_u, strict=False
        ):
            log_shares = np.log(field.shares)
            mine, theirs = (field.codes[end] for end in compared.pairs)
            at = np.flatnonzero(levels == EQUAL)
            row[at] = log_shares[mine[at]]
            at = np.flatnonzero(levels == CLOSE)
            row[at] = np.maximum(row[at], np.maximum(log_shares[mine[at]], log_shares[theirs[at]]) - 1.5)
            at = np.flatnonzero((levels > CLOSE) & (levels < DIFFERENT) & (shared > 0))
            by_words = -np.minimum(shared[at], np.log(field.holders + 1)) - 1.5
            row[at] = np.maximum(by_words, (row[at] + by_words) / 2)
        return log_u

    def _compare(self, pairs: CandidatePairs, executor: Executor | None) -> _Compared:
        fields = compare(self._arrays, pairs, executor)
        context = self._context.compare(pairs, executor)
        rows = [_context_levels(context.neighbours, 0), _context_levels(context.embeddings, 0.3)]
        return _Compared(pairs, fields, np.vstack([fields.levels, *rows]))

    def _patterns(self, compared: _Compared) -> Integers:
        return self._contradictions.of(
            compared.pairs, compared.fields, self._context.are_related(compared.pairs)
        )

    def _is_identified(self, compared: _Compared) -> Flags:
        """Two crimes of one kind on one day in one street are still two: something distinctive must agree."""
        levels = compared.levels[self._distinctive]
        loosest = np.array([_loosest_level(self._fields[at]) for at in self._distinctive])[:, None]
        # "red oak" and "southern red oak" under one parent are siblings, unless another value agrees.
        own = compared.levels[[at for at, each in enumerate(self._fields) if each.is_own]]
        is_alone = ((own >= EQUAL) & (own <= ELSEWHERE)).sum(axis=0) < 2
        loosest = np.where(is_alone, np.minimum(loosest, CLOSE), loosest)
        is_vague = self._is_vague[:, compared.pairs.rows] & self._is_vague[:, compared.pairs.columns]
        return np.asarray(((levels >= EQUAL) & (levels <= loosest) & ~is_vague).any(axis=0))

    def _scores(self, compared: _Compared, log_u: Floats) -> PairScores:
        patterns = self._patterns(compared)
        bands = self._lookalikes.bands(compared.levels, log_u)
        trust = (
            self._contradictions.trust[patterns]
            * self._lookalikes.trust[bands]
            * self._is_identified(compared)
        )
        trust = (trust * self._namesakes.trust(compared.levels)).clip(_MIN_TRUST, 1 - 1e-7)
        by_weights = self._model.log_odds(compared.levels, log_u).clip(MIN_LOG_ODDS, MAX_LOG_ODDS)
        log_odds = np.minimum(by_weights, np.log(trust / (1 - trust)))
        log_odds[self._contradictions.trust[patterns] < _MIN_TRUST] = CONTRADICTED_LOG_ODDS
        # Agreement is what duplicates and their lookalikes share, so decisions teach only about differences.
        features = np.vstack([np.where(compared.levels == EQUAL, 0, compared.levels), patterns])
        return PairScores(log_odds, features, by_weights)


def _loosest_level(field: Field) -> int:
    """Codes that are nearly equal are mostly neighbours in a series."""
    return ELSEWHERE if field.is_name else EQUAL if field.kind == "code" else CLOSE


def _context_levels(similarity: Floats, unrelated: float) -> Ids:
    conditions = [
        np.isnan(similarity),
        similarity > 0.95,
        similarity > 0.8,
        similarity > 0.55,
        similarity > unrelated,
    ]
    return np.select(conditions, [MISSING, EQUAL, CLOSE, SIMILAR, PARTIAL], DIFFERENT).astype(np.int8)
