import numpy as np

from kbgraph.proposals.feedback_features import FeedbackFeature, feedback_feature_table
from kbgraph.ranking.queue_order import EXPLORE_EVERY, Feedback, ProposalTable, Queue

ACCEPTANCE_RATES = np.array([0.1, 0.6, 0.95, 0.3])


def simulated(size=4000):
    """The first scores favour relation 0, but reviewers accept relation 2."""
    random = np.random.default_rng(0)
    relation = np.arange(size) * 4 // size
    features = feedback_feature_table([[1, each, i, -i] for i, each in enumerate(relation.tolist())])
    proposals = ProposalTable(np.arange(size), np.linspace(0.9, 0.3, size), features)
    return proposals, random.random(size) < ACCEPTANCE_RATES[relation]


def review(proposals, accepts, rounds):
    feedback, scores = [], []
    for _ in range(rounds):
        queue = Queue(proposals, feedback)
        shown = queue.best(25)
        assert (
            len(set(shown)) == 25
            and queue.is_pending[shown].all()
            and (np.diff(queue.scores[shown]) <= 0).all()
        )
        feedback += [
            Feedback(each, bool(accepted), None)
            for each, accepted in zip(proposals.ids(shown), accepts[shown], strict=True)
        ]
        scores += queue.scores[shown].tolist()
    return feedback, np.array(scores)


def test_it_finds_what_reviewers_accept_and_its_scores_become_probabilities():
    proposals, accepts = simulated()
    feedback, scores = review(proposals, accepts, 30)
    accepted = np.array([each.accepted for each in feedback])
    assert accepted[:25].mean() < 0.3 and accepted[400:].mean() > 0.8
    assert abs(scores[400:].mean() - accepted[400:].mean()) < 0.05
    assert set(proposals.features[Queue(proposals, feedback).decided, FeedbackFeature.RELATION]) == {
        0,
        1,
        2,
        3,
    }


def test_scores_depend_only_on_which_decisions_stand():
    proposals, accepts = simulated()
    feedback, _ = review(proposals, accepts, 2)
    assert (Queue(proposals, feedback).scores == Queue(proposals, feedback[::-1]).scores).all()
    assert (Queue(proposals, []).scores == proposals.first_scores).all()
    assert Queue(proposals, []).best(30).tolist() == list(range(30))


def test_one_proposal_at_a_time_explores_too():
    proposals, _ = simulated()
    feedback = [Feedback(each, True, None) for each in proposals.ids(np.arange(EXPLORE_EVERY - 1))]
    assert proposals.features[Queue(proposals, feedback[:-1]).sequence(1), FeedbackFeature.RELATION] == 0
    assert proposals.features[Queue(proposals, feedback).sequence(1), FeedbackFeature.RELATION] != 0


def test_a_bulk_decision_teaches_less_than_as_many_single_ones():
    proposals, _ = simulated()
    single, bulk = (
        Queue(proposals, [Feedback(each, False, batch) for each in proposals.ids(np.arange(500))])
        for batch in (None, 7)
    )
    assert single.scores[600] < bulk.scores[600] < proposals.first_scores[600]
