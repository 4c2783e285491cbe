import random
from collections import Counter

import pytest

import kbgraph
from kbgraph.ranking.vetoes import Vetoes
from tests.reference.graphs import families, snapshot_of


def ruled_out(facts, candidates):
    flags = Vetoes(snapshot_of(facts), []).of_triples(candidates)
    return {each for each, flag in zip(candidates, flags, strict=True) if flag}


@pytest.mark.parametrize("seed", range(4))
def test_counts_and_reverse_copies_equal_brute_force(seed):
    rng = random.Random(seed)
    nodes = [f"n{number}" for number in range(30)]
    facts = {(one, "nearest", other) for one in nodes[:25] for other in rng.sample(nodes, 1 + seed % 3)}
    facts |= {(rng.choice(nodes), "knows", rng.choice(nodes)) for _ in range(60)}
    pairs = {(rng.choice(nodes), rng.choice(nodes)) for _ in range(40)}
    facts |= {(one, "route", other) for one, other in pairs}
    facts |= {(other, "route", one) for one, other in sorted(pairs)[5:]}
    new = sorted({(s, p, o) for s in nodes for o in nodes for p in ("nearest", "knows", "route")} - facts)

    expected = set()
    for predicate in ("nearest", "knows", "route"):
        stored = [fact for fact in facts if fact[1] == predicate]
        own = [fact for fact in new if fact[1] == predicate]
        if sum(fact[::-1] in facts for fact in stored) <= 0.2 * len(stored):
            expected |= {fact for fact in own if fact[::-1] in facts}
        for end in (0, 2):
            counts = Counter(fact[end] for fact in stored)
            if len(counts) >= 20 and len(set(counts.values())) == 1:
                expected |= {fact for fact in own if fact[end] in counts}
    assert ruled_out(sorted(facts), new) == expected
    assert {fact[1] for fact in expected} == {"nearest", "knows"}


def test_a_computed_hierarchy_gains_no_members_unless_some_were_lost():
    facts = [(f"n{n}", "in", f"top{n // 40}") for n in range(200)]
    facts += [(f"n{n}", "in", f"low{n // 5}") for n in range(200) if n % 40]
    candidate = ("n0", "in", "low0")
    assert ruled_out(facts, [candidate]) == {candidate}
    assert not ruled_out([fact for at, fact in enumerate(facts) if at % 7], [candidate])


def test_a_believed_constraint_vetoes_what_a_rule_gives():
    facts = [(f"person{n}", "worksIn", f"town{n % 9}") for n in range(120)]
    facts += [(f"person{n}", "bornIn", f"town{n % 9}") for n in range(2, 120)]
    facts += [("person1", "bornIn", "town5"), ("person2", "bornIn", "town5")]
    by_rules = {each.triple for each in kbgraph.propose(facts, ranking="confidence")}
    proposed = {each.triple for each in kbgraph.propose(facts)}
    assert ("person1", "bornIn", "town1") in by_rules - proposed
    assert ("person0", "bornIn", "town0") in proposed


def test_twins_share_a_cause_and_new_knowledge_has_none():
    facts, withheld = families(40)
    found = {each.triple: each for each in kbgraph.propose(facts)}
    causes = {
        predicate: {found[fact].constraint for fact in withheld if fact[1] == predicate}
        for predicate in ("marriedTo", "livesIn")
    }
    [cause] = causes["marriedTo"]
    assert cause.startswith("r") and causes["livesIn"] == {None}
    assert found["husband0", "marriedTo", "wife0"].reason == (
        "It only restates wife0 → marriedTo → husband0: 72 of 76 marriedTo relationships have their reverse"
    )
    assert found["husband2", "livesIn", "town2"].reason.startswith("It follows from ")
    assert all(" of " in each.reason for each in found.values())
