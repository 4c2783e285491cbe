import random
from fractions import Fraction

import pytest

import kbgraph
from kbgraph.analysis.load_files import load_snapshot
from kbgraph.analysis.mine_rules import Miner
from kbgraph.analysis.suggest_predicates import Suggester
from kbgraph.mining.associations import itemset_search
from kbgraph.mining.associations.measures import measured
from kbgraph.mining.associations.triples import Triples
from kbgraph.mining.context import Context
from kbgraph.mining.methods import CONFIGURATIONS
from kbgraph.ranking.by_associations import propose_amendments
from kbgraph.rules.association import items_of
from kbgraph.rules.rule_encoding import rows_for
from kbgraph.shards import Threads
from tests.reference import associations as reference
from tests.reference.graphs import random_facts, snapshot_of

# Table 1 of Abedjan and Naumann
TABLE_1 = [
    ("Obama", "birthPlace", "Hawaii"),
    ("Obama", "party", "Democrats"),
    ("Obama", "orderInOffice", "President"),
    ("Merkel", "birthPlace", "Hamburg"),
    ("Merkel", "orderInOffice", "Chancellor"),
    ("Merkel", "party", "CDU"),
    ("Lennon", "birthPlace", "Liverpool"),
    ("Lennon", "instrument", "Guitar"),
]


def random_graph(seed, folder, facts=45):
    """With literals, some under a predicate that also has entities, and with links that do not count."""
    rng = random.Random(seed)
    triples = set(random_facts(seed, entities=11, relations=7, facts=facts))
    for _ in range(12):
        triples.add(
            (f"e{rng.randrange(11)}", rng.choice(["r0", "size"]), rng.choice(['"1"@en', '"1"@de', '"e1"@en']))
        )
    ignored = [(f"e{i}", predicate, "e0") for i in range(5) for predicate in ("rdf:type", "owl:sameAs")]
    path = folder / "graph.tsv"
    path.write_text("".join("\t".join(triple) + "\n" for triple in [*triples, *ignored]))
    return sorted(triples), load_snapshot(path)


def mine(snapshot, top=None, executor=None, **options):
    return Miner("associations", options, top).mine(Context(snapshot, executor or Threads(2)))


def counts(rules):
    items = (items_of(rule.clause) for rule in rules)
    return {
        (tuple(body), head): (rule.support, rule.body_size, rule.head_size)
        for (head, body), rule in zip(items, rules, strict=True)
    }


@pytest.mark.parametrize("configuration", CONFIGURATIONS)
def test_rules_equal_brute_force(configuration, tmp_path, monkeypatch):
    monkeypatch.setattr("kbgraph.counting.rule_counter._MIN_WORK_PER_SHARD", 1)
    monkeypatch.setattr("kbgraph.mining.associations.cooccurrence._ROWS_AT_ONCE", 3)
    lengths = set()
    for seed in range(12):
        triples, snapshot = random_graph(seed, tmp_path, 30 + 5 * seed)
        floors = {"max_atoms": (4, 4, 3, 4, 2)[seed % 5], "min_support": 1 + seed % 3}
        floors["min_confidence"] = (0.9, 1.0, 0.7, 0.0)[seed % 4]
        rules = mine(snapshot, configurations=configuration, **floors)
        assert counts(rules) == reference.associations(triples, configuration, **floors)
        assert len({rule.id for rule in rules}) == len(rules)
        assert mine(snapshot, 7, configurations=configuration, **floors) == rules[:7]
        assert measured(Triples(snapshot.graph), [r.clause for r in rules], [r.name for r in rules]) == rules
        assert [kbgraph.Rule.from_record(rule.to_record()) for rule in rules] == rules
        assert not rows_for(snapshot, [rule.clause for rule in rules])[1].any()
        lengths |= {len(rule.body) for rule in rules}
    assert lengths == {1, 2, 3}


def test_each_configuration_has_its_own_text():
    square = [(s, p, o) for s in "ST" for p in "pq" for o in "OP"]
    rules = kbgraph.mine(square, method="associations", configurations=CONFIGURATIONS)
    assert {rule.clause.configuration: rule.text for rule in rules} == {
        "subject-predicate": "?a p ?z => ?a q ?b",
        "subject-object": "?a ?q O => ?a ?p P",
        "predicate-subject": "S ?p ?z => T ?p ?b",
        "predicate-object": "?z ?p O => ?a ?p P",
        "object-subject": "S ?q ?b => T ?p ?b",
        "object-predicate": "?z p ?b => ?a q ?b",
    }


def test_defaults_and_filters(tmp_path):
    triples, snapshot = random_graph(3, tmp_path)
    rules = mine(snapshot)
    predicate_rules = reference.associations(triples, "subject-predicate", 2, 2, 0)
    assert counts(rules) == predicate_rules | reference.associations(triples, "subject-object", 4, 2, 0.9)

    def occurs(item, predicates):
        return any(p in predicates and item in (p, o) for _, p, o in triples)

    others = {p for _, p, _ in triples} - {"r1"}
    chosen = mine(
        snapshot, heads=["size", "r2"], exclude_body_relations="r1", min_head_coverage=0.4, min_head_size=4
    )
    assert chosen and counts(chosen) == {
        (body, head): (support, body_size, head_size)
        for (body, head), (support, body_size, head_size) in counts(rules).items()
        if occurs(head, {"size", "r2"})
        and all(occurs(item, others) for item in body)
        and support / head_size >= 0.4
        and head_size >= 4
    }


def test_the_floor_is_one_subject_in_a_thousand():
    triples = [(f"s{i}", "p", "o") for i in range(2001)]
    triples += [(f"s{i}", name, "o") for name, size in (("two", 2), ("three", 3)) for i in range(size)]
    rules = kbgraph.mine(triples, method="associations")
    assert counts(rules) == {(("three",), "p"): (3, 3, 2001), (("p",), "three"): (3, 2001, 3)}
    assert rules[0].measures == {"lift": 1.0}


def test_a_hub_is_only_probed():
    """Walking the hub for each of its objects would take 10^10 steps."""
    triples = [(subject, "p", f"o{i}") for i in range(100_000) for subject in ("hub", f"s{i}")]
    rules = mine(snapshot_of([*triples, ("s1", "p", "o2")]), min_support=2, min_confidence=0.5)
    assert counts(rules) == {(("o1",), "o2"): (2, 2, 3), (("o2",), "o1"): (2, 3, 2)}


def test_limits_are_explained(tmp_path, monkeypatch, caplog):
    _, snapshot = random_graph(0, tmp_path)
    assert mine(snapshot, time_limit=1e-9).partial
    assert not mine(snapshot, min_support=99) and "lower --min-support" in caplog.text
    for options in ({"max_atoms": 5}, {"configurations": "subject"}, {"heads": "r9"}, {"constants": True}):
        with pytest.raises(kbgraph.InputError):
            mine(snapshot, **options)
    monkeypatch.setattr(itemset_search, "_MAX_ROWS", 10)
    with pytest.raises(kbgraph.InputError, match="Raise --min-support"):
        mine(snapshot)
    assert len(mine(snapshot, 2, max_atoms=2)) == 2


def test_the_papers_example():
    def scores(**options):
        found = Suggester(snapshot_of(TABLE_1), **options).suggest(has=["birthPlace", "orderInOffice"])
        return [(each.predicate, pytest.approx(each.score)) for each in found]

    assert scores() == [("party", 13 / 18)]
    assert scores(min_support=1) == [("party", 13 / 18), ("instrument", 1 / 18)]


@pytest.mark.parametrize("seed", range(6))
def test_suggestions_equal_brute_force(seed, tmp_path):
    triples, snapshot = random_graph(seed, tmp_path, 30)
    floor, top = 1 + seed % 3, (99, 2)[seed % 2]
    suggester = Suggester(snapshot, min_support=floor)
    schemas, objects = (reference.baskets_of(triples, f"subject-{part}") for part in ("predicate", "object"))
    predicates = set().union(*schemas.values())

    def check(found, part, scores, frequency):
        best = sorted(scores, key=lambda item: (-scores[item], -frequency(item)))[:top]
        assert [(pytest.approx(s.score), s.frequency) for s in found] == [
            (scores[i], frequency(i)) for i in best
        ]
        assert all(each.score == pytest.approx(scores[getattr(each, part)]) for each in found)
        assert all(bool(each.because) == (each.score > 0) for each in found)

    for subject, schema in schemas.items():
        scores = {each: reference.aconf(schemas, schema, each, floor) for each in predicates - schema}
        scores = {each: score for each, score in scores.items() if score}
        for asked in ({"entity": subject}, {"has": schema}):
            check(
                suggester.suggest(**asked, top=top),
                "predicate",
                scores,
                lambda p: reference.count(schemas, p),
            )

        for predicate in ("r0", "r1"):
            values = [(s, o) for s, p, o in triples if p == predicate]
            frequency = [o for _, o in values].count
            new = {o for _, o in values if (subject, o) not in values and o != subject}
            scores = {each: reference.aconf(objects, objects[subject], each, floor, itself=0) for each in new}
            check(suggester.suggest(subject, predicate=predicate, top=top), "object", scores, frequency)

            mixed = {s: own | {o for other, o in values if other == s} for s, own in schemas.items()}
            scores = {o: reference.aconf(mixed, schema, o, floor) for _, o in values}
            check(suggester.suggest(has=schema, predicate=predicate, top=top), "object", scores, frequency)


def test_amendments_equal_brute_force(tmp_path):
    seen = 0
    for seed in range(12):
        triples, snapshot = random_graph(seed, tmp_path, 40)
        rules, delta = mine(snapshot, min_confidence=0.6), Fraction(seed % 3, 7)
        object_rules = reference.associations(triples, "subject-object", 4, 2, 0.6)
        expected = reference.amendments(triples, object_rules, delta=delta)
        proposals = propose_amendments(snapshot, rules, top=1000, delta=float(delta), by_aconf=True)
        assert sorted(each.triple for each in proposals) == sorted(expected)
        assert [each.score for each in proposals] == sorted((each.score for each in proposals), reverse=True)
        for proposal in proposals:
            cited = [next(rule for rule in rules if rule.id == each.rule) for each in proposal.evidence]
            assert proposal.score == pytest.approx(cited[0].smoothed_confidence * expected[proposal.triple])
            for rule, evidence in zip(cited, proposal.evidence, strict=True):
                (facts,) = evidence.groundings
                assert set(facts) <= set(triples) and {fact[0] for fact in facts} == {proposal.subject}
                assert (proposal.object, [fact[2] for fact in facts]) == items_of(rule.clause)
        decided = [each.triple for each in proposals[:2]]
        rest = propose_amendments(snapshot, rules, top=2, without=decided, delta=float(delta), by_aconf=True)
        assert rest == proposals[2:4]
        seen += len(proposals)
    assert seen > 50
    assert propose_amendments(snapshot_of(TABLE_1), rules, top=5) == []
