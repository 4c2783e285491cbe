"""Whether given facts look true. It learns to tell hidden facts from the same facts with one end replaced."""

from itertools import islice

import numpy as np

from kbgraph.graph.arrays import Floats, Ids, run_starts
from kbgraph.graph.graph import Facts
from kbgraph.graph.snapshot import Snapshot
from kbgraph.learning.trees import Trees
from kbgraph.proposals.ranking.features import Candidates, Queries, View, joined
from kbgraph.proposals.ranking.hiding import folds
from kbgraph.proposals.ranking.path_rules import Effort
from kbgraph.proposals.ranking.training import LEAST_FACTS, Examples, TooSmallError, both_directions
from kbgraph.proposals.rulebook import Rulebook
from kbgraph.proposals.triples import is_among
from kbgraph.shards import Executor

EFFORT = Effort(facts=300, paths=300, edges_per_sample=120_000, edges_per_query=10_000)
_SHORTLIST = 20
_MOST_FOLDS, _ENOUGH_FACTS = 6, 20_000
_FAVOUR_COMMON, _STRAY_SHARE = 0.6, 0.05


def train(snapshot: Snapshot, executor: Executor, given: Rulebook) -> Trees:
    """The trees give the log-odds that a fact is true rather than altered, seen from one of its ends."""
    graph = snapshot.graph
    if len(graph.facts.relation) < LEAST_FACTS:
        raise TooSmallError
    examples = Examples()
    for visible, hidden in islice(folds(snapshot), _MOST_FOLDS):
        sample = examples.random.permutation(len(hidden.relation))[:_ENOUGH_FACTS]
        true = hidden.take(sample)
        false = _altered(snapshot, true, examples.random)
        both = Facts.joined([true, false])
        found, _ = examined(View(visible, executor, EFFORT, given), both)
        examples.add(found.features, np.tile(np.arange(len(both.relation)) < len(sample), 2))
        if examples.positives >= 3 * _ENOUGH_FACTS:
            break
    return examples.fit(rounds=200, most_leaves=31, learning_rate=0.08)


def examined(view: View, facts: Facts) -> tuple[Candidates, Candidates]:
    """A row for each fact from its subject, then one for each from its object; and each row's best rival."""
    heads, sources, targets = both_directions(facts)
    parts = []
    for part in view.candidates(Queries.of(heads, sources, targets), _SHORTLIST):
        is_first = run_starts(part.head, part.source)
        parts.append(part.take(part.are_among(facts) | is_first | np.roll(is_first, 1)))
    found = joined(parts)
    rows = found.rows_of(heads, sources, targets)
    is_first = run_starts(found.head, found.source)
    first = np.flatnonzero(is_first)[np.cumsum(is_first) - 1][rows]
    has_second = ~np.append(is_first, True)[first + 1]
    return found.take(rows), found.take(first + ((first == rows) & has_second))


def log_odds(trees: Trees, rows: Candidates) -> Floats:
    """For each fact, from the rows that `examined` gives."""
    mean: Floats = trees.log_odds(rows.features).reshape(2, -1).mean(axis=0)
    return mean


def _altered(snapshot: Snapshot, facts: Facts, random: np.random.Generator) -> Facts:
    """Each fact with another object, and with another subject."""
    known = snapshot.graph.facts
    objects = _other_ends(known, known.object, facts.relation, random)
    subjects = _other_ends(known, known.subject, facts.relation, random)
    altered = Facts.joined([facts._replace(object=objects), facts._replace(subject=subjects)])
    return altered.take(~is_among(altered, known))


def _other_ends(known: Facts, ends: Ids, relations: Ids, random: np.random.Generator) -> Ids:
    """Mostly ends that the relation has, the common ones a little more often; now and then any entity."""
    keys, uses = np.unique(known.relation.astype(np.int64) << 32 | ends, return_counts=True)
    weight_before = np.concatenate([[0], np.cumsum(uses**_FAVOUR_COMMON)])
    first, last = (np.searchsorted(keys >> 32, relations + side) for side in (0, 1))
    chosen = (
        np.searchsorted(
            weight_before, random.uniform(weight_before[first], weight_before[last]), side="right"
        )
        - 1
    )
    strays = random.random(len(relations)) < _STRAY_SHARE
    return np.where(strays, random.choice(ends, len(relations)), keys[chosen] & 0xFFFFFFFF).astype(np.int32)
