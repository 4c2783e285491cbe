import random

from kbgraph.proposals.merge_order import merge_order


def test_each_step_follows_a_link_and_one_of_each_group_is_left():
    for seed in range(200):
        rng = random.Random(seed)
        links = [(rng.randrange(9), rng.randrange(9)) for _ in range(rng.randrange(12))]
        expected = {node: frozenset([node]) for link in links for node in link}
        held = dict(expected)
        for first, second in links:
            group = expected[first] | expected[second]
            expected |= dict.fromkeys(group, group)
        steps = merge_order(links)
        for step in steps:
            assert {step.member, step.into} == set(links[step.link])
            held[step.into] |= held.pop(step.member)
        assert held == {node: expected[node] for node in held}
        assert all(step.member in held[step.survivor] for step in steps)


def test_what_no_link_leads_away_from_stays():
    steps = merge_order([("a", "b"), ("x", "b"), ("b", "c")])
    assert [step[:3] for step in steps] == [("a", "b", "c"), ("x", "b", "c"), ("b", "c", "c")]
