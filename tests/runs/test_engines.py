import logging

import pytest

import kbgraph
from kbgraph.graph.snapshot import Snapshot
from kbgraph.store.graph.cypher_enumerator import CypherEnumerator
from kbgraph.store.graph.read_graph import read_graph
from tests.reference.graphs import NO_FLOORS, families, random_facts
from tests.reference.matching import Facts


@pytest.mark.parametrize("seed", range(6))
def test_both_engines_and_celery_give_the_rules_found_in_memory(database, seed):
    facts = [*random_facts(seed), ("e1", "rdf:type", "e2"), ("e0", "owl:sameAs", "e1")]
    options = NO_FLOORS | {"distinct": seed % 2 == 1, "max_atoms": 3 + (seed > 3), "constants": seed == 2}
    database.import_triples(facts)
    expected = kbgraph.mine(facts, **options)
    assert database.mine(engine="cypher", **options) == expected
    assert database.mine(engine="kernel", **options) == expected
    assert set(database.rules()) == set(expected)


@pytest.mark.parametrize("distinct", [False, True])
@pytest.mark.parametrize("length", [1, 2, 3])
def test_cypher_counts_paths_as_brute_force_does(database, connection, length, distinct):
    facts = random_facts(length, 6, 2, 16)
    database.import_triples(facts)
    connection.write("MATCH (a)-[:r0]->(b) CREATE (a)-[:r0]->(b), (b)-[:r1 {kb_amended: true}]->(a)")
    enumerator = CypherEnumerator(connection, Snapshot(read_graph(connection)), include_accepted=False)
    found = enumerator.paths([0, 1], length, distinct=distinct)

    variables, total = ["?a", *["?z", "?w"][: length - 1], "?b"], 0
    for head, steps, pairs, tuples in zip(*(column.tolist() for column in found), strict=True):
        atoms = [("?a", f"r{head}", "?b")]
        for step, start, end in zip(steps, variables, variables[1:], strict=False):
            atoms.append((end, f"r{step >> 1}", start) if step & 1 else (start, f"r{step >> 1}", end))
        matches = Facts(facts).matches(atoms, distinct)
        assert (pairs, tuples) == (len({(match["?a"], match["?b"]) for match in matches}), len(matches))
        total += tuples
    assert total > 0


def test_auto_says_which_engine_it_took(database, caplog, monkeypatch):
    database.import_triples(families()[0])
    with caplog.at_level(logging.INFO, "kbgraph"):
        in_cypher = database.mine()
        assert "Engine: cypher" in caplog.text
        monkeypatch.setattr("kbgraph.runs.engine_choice._MAX_SECONDS_IN_CYPHER", 0)
        assert database.mine() == in_cypher
        assert "Engine: kernel" in caplog.text
