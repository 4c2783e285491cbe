"""Runs the script of `export --fixes` on a real Neo4j, and compares the graph with what it should be."""

import io
from collections import Counter
from datetime import date

import pytest
from neo4j.spatial import WGS84Point
from neo4j.time import Duration

from kbgraph.cypher import quote
from kbgraph.graph.vocabulary import RDF, RDF_TYPE, XSD
from kbgraph.proposals.proposal import Proposal, Repair
from kbgraph.store.results.removal import footprint
from tests.review.fixes.scripts import (
    ODD,
    accept,
    contents,
    queue,
    run_script,
    same,
    script_of,
    suspect,
    synonym,
    value,
)

EX = "http://example.org/"


@pytest.fixture
def unique_email(connection):
    connection.write("CREATE CONSTRAINT fixes_email FOR (n:Member) REQUIRE n.email IS UNIQUE")
    yield
    connection.write("DROP CONSTRAINT fixes_email")


def test_wrong_values_and_relationships_are_mended_once(database, connection, cli, tmp_path):
    connection.write(
        f"""
        CREATE (a:Item {{id: 'a', price: '7', tags: ['x', 'NULL', 'hto', 'x'], sizes: ['1', 'big'],
                 since: date('2920-01-01'), wait: duration('P9D'), at: point({{longitude: 1, latitude: 2}}),
                 seen: datetime('2020-06-01T10:00[Europe/Paris]'), {quote(ODD)}: $odd}}),
               (b:Item {{id: 'b', price: -1}}), (c:Item {{id: $odd}}), (d:Item {{id: 'dd'}}),
               (a)-[:BAD]->(b), (a)-[:BAD]->(c), (a)-[:{quote(ODD)} {{n: 1}}]->(c), (b)-[:OF {{n: 2}}]->(c),
               (b)-[:IN {{n: 3}}]->(a), (d)-[:IN]->(a), (d)-[:IN]->(a), (d)-[:IN {{n: 4}}]->(a)
        WITH 1 AS once UNWIND range(0, 13) AS n CREATE (:Item {{id: 'n' + n, region: 'NULL'}})
        """,
        odd=ODD,
    )
    nulls = [value(f"Item:n{n}", "region", "NULL") for n in range(14)]
    undone = suspect("Item:a", "BAD", f"Item:{ODD}", "remove")
    findings = [
        value("Item:a", "price", "7", "7", XSD + "string", new_datatype=XSD + "integer"),
        value("Item:a", "tags", "NULL"),
        value("Item:a", "tags", "hto", "hot"),
        value("Item:a", "sizes", "1", "1", XSD + "string", new_datatype=XSD + "integer"),
        value("Item:a", "since", "2920-01-01", "2020-01-01", XSD + "date"),
        value("Item:a", "wait", "P9D", "P2D", XSD + "duration"),
        value("Item:a", "at", "POINT (1.0 2.0)", datatype="http://www.opengis.net/ont/geosparql#wktLiteral"),
        value("Item:a", "seen", "2020-06-01T10:00:00+02:00", datatype=XSD + "dateTime"),
        value("Item:a", ODD, ODD, ODD[::-1]),
        value("Item:b", "price", "-1", datatype=XSD + "integer"),
        value("Item:dd", "id", "dd", "d"),
        suspect("Item:a", "BAD", "Item:b", cause=None),
        suspect("Item:a", ODD, f"Item:{ODD}", "reverse"),
        suspect("Item:b", "OF", f"Item:{ODD}", "retype", "IN"),
        suspect("Item:b", "IN", "Item:a", "replace", "Item:dd"),
        suspect("Item:dd", "IN", "Item:a"),
    ]
    accept(database, connection, [*findings, *nulls, undone])
    connection.write("MATCH (b:Item {id: 'b'}) SET b.price = 5")
    before = contents(connection)
    assert before[0]["a"]["at"] == WGS84Point((1, 2))
    path = tmp_path / "fixes.cypher"
    assert "Wrote the fixes for 30 proposal(s)" in cli("export", "--fixes", "-o", str(path)).stderr
    assert contents(connection) == before
    script = path.read_text()
    assert script == script_of(database) and "apoc" not in script.lower()
    assert script.count("REMOVE node.region") == 1
    assert "a list cannot hold values of two types" in script and "differ in their properties" in script

    database.undo(undone.id, nulls[0].id)
    connection.write("MATCH (n:Item {id: 'n1'}) SET n.region = 'north'")
    run_script(connection, script, stop=4)
    run_script(connection, script)
    nodes, links = after = contents(connection)
    assert nodes["a"] == {
        "labels": ["Item"],
        "price": 7,
        "tags": ["x", "hot", "x"],
        "sizes": ["1", "big"],
        "since": date(2020, 1, 1),
        "wait": Duration(days=2),
        ODD: ODD[::-1],
        "kb_suspect_keys": ["sizes"],
        "kb_suspect_proposals": [findings[3].id],
    }
    assert nodes["b"] == {"labels": ["Item"], "price": 5}
    assert [nodes[f"n{n}"].get("region") for n in range(3)] == ["NULL", "north", None]
    assert all(nodes[f"n{n}"] == {"labels": ["Item"]} for n in range(2, 14))
    assert links == Counter(
        [
            ("a", "BAD", ODD),
            (ODD, ODD, "a", ("n", 1)),
            ("b", "IN", ODD, ("n", 2)),
            ("b", "IN", "d", ("n", 3)),
            ("d", "IN", "a"),
            ("d", "IN", "a", ("n", 4)),
        ]
    )
    assert not any(run_script(connection, script))
    assert contents(connection) == after
    assert run_script(connection, script_of(database)) == [1]  # the flag of the value that the owner changed


def test_shifted_values_move_together_and_none_is_lost(database, connection):
    connection.write(
        """
        CREATE (:Order {id: 'run', country: '054', zip: 'RJ', region: 'Rio'}),
               (:Order {id: 'null', country: '690', zip: 'NULL'}),
               (:Order {id: 'removed', country: '691', zip: 'none'}),
               (:Order {id: 'unknown', country: '692', country_misplaced: 'x'}),
               (:Order {id: 'edited', country: '693'}), (:Order {id: 'list', country: ['694', 'FR']})
        """
    )

    def move(node, key, old, destination):
        repair = Repair("property", "move", destination=destination)
        return Proposal("value", f"Order:{node}", key, old, 0.9, constraint="c1", repair=repair)

    postcodes = {"run": "054", "null": "690", "removed": "691", "edited": "693", "list": "694"}
    findings = [move(node, "country", code, "zip") for node, code in postcodes.items()]
    findings += [move("run", "zip", "RJ", "region"), move("unknown", "country", "692", None)]
    accept(database, connection, [*findings, value("Order:removed", "zip", "none")])
    script = script_of(database)
    assert "one of several values" in script
    connection.write("MATCH (n:Order {id: 'edited'}) SET n.zip = '100'")
    assert run_script(connection, script) == [1, 4]
    assert run_script(connection, script) == [0, 0]
    nodes = contents(connection)[0]
    assert {name for name, node in nodes.items() if "kb_suspect_keys" in node} == {"edited", "list"}
    assert {
        name: {key: item for key, item in node.items() if not key.startswith(("kb_", "labels"))}
        for name, node in nodes.items()
    } == {
        "run": {"zip": "054", "region": "RJ", "region_misplaced": "Rio"},
        "null": {"zip": "690"},
        "removed": {"zip": "691"},
        "unknown": {"country_misplaced": "x", "country_misplaced_2": "692"},
        "edited": {"country": "693", "zip": "100"},
        "list": {"country": ["694", "FR"]},
    }


def test_a_moved_literal_keeps_its_language(database, connection, tmp_path):
    path = tmp_path / "shifted.nt"
    path.write_text(f'<{EX}a> <{EX}zip> "Rio"@pt .\n<{EX}a> <{EX}region> "007"^^<{XSD}integer> .\n')
    database.import_triples(path)
    repair = Repair("property", "move", language="pt", destination=EX + "region")
    accept(database, connection, [Proposal("value", EX + "a", EX + "zip", "Rio", 0.9, repair=repair)])
    assert run_script(connection, script_of(database)) == [1]
    exported = io.BytesIO()
    database.export(exported)
    assert sorted(exported.getvalue().decode().splitlines()) == [
        f'<{EX}a> <{EX}region> "Rio"@pt .',
        f'<{EX}a> <{EX}region_misplaced> "007"^^<{XSD}integer> .',
    ]


def test_merges_and_renames_lose_nothing(database, connection, unique_email):
    connection.write(
        """
        CREATE (a:Person {id: 'a', name: 'Ada', born: 1815, tags: ['x'], vector: [0.5], note: 'NULL'}),
               (b:Person:Member {id: 'b', name: 'A.', born: '1815', tags: ['y', 'x'], email: 'e',
                 note: 'NULL'}),
               (c:Person {id: 'c', name: 'Lady A.', born: 1816, vector: [0.25]}),
               (t:Town {id: 't'}), (u:City {id: 'u'}),
               (a)-[:IN]->(t), (b)-[:IN]->(t), (c)-[:IN {since: 1}]->(t), (b)-[:KNOWS {n: 1}]->(a),
               (c)-[:LIKES]->(c), (u)-[:HAS {n: 2}]->(b), (c)-[:SAW]->(u), (c)-[:SAW]->(u),
               (t)-[:INSIDE]->(u), (t)-[:IN]->(u), (a)-[:OWNS]->(u), (b)-[:OWNS]->(u),
               (:Person {id: 'p'}), (:Person {id: 'q'}), (:Person {id: 'r'}),
               (:Member {id: 'm', email: 'f'}), (:Guest {id: 'g', email: 'f'}), (:Guest {id: 'h', email: 'h'})
        """
    )
    added = [
        Proposal("fact", "Person:c", "HAS", "Town:t", 0.9),
        Proposal("gap", "Person:c", "died", "1852", 0.9, repair=Repair("property", "add")),
    ]
    rejected = same("Person:p", "Person:r")
    queue(connection, [rejected])
    database.reject(rejected.id)
    accept(database, connection, [same("Person:c", "Member:e", None)], "link")
    accept(
        database,
        connection,
        [
            *added,
            same("Member:e", "Person:a"),
            same("Person:p", "Person:q"),
            same("Person:q", "Person:r"),
            value("Person:a", "note", "NULL"),
            suspect("Person:a", "OWNS", "City:u", "remove"),
            synonym("HAS", "INSIDE", "reverse"),
            synonym("INSIDE", "IN"),
            synonym("Town", "City", "replace"),
            synonym("Guest", "Member", "replace"),
        ],
    )
    script = script_of(database)
    assert "To keep the sources apart" in script and "whose link was rejected" in script
    run_script(connection, script)
    after = contents(connection)
    assert not any(run_script(connection, script))
    assert contents(connection) == after
    assert after[0]["a"]["died"] == "1852"

    database.undo(*(each.id for each in added))
    nodes, links = contents(connection)
    assert sorted(nodes["a"].pop("merged_name")) == ["A.", "Lady A."]
    assert sorted(nodes["a"].pop("merged_id")) == ["b", "c"]
    assert {str(nodes["a"].pop(key)) for key in ("merged_born", "merged_born_2")} == {"['1815']", "[1816]"}
    assert nodes["a"] == {
        "labels": ["Member", "Person"],
        "name": "Ada",
        "born": 1815,
        "tags": ["x", "y"],
        "vector": [0.5],
        "merged_vector": [0.25],
        "email": "e",
        "note": "NULL",  # the member's, which nobody has reviewed
    }
    assert {name: node["labels"] for name, node in nodes.items() if name != "a"} == {
        **{name: ["Person"] for name in "pqr"},
        **{"t": ["City"], "u": ["City"], "m": ["Member"], "g": ["Guest"], "h": ["Member"]},
    }
    assert Counter({link: count for link, count in links.items() if link[1] != "SAME_AS"}) == Counter(
        [
            ("a", "IN", "t"),
            ("a", "IN", "t", ("since", 1)),
            ("a", "KNOWS", "a", ("n", 1)),
            ("a", "LIKES", "a"),
            ("a", "IN", "u", ("n", 2)),
            *[("a", "SAW", "u")] * 2,
            ("a", "OWNS", "u"),
            ("t", "IN", "u"),
        ]
    )
    assert sorted(link[0] for link in links if link[1] == "SAME_AS") == ["p", "q"]


@pytest.mark.parametrize("is_removed", [False, True])
def test_nodes_without_a_key_are_found_with_and_without_kbgraph(database, connection, is_removed):
    connection.write(
        "CREATE (:Note {id: 'a', k: 1, text: 'NULL'})-[:ON]->(:Note {id: 'a', k: 2, text: 'NULL'}), "
        "(:Note {id: 'b', k: 1})"
    )
    first, second = (f'Note:~{{"id":"a","k":{k},"text":"NULL"}}' for k in (1, 2))
    third = 'Note:~{"id":"b","k":1}'
    findings = [
        value(first, "text", "NULL"),
        suspect(first, "ON", second, "replace", third),
        same(second, first),
    ]
    accept(database, connection, findings)
    script = script_of(database)
    if is_removed:
        database.remove()
    run_script(connection, script)
    assert not any(run_script(connection, script, stop=-1)[1:])
    nodes, links = contents(connection)
    assert nodes["a"].pop("kb_name", None) == (None if is_removed else first)
    assert nodes == {
        "a": {"labels": ["Note"], "k": 1, "merged_k": [2], "text": "NULL"},
        "b": {"labels": ["Note"], "k": 1},
    }
    assert links == {("a", "ON", "b"): 1}


def test_an_rdf_graph_keeps_its_literals_as_they_were_spelled(database, connection, tmp_path):
    def triples(turtle=None):
        if turtle:
            connection.write("MATCH (node) DETACH DELETE node")
            path = tmp_path / "graph.ttl"
            path.write_text(f"@prefix : <{EX}> . @prefix xsd: <{XSD}> . {turtle}")
            database.import_triples(path)
        stream = io.BytesIO()
        database.export(stream)
        return set(stream.getvalue().decode().splitlines())

    expected = triples(
        f"""
        :a a :Person; :name "Ada"@en, "Ada", "A.", "Lady"@fr; :born "01815"^^xsd:int, "about 1815";
           :size 3, 4; :note "n"@en; :knows :d, :a; <urn:kbgraph:name:merged_uri> "{EX}b", "{EX}c" .
        :d a :Person; :name "Dee"@de, "Dea"@en; :size 5 ."""
    )
    triples(
        """
        :a a :Person; :name "Ada"@en; :born "01815"^^xsd:int; :size 3, "many" .
        :b a :Human; :name "Ada", "A."; :born "about 1815"; :size 4; :note "n"@en; :knows :c .
        :c :name "Lady"@fr; :note "n"@en .
        :d a :Human, :Town; :name "Dee"@en, "Dee"@de; :knownBy :c; :size "5"; :born "0"^^xsd:int ."""
    )
    findings = [
        value(EX + "a", EX + "size", "many", datatype=XSD + "string"),
        value(EX + "d", EX + "name", "Dee", "Dea", RDF + "langString", "en"),
        value(EX + "d", EX + "size", "5", "5", XSD + "string", new_datatype=XSD + "integer"),
        value(EX + "d", EX + "born", "0", datatype=XSD + "int"),
        suspect(EX + "d", RDF_TYPE, EX + "Town", "remove"),
        same(EX + "b", EX + "a"),
        same(EX + "c", EX + "a"),
        synonym(EX + "knownBy", EX + "knows", "reverse"),
        synonym(EX + "Human", EX + "Person", "replace"),
    ]
    accept(database, connection, findings)
    script = script_of(database)
    run_script(connection, script)
    assert triples() == expected
    assert "nothing to fix" in script_of(database)
    left = footprint(connection)
    assert (left.amendments, left.flagged_relationships, left.flagged_values) == (0, 0, 0)
    assert not any(run_script(connection, script))
    assert triples() == expected


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--fixes", "--format", "nt"], "takes neither"),
        (["--fixes", "--amendments"], "takes neither"),
        (["-o", "fixes.cypher"], "add --fixes"),
    ],
)
def test_flags_that_do_not_go_together(cli, arguments, message):
    result = cli("export", *arguments, check=False)
    assert result.returncode == 2 and message in result.stderr
