"""Whether given facts look true."""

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
_MAX_FOLDS, _ENOUGH_FACTS = 6, 20_000
_FREQUENCY_EXPONENT, _RANDOM_END_SHARE = 0.6, 0.05


class FactChecker(NamedTuple):
    """Two models that err differently. Each sees a fact from one of its ends."""

    against_altered: Trees  # tells hidden facts from the same facts with one end replaced
    against_rivals: Trees  # tells them from the other likely answers to their queries
    offset: float  # brings the second to the level of the first

    def row_log_odds(self, features: Floats) -> Floats:
        both = self.against_altered.log_odds(features) + self.against_rivals.log_odds(features)
        return (both + self.offset) / 2

    def log_odds(self, rows: Candidates) -> Floats:
        """That each fact is true rather than altered, from the rows that `feature_rows` gives."""
        mean: Floats = self.row_log_odds(rows.features).reshape(2, -1).mean(axis=0)
        return mean


def train(snapshot: Snapshot, executor: Executor, given: RuleIndex) -> FactChecker:
    if len(snapshot.graph.facts.relation) < MIN_FACTS:
        raise TooSmallError
    altered, rivals = Examples(), Examples()

    def noting_rivals(parts: Iterable[Candidates], true: Facts) -> Iterator[Candidates]:
        for part in parts:
            is_true, query = part.are_among(true), np.cumsum(run_starts(part.head, part.source))
            listed = np.isin(query, query[is_true]) & (part.features[:, Signal.RANK] < _SHORTLIST)
            rivals.add_shortlists(part.features[listed], is_true[listed])
            yield part

    for visible, hidden in islice(folds(snapshot), _MAX_FOLDS):
        true = hidden.take(altered.random.permutation(len(hidden.relation))[:_ENOUGH_FACTS])
        both = Facts.joined([true, _corrupted(snapshot, true, altered.random)])
        parts = FeatureBuilder(visible, executor, PATH_BUDGET, given).candidates(
            Queries.of(*both_directions(both)), _SHORTLIST
        )
        features = _picked(noting_rivals(parts, hidden), both)[0].features
        altered.add(features, np.tile(np.arange(len(both.relation)) < len(true.relation), 2))
        if altered.positives >= 3 * _ENOUGH_FACTS:
            break
    first, second = (each.fit(rounds=200, most_leaves=31, learning_rate=0.08) for each in (altered, rivals))
    return FactChecker(first, second, float(np.mean(first.log_odds(features) - second.log_odds(features))))


def feature_rows(view: FeatureBuilder, facts: Facts) -> tuple[Candidates, Candidates]:
    """A row for each fact from its subject, then one for each from its object; and each row's best rival."""
    return _picked(view.candidates(Queries.of(*both_directions(facts)), _SHORTLIST), facts)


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
    altered = Facts.joined([facts._replace(object=objects), facts._replace(subject=subjects)])
    return altered.take(~is_among(altered, known))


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
    strays = random.random(len(relations)) < _RANDOM_END_SHARE
    return np.where(strays, random.choice(ends, len(relations)), keys[chosen] & 0xFFFFFFFF).astype(np.int32)
