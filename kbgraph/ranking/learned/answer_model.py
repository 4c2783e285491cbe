"""Trains the model that ranks the answers to a query such as (Ada, livesIn, ?).

Each query is taken to have an answer that the graph lacks.
"""

from itertools import islice

import numpy as np

from kbgraph.graph.snapshot import Snapshot
from kbgraph.learning.trees import Trees
from kbgraph.ranking.learned.feature_table import FeatureBuilder, Queries
from kbgraph.ranking.learned.holdout import folds
from kbgraph.ranking.learned.path_rules import PathBudget
from kbgraph.ranking.learned.training_examples import MIN_FACTS, Examples, TooSmallError, both_directions
from kbgraph.ranking.rule_index import RuleIndex
from kbgraph.shards import Executor

PATH_BUDGET = PathBudget(facts=400, paths=500, edges_per_sample=200_000, edges_per_query=20_000)
SHORTLIST = 100
# Facts between the same two entities tend to be missing together, so mostly they are hidden together.
BY_PAIR = 0.7

_MAX_FOLDS = 3
_MIN_EXAMPLES = 20_000
_MAX_EXAMPLES = 110_000


def train(snapshot: Snapshot, executor: Executor, given: RuleIndex, query_count: int) -> Trees:
    """It trains for longer when there are more queries to answer."""
    if len(snapshot.graph.facts.relation) < MIN_FACTS:
        raise TooSmallError
    examples = Examples()
    wanted = int(np.clip(10 * query_count, _MIN_EXAMPLES, _MAX_EXAMPLES))
    for visible, hidden in islice(folds(snapshot, by_pair=BY_PAIR), _MAX_FOLDS):
        heads, sources, _ = both_directions(hidden)
        queries = Queries.of(heads, sources)
        chosen = examples.random.random(len(queries.head)) < wanted / max(1, len(heads))
        builder = FeatureBuilder(visible, executor, PATH_BUDGET, given)
        for found in builder.candidates(Queries.of(queries.head[chosen], queries.source[chosen]), SHORTLIST):
            examples.add_shortlists(found.features, found.are_among(hidden))
        wanted -= len(heads)
        if wanted < _MIN_EXAMPLES / 4:
            break
    return examples.fit(rounds=180, max_leaves=63, learning_rate=0.1, min_gain=2)
