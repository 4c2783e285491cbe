import json
import random

import pytest
import rdflib
from rdflib.collection import Collection
from rdflib.namespace import OWL, RDF, RDFS

import kbgraph
from kbgraph.analysis.find_axioms import axiom_settings, find_axioms
from kbgraph.analysis.shorten_chains import shortcuts
from kbgraph.analysis.similar_rules import mined_path_rules, similar_rules
from kbgraph.formats.owl import owl_lines
from kbgraph.formats.terms import iri_of, name_of
from tests.reference import paths as reference
from tests.reference.graphs import NO_FLOORS, context_of, families, random_facts, write_tsv

EX = "http://example.org/"
MEASURE = rdflib.Namespace("urn:kbgraph:measure:")


@pytest.mark.parametrize("seed", range(20))
def test_rules_equal_brute_force(seed):
    facts = random_facts(seed, 6 + seed % 4, 2 + seed % 2, 20 + seed)
    options = {"max_atoms": 3 + (seed % 3 > 0), "min_support": 1 + seed % 2}
    rules = kbgraph.mine(facts, method="paths", **options)
    own = ("weight", "path_confidence", "relative_support")
    found = {r.clause: (r.support, r.body_size, r.pca_body_size, *map(r.measures.get, own)) for r in rules}
    assert len(found) == len(rules) > 0
    assert found == reference.path_rules(facts, **options)


def test_paths_through_a_hub_are_multiplied_out():
    n = 50_000
    facts = [fact for i in range(n) for fact in ((f"p{i}", "in", "hub"), ("hub", "has", f"q{i}"))]
    facts += [(f"p{i}", "likes", f"q{i}") for i in range(200)]
    [rule] = kbgraph.mine(facts, method="paths", max_atoms=4)
    assert (rule.support, rule.body_size, rule.pca_body_size) == (200, n * n, 200 * n)
    assert rule.measures == {"weight": 200, "path_confidence": 200 / n**2, "relative_support": 1}


@pytest.mark.parametrize("seed", range(6))
def test_rsl_equals_brute_force(seed):
    facts, hops = random_facts(seed, 6, 4, 70), 2 + seed % 2
    context, tuples = context_of(facts), reference.path_tuples(facts, hops)
    rules = kbgraph.mine(facts, method="paths", max_atoms=4, min_support=1)
    for rule in random.Random(seed).sample([rule for rule in rules if len(rule.body) == hops], 3):
        own = tuples[rule.clause][0]
        expected = {
            clause: len(own & holding) / len(own)
            for clause, (holding, _) in tuples.items()
            if own & holding and clause != rule.clause
        }
        found = similar_rules(context, rule, rules, top=len(rules))
        assert {each.rule.clause: each.rsl for each in found} == expected != {}
        assert [each.rsl for each in found] == sorted(expected.values(), reverse=True)
    assert similar_rules(context, rule, rules, top=2) == found[:2]


def test_similar_refuses_what_it_cannot_compare():
    facts = random_facts(1)
    context = context_of(facts)
    short = next(rule for rule in kbgraph.mine(facts, **NO_FLOORS) if len(rule.body) == 1)
    with pytest.raises(kbgraph.InputError, match="forward path of 2 or 3 hops"):
        similar_rules(context, short, [])
    for rule_id, message in [("r", "Give more of it"), ("x", "No path rule with a weight of at least 1 ")]:
        with pytest.raises(kbgraph.InputError, match=message):
            mined_path_rules(context, rule_id, 1)
    long = kbgraph.mine(facts, method="paths", max_atoms=4, min_support=1)
    long = next(rule for rule in long if len(rule.body) == 3)
    assert mined_path_rules(context, long.id[:9], 1)[0] == long


@pytest.mark.parametrize("seed", range(12))
def test_shortcuts_equal_brute_force(seed):
    facts, rng = random_facts(seed, 7, 3, 30), random.Random(seed)
    steps = [(f"r{rng.randrange(3)}", rng.random() < 0.3) for _ in range(2 + seed % 2)]
    found = shortcuts(context_of(facts), ["^" * backward + name for name, backward in steps], top=6)
    measured = {(each.rule.head.predicate, each.inverse): (each.precision, each.recall) for each in found}
    assert measured == reference.shortcuts(facts, steps) != {}
    assert [each.f1 for each in found] == sorted((each.f1 for each in found), reverse=True)


def ontology_facts(part_of):
    facts = []
    for i in range(20):
        a, b, c, d, e, f, g, h, x, y, z = (f"{letter}{i}" for letter in "abcdefghxyz")
        line = (a, b, c, d)
        facts += [(low, part_of, high) for place, low in enumerate(line) for high in line[place + 1 :]]
        facts += [(e, "twin", f), (f, "twin", e), (g, "above", h), (h, "below", g)]
        facts += [(x, "mother", y), (y, "brother", z), (x, "uncle", z), (x, "parent", y), (x, "parent", g)]
        facts += [(e, "wrote", f"u{i}"), (f"u{i}", "by", e), (f"v{i}", "by", f"w{i}")]
    return [fact for fact in facts if fact != ("a0", part_of, "d0")]


@pytest.mark.parametrize("part_of", [EX + "partOf", 'part "of" <it>\\ {x}'])
def test_axioms_are_valid_owl_with_their_measures(part_of):
    settings = axiom_settings({"min_support": 10, "max_atoms": 4})
    axioms = find_axioms(context_of(ontology_facts(part_of)), settings)
    graph = rdflib.Graph().parse(data="\n".join(owl_lines(axioms)), format="turtle")

    def read(node):
        if isinstance(node, rdflib.URIRef):
            return name_of(str(node))
        inverse = graph.value(node, OWL.inverseOf)
        return "^" + read(inverse) if inverse else tuple(map(read, Collection(graph, node)))

    stated = {}
    for node in graph.subjects(RDF.type, OWL.Axiom):
        triple = tuple(
            graph.value(node, OWL["annotated" + part]) for part in ("Source", "Property", "Target")
        )
        assert triple in graph and (triple[0], RDF.type, OWL.ObjectProperty) in graph
        stated[read(triple[0]), triple[1], read(triple[2])] = node
    assert set(stated) == {
        (part_of, RDF.type, str(OWL.TransitiveProperty)),
        ("twin", RDF.type, str(OWL.SymmetricProperty)),
        ("below", OWL.inverseOf, "above"),
        ("mother", RDFS.subPropertyOf, "parent"),
        ("wrote", RDFS.subPropertyOf, "^by"),
        ("uncle", OWL.propertyChainAxiom, ("mother", "brother")),
        ("uncle", OWL.propertyChainAxiom, ("parent", "brother")),
    }
    node = stated[part_of, RDF.type, str(OWL.TransitiveProperty)]
    measures = [
        float(graph.value(node, MEASURE[name])) for name in ("support", "confidence", "threeHopConfidence")
    ]
    assert measures == pytest.approx([59, 59 / 60, 19 / 20], abs=1e-6)


def test_a_chain_with_an_inverse_head_is_written_backwards():
    facts = [
        f
        for i in range(5)
        for f in [(f"a{i}", "p", f"b{i}"), (f"b{i}", "q", f"c{i}"), (f"c{i}", "h", f"a{i}")]
    ]
    axioms = find_axioms(context_of(facts), axiom_settings({"min_support": 5, "heads": ["h"]}))
    graph = rdflib.Graph().parse(data="\n".join(owl_lines(axioms)), format="turtle")
    chain = Collection(graph, graph.value(rdflib.URIRef(iri_of("h")), OWL.propertyChainAxiom))
    assert [name_of(str(graph.value(node, OWL.inverseOf))) for node in chain] == ["q", "p"]


def test_the_commands_agree_on_files_and_on_the_database(database, connection, cli, tmp_path):
    facts = families()[0]
    facts += [
        (target, "childOf", subject) for subject, predicate, target in facts[:500] if predicate == "hasChild"
    ]
    facts = [tuple(EX + term for term in fact) for fact in facts]
    file = write_tsv(tmp_path / "facts.tsv", facts)
    database.import_triples(file)
    rule = database.mine(method="paths", heads=["hasChild"])[0]
    database.mine(method="paths")

    def both(*arguments):
        stored, in_memory = (
            cli("rules", *arguments, *files, "--format", "json").stdout for files in ([], [file])
        )
        records = [list(map(json.loads, output.splitlines())) for output in (stored, in_memory)]
        assert records[0] == records[1] != []
        return records[0]

    assert both("similar", rule.id[:8])[0]["head"][1] == EX + "childOf"
    assert "symmetric" in {axiom["kind"] for axiom in both("axioms")}
    graph = rdflib.Graph()
    for fact in facts:
        graph.add(tuple(map(rdflib.URIRef, fact)))
    chain = f"SELECT DISTINCT ?a ?b {{ ?a <{EX}marriedTo>/<{EX}hasChild> ?b }}"
    wanted = {tuple(map(str, row)) for row in graph.query(chain)}
    found = both("shorten", "marriedTo", "hasChild", "--top", 2)
    assert [(each["relation"], each["inverse"]) for each in found] == [
        (EX + "hasChild", False),
        (EX + "childOf", True),
    ]
    for each in found:
        answers = {(row["a"], row["b"]) for row in connection.read(each["cypher"])}
        assert answers == {tuple(map(str, row)) for row in graph.query(each["sparql"])}
        hits = len(answers & wanted)
        assert (each["precision"], each["recall"]) == (hits / len(answers), hits / len(wanted))

    for arguments, message in [
        (["similar", "r0000"], "No stored rule has the id"),
        (["shorten", "a", "b", "c", "d"], "at most 3 relations"),
    ]:
        result = cli("rules", *arguments, check=False)
        assert result.returncode == 2 and message in result.stderr
