"""Every family's counts and vetoes agree with brute force."""

import json
import random

import pytest

from kbgraph.constraints.check_graph import check_graph
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family_table import NODE_FAMILIES, RELATIONSHIP_FAMILIES
from kbgraph.constraints.veto import vetoed, vetoing_constraints
from kbgraph.proposals.triple_ids import encoded
from kbgraph.shards import Threads
from tests.reference.constraint_counts import counts
from tests.reference.sample_graph import firm

FAMILIES = {*NODE_FAMILIES, *RELATIONSHIP_FAMILIES}


def with_shifted_rows(world):
    for number in range(100, 106):
        person = world.properties[f"p{number}"]
        person.update(city=person["zip"], zip="NULL" if number % 2 else "North")
    return world


def damaged(world, seed, edits):
    rng = random.Random(seed)
    nodes = list(world.labels)
    for _ in range(edits):
        node, other = rng.sample(nodes[6:], 2)
        own = world.properties[node]
        key = rng.choice(sorted(own))
        value = world.values(node, key)[0]
        theirs = (world.values(other, key) or [0])[0]
        changes = [
            [],
            theirs,
            "NULL",
            "12345",
            10**9,
            str(value).upper(),
            list({str(each): each for each in (value, theirs)}.values()),
        ]
        if world.values(node, key):
            own[key] = rng.choice(changes)
            if own[key] == []:
                del own[key]
        start, name, end = rng.choice(world.relationships)
        added = [
            (end, name, start),
            (start, name, start),
            (start, name, end),
            (start, name, rng.choice(nodes)),
        ]
        world.relationships.append(rng.choice([*added, (start, "PARTNER", end)]))
        world.relationships.remove(rng.choice(world.relationships))
        if rng.random() < 0.1:
            world.labels[node] = set(rng.choice([[], ["Team"], ["Person", "Team"]]))
    return world


@pytest.fixture(scope="module")
def saved():
    """Constraints of every family, as they come back from a file."""
    learned = {
        each.id: each for world in (with_shifted_rows(firm()), firm()) for each in world.check().constraints
    }
    assert {each.family for each in learned.values()} == FAMILIES
    return [Constraint.from_record(json.loads(json.dumps(each.to_record()))) for each in learned.values()]


def test_saved_constraints_are_counted_exactly(saved):
    broken = set()
    for seed in range(4):
        world = damaged(firm(), seed, edits=90)
        held = world.check(constraints=saved).constraints
        assert {each.id for each in held} == {each.id for each in saved}
        for constraint in held:
            assert (constraint.cases, constraint.exceptions) == counts(world, constraint), constraint
            broken.update([constraint.family] * bool(constraint.exceptions))
    assert broken == FAMILIES


@pytest.mark.parametrize("labelled", [True, False])
def test_learned_constraints_are_counted_exactly(labelled):
    world = damaged(with_shifted_rows(firm(1)), 1, edits=8)
    if not labelled:
        world.labels = {node: set() for node in world.labels}
    result = world.check()
    assert sum(each.exceptions > 0 for each in result.constraints) >= 10
    for constraint in result.constraints:
        assert (constraint.cases, constraint.exceptions) == counts(world, constraint), constraint
    assert world.check(constraints=result.constraints).findings == result.findings


def test_a_fact_is_vetoed_if_it_would_be_a_new_exception():
    world = firm()
    world.relationships = [each for each in world.relationships if each[0] not in ("p7", "p50")]
    context = world.context()
    constraints = [each for each in vetoing_constraints(context) if each.terms.get("target") != "property"]
    vetoing = {name for name, family in (NODE_FAMILIES | RELATIONSHIP_FAMILIES).items() if family.breaks}
    assert {each.family for each in constraints} == vetoing
    triples = [("p7", "MEMBER_OF", f"team{number}") for number in range(6)]
    triples += [("p7", "REPORTS_TO", each) for each in ("p2", "p7", "p21", "p64", "p112", "team0")]
    triples += [("p7", "PARTNER", each) for each in ("p112", "p21")] + [("p9", "REPORTS_TO", "p1")]
    facts = encoded(context.snapshot.graph, triples)[0]
    for constraint in constraints:
        exceptions = counts(world, constraint)[1]
        expected = []
        for triple in triples:
            world.relationships.append(triple)
            # Where the missing relationship was an exception, a wrong one leaves the count as it is.
            was_gap = constraint.learned.get("complete") and triple[:2] == ("p7", constraint.predicate)
            expected.append(counts(world, constraint)[1] > exceptions - bool(was_gap))
            world.relationships.pop()
        assert vetoed(context.snapshot, [constraint], facts).tolist() == expected, constraint
    assert 0 < vetoed(context.snapshot, constraints, facts).sum() < len(triples)
    stored = encoded(context.snapshot.graph, world.relationships)[0]
    assert not vetoed(context.snapshot, constraints, stored).any()


def test_the_result_depends_neither_on_the_order_of_the_input_nor_on_the_threads():
    world = damaged(firm(), 2, edits=8)
    expected = world.check()
    world.relationships.reverse()
    world.properties = dict(reversed(world.properties.items()))
    assert check_graph(world.context(Threads(3))) == expected


def test_celery_workers_give_the_same_result(celery_executor):
    world = damaged(firm(), 2, edits=8)
    assert check_graph(world.context(celery_executor)) == world.check()
