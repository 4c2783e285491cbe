import json
import random

import pytest

import kbgraph
from kbgraph.graph.node_names import address_of, entity_name
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.store.graph.read_graph import read_graph
from kbgraph.web.browser_guide import saved_query
from tests.reference.graphs import NO_FLOORS, random_facts
from tests.store.loaders import FACTS, SAME_AS, as_property_graph, create, queued


def subjects(graph):
    return set(graph.entities.take(graph.types.subject))


def constraints(connection):
    return {row["name"] for row in connection.read("SHOW CONSTRAINTS YIELD name")}


def test_a_name_gives_its_label_and_value_back():
    rng = random.Random(0)
    texts = ["".join(rng.choices('01.e+-":\\ a\n', k=rng.randrange(5))) for _ in range(3000)]
    for value in [*texts, 0, -7, 2**63 - 1, 0.5, 1e300, -1e-9]:
        for label in ("Person", "a:b", '"a'):
            found = address_of(entity_name(label, value), {label: "id"})
            assert found == (label, "id", value) and type(found.value) is type(value)
    assert entity_name("P", 1.0) == entity_name("P", 1) != entity_name("P", "1")
    assert entity_name("P", True) is entity_name("P", [1]) is entity_name("P", float("nan")) is None


def test_keys_come_from_constraints_and_nothing_is_added_to_the_users_labels(connection, opened):
    as_property_graph(connection)
    assert read_graph(connection).property_graph.keys == {"Person": "id", "Town": "id"}
    with pytest.raises(kbgraph.InputError, match=r"--key di identifies no node.*Person has id, name"):
        opened(key="di").mine()
    assert not connection.read("MATCH (meta:KbMeta) RETURN meta")

    connection.write("DROP CONSTRAINT n10s_unique_uri IF EXISTS")
    connection.write("CREATE CONSTRAINT own FOR (n:Person) REQUIRE n.name IS UNIQUE")
    try:
        assert {"Person:Wife3", "Town:3"} <= subjects(read_graph(connection))
        opened(key={"Town": "id"}).propose(ranking="confidence", **NO_FLOORS)
        assert {name for name in constraints(connection) if not name.startswith("kb_")} == {"own"}
    finally:
        connection.write("DROP CONSTRAINT own")
    # Proposals name nodes by these keys, so they stay.
    assert {"Person:Wife3", "Town:3"} <= subjects(read_graph(connection))
    labels = {row["label"] for row in connection.read("CALL db.labels()")}
    assert {label for label in labels if not label.startswith("Kb")} == {"Person", "Town"}


def test_nodes_that_no_key_finds_are_read_too(connection, opened, caplog):
    caplog.set_level("INFO", "kbgraph")
    nodes = {
        "number": (["Person"], {"id": 1}),
        "text": (["Person"], {"id": "1"}),
        "both": (["Actor", "Person"], {"id": 2}),
        "own resource": (["Resource"], {"id": 1}),
        "twin": (["Person"], {"id": 3}),
        "other twin": (["Person"], {"id": 3.0}),
        "keyless": (["Person"], {}),
        "list": (["Person"], {"id": [1]}),
        "bare": ([], {"id": 9}),
    }
    create(connection, nodes, [("number", "KNOWS", other) for other in nodes])
    database = opened(key="id")
    graph = read_graph(database._session.connection)
    named = {"Person:1", 'Person:"1"', "Person:2", "Resource:1"}
    assert named <= subjects(graph) and len(graph.facts.object) == len(nodes)
    assert "identified by their properties: 4 Person, 1 unlabelled" in caplog.text

    claims = [
        ('Person:"1"', "KNOWS", "Resource:1"),
        ("Person:2", "KNOWS", "Person:1"),
        ("Person:2", RDF_TYPE, "X"),
    ]
    first, second, as_label = queued(database._session.connection, *(("fact", triple) for triple in claims))
    assert as_label not in {each.id for each in database.proposals()}
    connection.write("CREATE (:Person {id: 2})")
    assert [each.proposal for each in database.accept(first, second)] == [first]
    assert connection.read("MATCH (a)-[{kb_amended: true}]->(b) RETURN a.id AS a, labels(b) AS b") == [
        {"a": "1", "b": ["Resource"]}
    ]


def test_both_engines_follow_the_filters(connection, opened):
    facts = random_facts(1, entities=9, relations=4, facts=70)
    nodes = {f"e{at}": (["Thing", "Hidden"] if at == 1 else ["Thing"], {"id": at}) for at in range(9)}
    nodes["e2"] = (["Thing"], {})
    create(connection, nodes, facts + facts[::3])
    kept = [(s, p, o) for s, p, o in facts if p != "r0" and "e1" not in (s, o)]
    options = {**NO_FLOORS, "max_atoms": 4, "min_support": 5}
    expected = kbgraph.mine(kept, **options)
    database = opened(key="id", exclude_labels="Hidden", relationship_types=["r1", "r2", "r3"])
    assert database.mine(engine="cypher", **options) == database.mine(engine="kernel", **options) == expected
    assert len(expected) > 10


def test_the_command_line_remembers_keys_and_filters(connection, opened, exported, cli, tmp_path):
    as_property_graph(connection)

    def scope(*options):
        return [
            list(json.loads(line).values())
            for line in cli("scope", "--format", "json", *options).stdout.splitlines()
        ]

    result = cli("mine", "--key", "id", "--exclude-relationship-type", "lives_in", check=False)
    assert result.returncode == 2 and "Did you mean LIVES_IN?" in result.stderr
    assert scope("--key", "id", "--label", "Person") == [["Person", "id", 60], ["Town", "id", 0]]
    assert list(read_graph(connection).relations) == ["HAS `CHILD`", "MARRIED_TO"]
    assert any("LIVES_IN" in line for line in exported(opened()))
    notice = cli("scope").stderr
    assert "remembers --label Person" in notice and "`kbgraph scope --whole-graph`" in notice
    assert scope("--whole-graph") == [["Person", "id", 60], ["Town", "id", 20]]
    assert len(read_graph(connection).facts.subject) == len(FACTS)
    assert "remembers" not in cli("scope").stderr

    (tmp_path / "facts.tsv").write_text("a\tb\tc\n")
    result = cli("mine", tmp_path / "facts.tsv", "--key", "id", check=False)
    assert result.returncode == 2 and "--key applies only to a property graph" in result.stderr


def test_printed_queries_and_export_follow_the_keys(connection, opened, cli):
    as_property_graph(connection)
    assert "Person:0\t" in cli("export", "--key", "id", "--format", "tsv").stdout
    [best] = opened(key="id").propose(top=1, ranking="confidence", **NO_FLOORS)
    [row] = connection.read(saved_query("proposal_evidence").cypher)
    assert row["proposal"]["id"] == best.id and f"Person:{row['subject']['id']}" == best.subject
    assert row["evidence"]

    shortcut = json.loads(cli("rules", "shorten", "MARRIED_TO", "LIVES_IN", "--format", "json").stdout)
    pairs = {(row["a"]["name"], row["b"]["name"]) for row in connection.read(shortcut["cypher"])}
    assert pairs == {(s.title(), o.title()) for s, p, o in FACTS if p == "livesIn"}


def test_links_join_the_nodes_of_two_labels(connection, opened):
    rng = random.Random(0)
    names = [" ".join("".join(rng.choices("abcdefghiklmnoprstu", k=7)) for _ in "12") for _ in range(30)]
    nodes = {
        f"{label}{at}": ([label], {"id": at + shift, "name": name})
        for label, shift in (("Customer", 0), ("Lead", 500))
        for at, name in enumerate(names)
    }
    create(connection, nodes, [(f"Customer{at}", "same_as", f"Lead{at}") for at in range(20)])
    database = opened(key="id")
    links = database.link(method="distance", namespaces={"Customer:": "customers", "Lead:": "leads"})
    assert {each.triple for each in links.believed} == {
        (f"Customer:{at}", SAME_AS, f"Lead:{at + 500}") for at in range(20, 30)
    }
    database.accept(links.believed[0].id)
    assert len(connection.read("MATCH (:Customer)-[r:same_as]->(:Lead) RETURN r")) == 21
