"""Trains the model that says whether a given fact looks true, for `kbgraph check`."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from kbgraph.graph.arrays import Floats, Ids, run_starts
from kbgraph.graph.graph import Facts
from kbgraph.graph.snapshot import Snapshot
from kbgraph.learning.trees import Trees
from kbgraph.proposals.triple_ids import is_among
from kbgraph.ranking.learned.candidate_scores import Signal
from kbgraph.ranking.learned.feature_table import Candidates, FeatureBuilder, Queries, joined
from kbgraph.ranking.learned.holdout import folds
from kbgraph.ranking.learned.path_rules import PathBudget
from kbgraph.ranking.learned.training_examples import MIN_FACTS, Examples, TooSmallError, both_directions
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.shards import Executor

PATH_BUDGET = PathBudget(facts=300, paths=300, edges_per_sample=120_000, edges_per_query=10_000)
_SHORTLIST = 40
_MAX_FOLDS = 6
_ENOUGH_FACTS = 20_000
_FREQUENCY_EXPONENT = 0.6
_RANDOM_END_SHARE = 0.05


class FactChecker(NamedTuple):
    """Scores given facts, by the mean of two models that err differently.

    Each sees a fact from one of its ends at a time.
    """

    against_corrupted: Trees  # tells hidden facts from the same facts with one end replaced
    against_competing: Trees  # tells them from the other likely answers to their queries
    offset: float  # brings the second to the level of the first
    corrupted_log_odds: Floats  # of the last fold's corrupted facts, sorted

    def row_log_odds(self, features: Floats) -> Floats:
        both = self.against_corrupted.log_odds(features) + self.against_competing.log_odds(features)
        return (both + self.offset) / 2

    def log_odds(self, rows: Candidates) -> Floats:
        """That each fact is true rather than corrupted, from the rows that `feature_rows` gives."""
        mean: Floats = self.row_log_odds(rows.features).reshape(2, -1).mean(axis=0)
        return mean


def train(snapshot: Snapshot, executor: Executor, given: RuleIndex) -> FactChecker:
    if len(snapshot.graph.facts.relation) < MIN_FACTS:
        raise TooSmallError
    corrupted = Examples()
    competing = Examples()

    def noting_competing(parts: Iterable[Candidates], true: Facts) -> Iterator[Candidates]:
        for part in parts:
            is_true = part.are_among(true)
            query = np.cumsum(run_starts(part.head, part.source))
            listed = np.isin(query, query[is_true]) & (part.features[:, Signal.RANK] < _SHORTLIST)
            competing.add_shortlists(part.features[listed], is_true[listed])
            yield part

    for visible, hidden in islice(folds(snapshot), _MAX_FOLDS):
        true = hidden.take(corrupted.random.permutation(len(hidden.relation))[:_ENOUGH_FACTS])
        both = Facts.joined([true, _corrupted(snapshot, true, corrupted.random)])
        parts = FeatureBuilder(visible, executor, PATH_BUDGET, given).candidates(
            Queries.of(*both_directions(both)), _SHORTLIST
        )
        features = _picked(noting_competing(parts, hidden), both)[0].features
        corrupted.add(features, np.tile(np.arange(len(both.relation)) < len(true.relation), 2))
        if corrupted.positives >= 3 * _ENOUGH_FACTS:
            break
    first, second = (
        each.fit(rounds=200, max_leaves=31, learning_rate=0.08) for each in (corrupted, competing)
    )
    first_log_odds = first.log_odds(features)
    second_log_odds = second.log_odds(features)
    offset = float(np.mean(first_log_odds - second_log_odds))
    by_fact = ((first_log_odds + second_log_odds + offset) / 2).reshape(2, -1).mean(axis=0)
    # A graph may be so dense that no fact can be corrupted.
    return FactChecker(
        first, second, offset, np.sort(np.append(by_fact[len(true.relation) :], by_fact.min()))
    )


def feature_rows(builder: FeatureBuilder, facts: Facts) -> tuple[Candidates, Candidates]:
    """A row for each fact from its subject, then one from its object; and each row's best competing value."""
    return _picked(builder.candidates(Queries.of(*both_directions(facts)), _SHORTLIST), facts)


def _picked(shortlists: Iterable[Candidates], facts: Facts) -> tuple[Candidates, Candidates]:
    parts = []
    for part in shortlists:
        is_first = run_starts(part.head, part.source)
        parts.append(part.take(part.are_among(facts) | is_first | np.roll(is_first, 1)))
    found = joined(parts)
    rows = found.rows_of(*both_directions(facts))
    is_first = run_starts(found.head, found.source)
    first = np.flatnonzero(is_first)[np.cumsum(is_first) - 1][rows]
    has_second = ~np.append(is_first, True)[first + 1]
    return found.take(rows), found.take(first + ((first == rows) & has_second))


def _corrupted(snapshot: Snapshot, facts: Facts, random: np.random.Generator) -> Facts:
    """Each fact with another object, and with another subject."""
    known = snapshot.graph.facts
    objects = _other_ends(known, known.object, facts.relation, random)
    subjects = _other_ends(known, known.subject, facts.relation, random)
    corrupted = Facts.joined([facts._replace(object=objects), facts._replace(subject=subjects)])
    return corrupted.take(~is_among(corrupted, known))


def _other_ends(known: Facts, ends: Ids, relations: Ids, random: np.random.Generator) -> Ids:
    """Mostly ends that the relation has, the common ones a little more often; now and then any entity."""
    keys, uses = np.unique(known.relation.astype(np.int64) << 32 | ends, return_counts=True)
    weight_before = np.concatenate([[0], np.cumsum(uses**_FREQUENCY_EXPONENT)])
    first, last = (np.searchsorted(keys >> 32, relations + side) for side in (0, 1))
    chosen = (
        np.searchsorted(
            weight_before, random.uniform(weight_before[first], weight_before[last]), side="right"
        )
        - 1
    )
    is_random = random.random(len(relations)) < _RANDOM_END_SHARE
    return np.where(is_random, random.choice(ends, len(relations)), keys[chosen] & 0xFFFFFFFF).astype(
        np.int32
    )
