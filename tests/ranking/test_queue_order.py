import numpy as np

from kbgraph.proposals.feedback_features import FeedbackFeature, feedback_feature_table
from kbgraph.ranking.queue_order import EXPLORE_EVERY, Feedback, ProposalTable, Queue

CHANCES = np.array([0.1, 0.6, 0.95, 0.3])


def simulated(size=4000):
    """The first scores favour relation 0, but reviewers accept relation 2."""
    random = np.random.default_rng(0)
    relation = np.arange(size) * 4 // size
    traits = feedback_feature_table([[1, each, i, -i] for i, each in enumerate(relation.tolist())])
    return ProposalTable(np.arange(size), np.linspace(0.9, 0.3, size), traits), random.random(size) < CHANCES[
        relation
    ]


def review(pool, accepts, rounds):
    verdicts, scores = [], []
    for _ in range(rounds):
        queue = Queue(pool, verdicts)
        shown = queue.best(25)
        assert (
            len(set(shown)) == 25
            and queue.is_pending[shown].all()
            and (np.diff(queue.scores[shown]) <= 0).all()
        )
        verdicts += [
            Feedback(each, bool(verdict), None)
            for each, verdict in zip(pool.ids(shown), accepts[shown], strict=True)
        ]
        scores += queue.scores[shown].tolist()
    return verdicts, np.array(scores)


def test_it_finds_what_reviewers_accept_and_its_scores_become_chances():
    pool, accepts = simulated()
    verdicts, scores = review(pool, accepts, 30)
    accepted = np.array([each.accepted for each in verdicts])
    assert accepted[:25].mean() < 0.3 and accepted[400:].mean() > 0.8
    assert abs(scores[400:].mean() - accepted[400:].mean()) < 0.05
    assert set(pool.traits[Queue(pool, verdicts).decided, FeedbackFeature.RELATION]) == {0, 1, 2, 3}


def test_scores_depend_only_on_which_decisions_stand():
    pool, accepts = simulated()
    verdicts, _ = review(pool, accepts, 2)
    assert (Queue(pool, verdicts).scores == Queue(pool, verdicts[::-1]).scores).all()
    assert (Queue(pool, []).scores == pool.first_scores).all()
    assert Queue(pool, []).best(30).tolist() == list(range(30))


def test_one_card_at_a_time_explores_too():
    pool, _ = simulated()
    verdicts = [Feedback(each, True, None) for each in pool.ids(np.arange(EXPLORE_EVERY - 1))]
    assert pool.traits[Queue(pool, verdicts[:-1]).sequence(1), FeedbackFeature.RELATION] == 0
    assert pool.traits[Queue(pool, verdicts).sequence(1), FeedbackFeature.RELATION] != 0


def test_a_bulk_decision_teaches_less_than_as_many_single_ones():
    pool, _ = simulated()
    single, bulk = (
        Queue(pool, [Feedback(each, False, batch) for each in pool.ids(np.arange(500))])
        for batch in (None, 7)
    )
    assert single.scores[600] < bulk.scores[600] < pool.first_scores[600]
