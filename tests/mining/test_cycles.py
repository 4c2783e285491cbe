import logging
import random

import pytest

import kbgraph
from kbgraph.counting import hash_counter
from kbgraph.mining import deadline
from kbgraph.mining.cycles import cycle_kernels, cycle_search, frequent_cycles
from tests.reference.cycles import cycle_rules
from tests.reference.graphs import families, random_facts


def random_types(facts, seed, share=0.55):
    rng = random.Random(seed)
    entities = sorted({entity for fact in facts for entity in fact[::2]})
    return [(entity, name) for entity in entities for name in "CDE" if rng.random() < share]


def mine(facts, types=(), **options):
    return kbgraph.mine([*facts, *((e, "rdf:type", name) for e, name in types)], method="cycles", **options)


def measures_of(rules):
    found = {
        rule.clause: (
            *(rule.support, rule.body_size, rule.pca_body_size),
            *(rule.measures["instances"], rule.measures["sup_var"]),
            round(rule.measures["soft_confidence"], 9),
        )
        for rule in rules
    }
    assert len(found) == len(rules)
    return found


@pytest.mark.parametrize("seed", range(24))
def test_rules_equal_brute_force(seed):
    facts = random_facts(seed, 7 + seed % 4, 2 + seed % 2, 18 + seed)
    types = random_types(facts, seed) if seed % 6 else []
    options = {
        "max_atoms": (4, 3, 4, 2)[seed % 4],
        "min_support": 1 + seed % 3,
        "top_types": 1 + (seed % 5 == 3),
    }
    rules = mine(facts, types, **options)
    assert measures_of(rules) == cycle_rules(facts, types, **options) != {}
    assert all(
        r.confidence <= r.measures["soft_confidence"] <= r.pca_confidence and r.distinct for r in rules
    )


def test_more_type_combinations_than_one_pass_holds():
    facts = random_facts(3, 8, 1, 24)
    types, options = random_types(facts, 3, 0.7), {"max_atoms": 4, "min_support": 2, "top_types": 2}
    rules = mine(facts, types, **options)
    assert sum(len(rule.body) == 3 for rule in rules) >= 81
    assert measures_of(rules) == cycle_rules(facts, types, **options)


def test_many_hubs_are_counted_exactly():
    rng = random.Random(2)
    facts = {(f"p{rng.randrange(45)}", "r", f"p{rng.randrange(45)}") for _ in range(40)}
    facts |= {(f"p{i}", "in", f"hub{hub}") for hub in range(32) for i in rng.sample(range(45), 17)}
    facts = sorted(facts | {(f"hub{rng.randrange(32)}", "r", f"p{rng.randrange(45)}") for _ in range(10)})
    types, options = [(f"p{i}", "C") for i in range(0, 45, 2)], {"max_atoms": 4, "min_support": 5}
    assert measures_of(mine(facts, types, **options)) == cycle_rules(facts, types, **options)


def test_billions_of_instances_are_counted_without_listing_them():
    n = 100_000
    facts = [(f"p{i}", relation, hub) for i in range(n) for relation, hub in ("aH", "bH", "cK", "dK")]
    rules = mine(facts, max_atoms=4, heads=["a"])
    long = [rule for rule in rules if len(rule.body) == 3 and len(rule.clause.predicates) == 4]
    assert len(long) == 2
    for rule in long:
        assert (rule.support, rule.body_size, rule.measures["sup_var"]) == (n, n, 1)
        assert rule.measures["instances"] == n * (n - 1)


def test_a_cycle_that_can_be_cut_between_a_step_and_its_inverse_stays():
    facts = [fact for fact in families()[0] if fact[1] != "livesIn"]
    assert {rule.text: rule.measures["instances"] for rule in mine(facts)} == {
        "?b marriedTo ?a => ?a marriedTo ?b": 270,  # each of 135 couples, from either end
        "?a hasChild ?z, ?b hasChild ?z => ?a marriedTo ?b": 255,
        "?a marriedTo ?z, ?z hasChild ?b => ?a hasChild ?b": 255,
        "?z marriedTo ?a, ?z hasChild ?b => ?a hasChild ?b": 255,
    }


def test_soft_confidence_excuses_an_entity_by_what_is_usual_for_its_type():
    facts = [(f"p{i}", "bornIn", f"t{i}") for i in range(10)] + [
        (f"p{i}", "leads", f"t{i}") for i in range(3)
    ]
    types = [(f"p{i}", "Politician" if i < 4 else "Baker") for i in range(10)]
    plain, typed = mine(facts, types, min_support=3, heads=["leads"])[::-1]
    assert (plain.confidence, plain.measures["soft_confidence"], plain.pca_confidence) == (0.3, 3 / 9.25, 1)
    assert typed.text == "?a bornIn ?b => ?a leads ?b where ?a is Politician"
    assert (typed.confidence, typed.measures["soft_confidence"]) == (0.75, 3 / 3.25)
    assert typed.to_record()["types"] == {"?a": "Politician"}


def test_any_predicate_can_state_types(database):
    facts = random_facts(4)
    types = random_types(facts, 4)
    triples, expected = [*facts, *((e, "P31", name) for e, name in types)], mine(facts, types, min_support=2)
    assert any(rule.clause.types for rule in expected)
    assert kbgraph.mine(triples, method="cycles", min_support=2, type_predicates=["P31"]) == expected
    database.import_triples(triples, type_predicates=["P31"])
    assert database.mine(method="cycles", min_support=2) == expected


@pytest.mark.parametrize("method", ["cycles", "paths"])
class TestSharedOptions:
    facts = random_facts(9, 9, 3, 40)

    def mine(self, method, **options):
        return kbgraph.mine(self.facts, method=method, **{"max_atoms": 4, "min_support": 2} | options)

    @pytest.mark.parametrize(
        ("options", "keeps"),
        [
            ({"heads": ["r1"]}, lambda rule: rule.head.predicate == "r1"),
            ({"exclude_heads": ["r1"], "distinct": True}, lambda rule: rule.head.predicate != "r1"),
            ({"exclude_body_relations": ["r0"]}, lambda rule: all(a.predicate != "r0" for a in rule.body)),
            (
                {"heads": ["r1"], "body_relations": ["r0", "r2"]},
                lambda rule: rule.head.predicate == "r1" and all(a.predicate != "r1" for a in rule.body),
            ),
            ({"min_confidence": 0.25}, lambda rule: rule.confidence >= 0.25),
            ({"min_pca": 0.25}, lambda rule: rule.pca_confidence >= 0.25),
            ({"min_head_coverage": 0.25}, lambda rule: rule.head_coverage >= 0.25),
            ({"min_head_size": 14}, lambda rule: rule.head_size >= 14),
        ],
    )
    def test_floors_and_lists_only_filter(self, method, options, keeps):
        everything = self.mine(method)
        expected = list(filter(keeps, everything))
        assert 0 < len(expected) < len(everything)
        assert self.mine(method, **options) == expected

    def test_top_keeps_the_most_confident(self, method, monkeypatch):
        expected = self.mine(method)[:7]
        monkeypatch.setattr(cycle_search, "_BATCH_COST", 100_000)
        assert self.mine(method, top=7) == expected

    def test_a_small_memory_limit_splits_the_keys(self, method, monkeypatch):
        expected, parts = self.mine(method), set()
        monkeypatch.setattr(hash_counter, "_FIRST_ROWS", 64)
        count = frequent_cycles._count_keys
        monkeypatch.setattr(
            frequent_cycles, "_count_keys", lambda *given: parts.add(given[1].parts) or count(*given)
        )
        assert self.mine(method, max_memory=6_000) == expected
        assert max(parts) > 1

    def test_a_time_limit_gives_exact_rules(self, method, monkeypatch):
        complete, ticks = self.mine(method), iter(range(1000))
        monkeypatch.setattr(deadline, "monotonic", lambda: next(ticks))
        some = self.mine(method, time_limit=7.5)
        assert some.partial and not complete.partial
        assert some and all(rule in complete for rule in some) and len(some) < len(complete)

    @pytest.mark.parametrize(
        ("options", "advice"),
        [
            ({"min_support": 1000}, "try --min-support"),
            ({"min_head_size": 1000}, "try --min-head-size"),
            ({"min_head_coverage": 1}, "lower --min-head-coverage"),
            ({"min_pca": 1}, "lower --min-pca"),
            ({"min_confidence": 1}, "lower --min-confidence"),
        ],
    )
    def test_says_which_floor_left_no_rule(self, method, options, advice, caplog):
        with caplog.at_level(logging.WARNING, "kbgraph"):
            assert self.mine(method, max_atoms=3, **options) == []
        assert advice in caplog.text

    def test_graphs_without_cycles_or_facts(self, method, caplog):
        assert kbgraph.mine([("a", "r", "b"), ("b", "r", "b")], method=method, max_atoms=4) == []
        assert kbgraph.mine([("a", "rdf:type", "b")], method=method) == []
        assert "none at all" in caplog.text and "There are no facts" in caplog.text

    def test_wrong_options_are_refused(self, method):
        for options, message in [
            ({"max_atoms": 5}, "--max-atoms must be"),
            ({"constants": True}, "no option"),
        ]:
            with pytest.raises(kbgraph.InputError, match=message):
                self.mine(method, **options)


def test_thousands_of_relations():
    most = 1 << (cycle_kernels.KEY_BITS // 4 - 1)
    facts = random_facts(5)
    padding = [(f"x{i}", f"a{i}", f"y{i}") for i in range(most - 2)]
    assert mine(facts + padding[1:], max_atoms=4, min_support=2) == mine(facts, max_atoms=4, min_support=2)
    with pytest.raises(kbgraph.InputError, match="16,384 relations"):
        mine(facts + padding, max_atoms=4, min_support=2)
