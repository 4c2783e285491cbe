import logging
import random

import pytest

import kbgraph
from kbgraph.counting import hash_counter, rule_counter
from kbgraph.mining import deadline
from kbgraph.mining.horn import mine_horn
from tests.reference.graphs import NO_FLOORS, families, random_facts
from tests.reference.horn import horn_rules
from tests.reference.matching import Facts


def counts_of(rules):
    found = {rule.clause: (rule.support, rule.body_size, rule.pca_body_size) for rule in rules}
    assert len(found) == len(rules)
    return found


def random_floors(seed):
    rng = random.Random(seed)
    return {
        "min_head_size": rng.choice([1, 2, 3]),
        "min_head_coverage": rng.choice([0, 0.2, 0.3]),
        "min_support": rng.choice([1, 2]),
        "min_pca": rng.choice([0, 0.25, 0.5]),
        "min_confidence": rng.choice([0, 0, 0.2]),
        "distinct": seed % 3 == 0,
    }


@pytest.mark.parametrize("seed", range(40))
def test_short_rules_equal_brute_force(seed):
    facts, options = random_facts(seed), random_floors(seed) | {"max_atoms": 2 if seed % 10 == 1 else 3}
    assert counts_of(kbgraph.mine(facts, **options)) == horn_rules(facts, **options)


@pytest.mark.parametrize("seed", range(9))
def test_rules_of_four_atoms_equal_brute_force(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(rule_counter, "_VISITS_PER_FACT", 0)  # counts every long path as if it had a hub
    facts, options = random_facts(seed, 6, 2, 15), random_floors(seed) | {"max_atoms": 4}
    expected = horn_rules(facts, **options)
    assert any(len(clause.body) == 3 for clause in expected)
    assert counts_of(kbgraph.mine(facts, **options)) == expected


@pytest.mark.parametrize("seed", range(9))
def test_rules_with_constants_equal_brute_force(seed):
    facts = random_facts(seed, 6, 3, 22)
    options = random_floors(seed) | {"constants": True, "max_atoms": 2 if seed == 4 else 3}
    assert counts_of(kbgraph.mine(facts, **options)) == horn_rules(facts, **options)


@pytest.mark.parametrize("distinct", [False, True])
def test_hubs_are_counted_exactly(distinct):
    rng = random.Random(1)
    facts = [(f"p{i}", "in", hub) for i in range(260) for hub in ("big", "mid", "low")[: 1 + i % 3]]
    facts += [(f"p{rng.randrange(260)}", "in", f"club{rng.randrange(60)}") for _ in range(60)]
    facts += [(f"p{rng.randrange(260)}", "knows", rng.choice([f"p{i}", "big"])) for i in range(12)]
    options = NO_FLOORS | {"distinct": distinct}
    rules = kbgraph.mine(facts, heads=["knows"], **options)
    assert max(rule.body_size for rule in rules) > 60_000
    for rule in rules:
        assert counts_of([rule])[rule.clause] == Facts(facts).counts(rule.head, rule.body, distinct)


def test_output_does_not_depend_on_threads_shards_or_input_order(monkeypatch):
    facts, options = (
        random_facts(5, 12, 3, 70),
        NO_FLOORS | {"max_atoms": 4, "constants": True, "min_support": 3},
    )
    expected = kbgraph.mine(facts, threads=1, **options)
    random.Random(0).shuffle(facts)
    monkeypatch.setattr(rule_counter, "_MIN_WORK_PER_SHARD", 1)
    monkeypatch.setattr(mine_horn, "_BATCH_COST", 3000)
    for threads in (2, 7):
        assert kbgraph.mine(facts + facts[:9], threads=threads, **options) == expected


def test_a_small_memory_limit_splits_the_work(monkeypatch):
    facts, options = random_facts(6, 12, 4, 70), NO_FLOORS | {"max_atoms": 4, "min_support": 3}
    expected = kbgraph.mine(facts, **options)
    monkeypatch.setattr(hash_counter, "_FIRST_ROWS", 256)
    sizes = []
    monkeypatch.setattr(
        hash_counter, "_new_table", lambda rows, new=hash_counter._new_table: sizes.append(rows) or new(rows)
    )
    assert kbgraph.mine(facts, max_memory=20_000, threads=1, **options) == expected
    assert set(sizes) == {256}


def test_a_time_limit_gives_exact_rules_and_says_so(monkeypatch, caplog):
    facts, options = random_facts(7, 10, 3, 50), NO_FLOORS | {"max_atoms": 4}
    complete = kbgraph.mine(facts, **options)
    assert not complete.partial
    assert kbgraph.mine(facts, time_limit=1e6, **options) == complete

    ticks = iter(range(1000))
    monkeypatch.setattr(deadline, "monotonic", lambda: next(ticks))
    some = kbgraph.mine(facts, time_limit=6.5, **options)
    assert some.partial and "partial" in caplog.text
    assert set() < set(some) < set(complete)


def test_top_keeps_the_most_confident():
    facts = random_facts(8, 10, 3, 50)
    assert kbgraph.mine(facts, top=5, **NO_FLOORS) == kbgraph.mine(facts, **NO_FLOORS)[:5]


@pytest.mark.parametrize(
    ("options", "keeps"),
    [
        ({"heads": ["r1"]}, lambda rule: rule.head.predicate == "r1"),
        ({"exclude_heads": "r1"}, lambda rule: rule.head.predicate != "r1"),
        ({"body_relations": ["r0", "r2"]}, lambda rule: all(atom.predicate != "r1" for atom in rule.body)),
        ({"exclude_body_relations": ["r0"]}, lambda rule: all(atom.predicate != "r0" for atom in rule.body)),
        ({"constant_relations": ["r0"]}, lambda rule: with_constant(rule) <= {"r0"}),
        ({"exclude_constant_relations": ["r0"]}, lambda rule: "r0" not in with_constant(rule)),
    ],
)
def test_relation_lists_only_filter(options, keeps):
    facts, floors = random_facts(9, 7, 3, 30), NO_FLOORS | {"constants": True, "min_support": 2}
    everything = kbgraph.mine(facts, **floors)
    expected = list(filter(keeps, everything))
    assert 0 < len(expected) < len(everything)
    assert kbgraph.mine(facts, **floors, **options) == expected


def with_constant(rule):
    return {atom.predicate for atom in (rule.head, *rule.body) if {atom.subject[0], atom.object[0]} != {"?"}}


def test_types_and_same_as_links_are_not_facts():
    facts = families()[0]
    extra = [(s, p, "Thing") for s, _, _ in facts for p in ("rdf:type", "owl:sameAs", "P31")]
    assert kbgraph.mine(facts + extra, type_predicates=["P31"]) == kbgraph.mine(facts)


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"min_head_size": 1000}, "The largest has 285: try --min-head-size"),
        ({"min_support": 1000}, "lower --min-head-coverage or a lower --min-support"),
        (
            {"heads": ["livesIn"], "body_relations": ["livesIn"], "min_pca": 1, "distinct": True},
            "coverage or --max-atoms 4 or --constants or more relations.",
        ),
        ({"heads": ["hasChild"], "min_confidence": 1, "min_pca": 0.2}, "lower --min-confidence"),
        ({"heads": ["marriedTo"], "body_relations": ["livesIn"], "min_pca": 0.9}, "lower --min-pca"),
    ],
)
def test_says_which_floor_left_no_rule(options, advice, caplog):
    with caplog.at_level(logging.WARNING, "kbgraph"):
        assert kbgraph.mine(families()[0], **options) == []
    assert advice in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_atoms": 5}, "--max-atoms must be"),
        ({"min_pca": 1.5}, "from 0 to 1"),
        ({"min_pca": float("nan")}, "from 0 to 1"),
        ({"heads": ["livesin"]}, "Did you mean livesIn"),
        ({"colour": 1}, "no option colour"),
        ({"method": "magic"}, "no method"),
        ({"type_predicates": ["P31"]}, "No triple has the type predicate P31"),
    ],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(kbgraph.InputError, match=message):
        kbgraph.mine(families(5)[0], **options)
