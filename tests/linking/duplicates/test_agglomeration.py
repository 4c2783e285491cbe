from itertools import combinations

import numpy as np
import pytest

from kbgraph.linking.duplicates.agglomeration import agglomerate
from kbgraph.linking.duplicates.blocking import best_of_each
from kbgraph.linking.learned.candidate_pairs import CandidatePairs


def random_pairs(random, count):
    every = np.array(list(combinations(range(count), 2)), np.int32)
    return CandidatePairs(*every[random.random(len(every)) < 0.4].T)


@pytest.mark.parametrize("seed", range(10))
def test_no_join_is_left_and_none_crosses_a_rejection(seed):
    random = np.random.default_rng(seed)
    pairs = random_pairs(random, 25)
    log_odds = np.where(
        random.random(pairs.size) < 0.05, -np.inf, random.normal(-2, 5, pairs.size).clip(max=6)
    )
    cluster, weakest = agglomerate(np.arange(25, dtype=np.int32), pairs, log_odds)
    mine, theirs = (cluster[end] for end in pairs)
    assert 1 < len(set(cluster)) < 25
    assert (weakest > 0).all()
    assert np.isfinite(log_odds[mine == theirs]).all()
    for one, other in combinations(set(cluster), 2):
        between = log_odds[((mine == one) & (theirs == other)) | ((mine == other) & (theirs == one))]
        weight = 0.5 / min(np.sum(cluster == one), np.sum(cluster == other)) ** 0.5
        assert (
            not len(between)
            or np.isinf(between).any()
            or np.dot([weight, 1 - weight], [between.max(), between.mean()]) <= 0
        )


@pytest.mark.parametrize("seed", range(5))
def test_each_record_keeps_its_best_pairs(seed):
    random = np.random.default_rng(seed)
    pairs = random_pairs(random, 20)
    promise = random.random(pairs.size)
    expected = set()
    for record in range(20):
        mine = np.flatnonzero((pairs.rows == record) | (pairs.columns == record))
        expected.update(sorted(mine, key=lambda at: -promise[at])[:3])
    assert set(best_of_each(pairs, promise, 3)) == expected
