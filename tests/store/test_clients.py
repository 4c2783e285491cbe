"""The user's own driver, py2neo, rdflib-neo4j as the loader, and a database that is read-only."""

import json
import shutil

import py2neo
import pytest

import kbgraph
from kbgraph.local.neo4j import Neo4j
from kbgraph.settings import Settings
from kbgraph.store.connection import can_write
from tests.reference.graphs import NO_FLOORS
from tests.store.loaders import EX, FACTS, WITHHELD, as_property_graph, dump


def test_a_driver_is_used_and_left_open(connection, opened, monkeypatch):
    monkeypatch.setenv("NEO4J_DATABASE", "ignored")
    with opened(connection.driver, database="neo4j") as database:
        database.import_triples(FACTS)
        assert database.mine(**NO_FLOORS) == kbgraph.mine(FACTS, **NO_FLOORS)
    assert connection.read("MATCH (rule:KbRule) RETURN rule LIMIT 1")
    with pytest.raises(kbgraph.InputError, match="not str"):
        opened("a text")


def test_py2neo_in_and_out(connection, opened, stack):
    loaded, address = as_property_graph(connection), stack.neo4j()
    graph = py2neo.Graph(address.uri, auth=(address.user, address.password))
    database = opened(graph, key="id")
    proposals = database.propose(ranking="confidence", **NO_FLOORS)
    [proposal] = [each for each in proposals if each.triple == loaded.triple(WITHHELD[2])]
    subgraph = database.evidence_subgraph(proposal.id)

    def name(node):
        return f"{next(iter(node.labels))}:{node['id']}"

    facts = {fact for rule in proposal.cited_rules for match in rule.groundings for fact in match}
    shown = {
        (name(each.start_node), type(each).__name__, name(each.end_node)) for each in subgraph.relationships
    }
    assert isinstance(subgraph, py2neo.Subgraph) and shown == facts != set()
    assert graph.nodes.match("Person", name="Husband2").first() in subgraph.nodes
    graph.service.connector.close()


def test_rdflib_neo4j_as_the_loader(connection, opened, exported, cli_process, tmp_path):
    path = tmp_path / "people.ttl"
    path.write_text(
        f"@prefix : <{EX}> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n"
        ':ada a :Person ; :knows :bob ; :name "Ada"@en, "Ада"@ru ; :age 36 ;\n'
        "  :big 123456789012345678901234 ;\n"
        '  :born "1815-12-10"^^xsd:date ; :says "`\\"}) DETACH DELETE n //" .',
        encoding="utf-8",
    )
    result = cli_process("import", path, "--loader", "rdflib-neo4j", "--format", "json")
    assert "drops language tags" in result.stderr
    assert json.loads(result.stdout)["statements_added"] == 7
    [ada] = connection.read("MATCH (n:Resource:ns0__Person)-[:ns0__knows]->() RETURN properties(n) AS p")
    assert (ada["p"]["ns0__name"], ada["p"]["ns0__age"], ada["p"]["ns0__born"].year) == ("Ада", 36, 1815)
    database = opened()
    assert f"<{EX}ada> <{EX}knows> <{EX}bob> ." in exported(database)

    before = dump(connection)
    for name in ("p`]->(to) DETACH DELETE to //", 'p"]', "p\\u0060"):
        with pytest.raises(kbgraph.InputError, match="cannot safely store"):
            database.import_triples([("a", "fine", "b"), ("a", name, "b")], loader="rdflib-neo4j")
    assert dump(connection) == before
    plain = [("a b", "is 'near' to", "c`"), ("a b", "uri", "c`")]
    assert database.import_triples(plain, loader="rdflib-neo4j").statements_added == 2


class ReadOnlyNeo4j(Neo4j):
    def configuration(self):
        return super().configuration() + "\nserver.databases.default_to_read_only=true\n"


def test_a_read_only_database_is_mined_to_stdout(connection, cli, home, tmp_path):
    loaded = as_property_graph(connection)
    assert can_write(connection)
    for part in ("databases", "transactions"):
        shutil.copytree(home / "neo4j/data" / part, tmp_path / "neo4j/data" / part)
    shutil.copy(home / "neo4j-password", tmp_path)
    server = ReadOnlyNeo4j(Settings.from_environment(tmp_path))
    try:
        env = {"NEO4J_URI": server.ensure()["uri"], "NEO4J_PASSWORD": server.password()}
        result = cli("mine", "--key", "id", "--min-head-size", 1, "--format", "json", env=env)
        expected = kbgraph.mine(list(map(loaded.triple, FACTS)), min_head_size=1)
        assert (
            [json.loads(line)["id"] for line in result.stdout.splitlines()]
            == [rule.id for rule in expected]
            != []
        )
        refused = cli("import", "-", input="a\tb\tc\n", env=env, check=False)
        assert refused.returncode == 1 and "read access" in refused.stderr
    finally:
        server.stop()
