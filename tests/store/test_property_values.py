"""Property values that a user made in Cypher, of every type that Neo4j stores."""

import logging
from datetime import UTC, date, datetime

import pytest
from neo4j.types import UnsupportedType
from neo4j.vector import Vector

import kbgraph
from kbgraph.cypher import statement
from kbgraph.formats.terms import Literal, format_literal
from kbgraph.graph.vocabulary import RDF, XSD
from kbgraph.store.graph import read_properties as properties
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.property_values import literals_in
from kbgraph.store.graph.read_graph import read_graph
from kbgraph.store.results.py2neo_evidence import _plain

WKT = "http://www.opengis.net/ont/geosparql#wktLiteral"
VALUES = {
    "date('-0044-03-15')": ("date", "-0044-03-15"),
    "date('0000-01-01')": ("date", "0000-01-01"),
    "[date('+10000-01-01'), date('2020-02-29')]": ("date", "10000-01-01", "2020-02-29"),
    "localdatetime('-999999999-01-01T00:00')": ("dateTime", "-999999999-01-01T00:00:00"),
    "localdatetime('2020-01-01T10:20:30.123456789')": ("dateTime", "2020-01-01T10:20:30.123456789"),
    "datetime('0001-01-01T00:00+05:30')": ("dateTime", "0001-01-01T00:00:00+05:30"),
    "datetime('9999-12-31T23:59:59.50-01:00')": ("dateTime", "9999-12-31T23:59:59.5-01:00"),
    "datetime('2050-07-01T12:00[Europe/Berlin]')": ("dateTime", "2050-07-01T12:00:00+02:00"),
    "datetime('-0100-01-01T00:00[Europe/Berlin]')": ("dateTime", "-0101-12-31T23:06:32Z"),
    "datetime('2020-03-01T00:00+18:00')": ("dateTime", "2020-02-29T06:00:00Z"),
    "[time('12:00Z'), time('01:00+18:00')]": ("time", "12:00:00Z", "07:00:00Z"),
    "localtime('00:00:10.000')": ("time", "00:00:10"),
    "[duration('P1Y2M3DT4.5S'), duration('PT0S')]": ("duration", "P1Y2M3DT4.5S", "PT0S"),
    "duration({days: -1, seconds: -60.5})": ("duration", "-P1DT1M0.5S"),
    "duration({months: 1, days: -1})": ("string", "P1M-1D"),
    "[0.0 / 0.0, 1.0 / 0.0, -1.0 / 0.0, 1e-7]": ("double", "NaN", "INF", "-INF", "1e-07"),
    "$bytes": ("base64Binary", "AP8="),
    "$blob": ("base64Binary", "AAAA" * 500),
    "[]": ("string",),
    "[point({longitude: 2.5, latitude: 48})]": (WKT, "POINT (2.5 48.0)"),
    "point({x: 2.5, y: 48})": (WKT, "<http://spatialreference.org/ref/sr-org/7203/> POINT (2.5 48.0)"),
}


def line(subject, key, text, datatype):
    literal = format_literal(Literal(text, datatype if ":" in datatype else XSD + datatype))
    return f"<urn:kbgraph:name:{subject}> <urn:kbgraph:name:{key}> {literal} ."


def test_every_type_is_exported_and_imports_back(connection, database, exported, caplog, tmp_path):
    values = ", ".join(f"p{at}: {value}" for at, value in enumerate(VALUES))
    connection.write(f"CREATE (:Resource {{uri: 'a', {values}}})", bytes=b"\0\xff", blob=bytes(1500))
    expected = sorted(
        line("a", f"p{at}", text, datatype)
        for at, (datatype, *texts) in enumerate(VALUES.values())
        for text in texts
    )
    assert exported(database) == expected
    assert "without its name: p7 on 1 node(s), p8 on 1 node(s)." in caplog.text
    assert "repeats are lost: p10 on 1 node(s), p15 on 1 node(s), p18 on 1 node(s)." in caplog.text
    assert len(read_graph(connection).literals.subject) == len(expected) - 1, "all but the long byte array"

    query = statement("read/nodes_by_key", label="Resource", key="uri")
    [found] = connection.read(query, entities=[["a", "a"]])
    [node] = connection.read(statement("read/nodes_by_id"), entities=[["a", found["id"]]])
    plain = {key: _plain(key, value) for key, value in node["properties"]}
    assert plain["p2"] == ["+10000-01-01", date(2020, 2, 29)] and "p2 has it as text" in caplog.text
    assert plain["p7"] == datetime(2050, 7, 1, 10, tzinfo=UTC) and plain["p7"].tzinfo.zone == "Europe/Berlin"

    # A new literal joins a value that Python cannot hold, and those that are there are recognised.
    expected = sorted([*expected, line("a", "p0", "2000-01-01", "date")])
    path = tmp_path / "all.nt"
    path.write_text("\n".join(expected))
    assert database.import_triples(path).statements_added == 1
    assert exported(database) == expected
    connection.write("MATCH (node:Resource) DELETE node")
    database.import_triples(path)
    caplog.clear()
    assert exported(database) == expected and not caplog.text


def test_a_node_whose_key_has_another_type_is_exported_too(connection, opened, exported):
    connection.write("CREATE (:Day {id: date('-0001-01-01')}), (:Day {id: [1.5]}), (:Day {id: 1})")
    subjects = {each.split()[0] for each in exported(opened(key="id"))}
    assert len(subjects) == 3 and any(each.endswith("Day:1>") for each in subjects)
    assert not set('{"') & set("".join(subjects))


def test_only_export_reads_long_lists(connection, database, exported, caplog, monkeypatch):
    monkeypatch.setattr(properties, "_NODES_WITH_LONG_LISTS", 2)
    caplog.set_level(logging.INFO, "kbgraph")
    connection.write(
        "UNWIND ['a', 'b', 'c'] AS uri "
        "CREATE (:Resource {uri: uri, embedding: [n IN range(1, 51) | n + 0.5], sizes: range(1, 50), "
        "  words: [n IN range(1, CASE uri WHEN 'a' THEN 1000 ELSE 1001 END) | toString(n)]})"
    )
    graph = read_graph(connection)
    assert len(graph.literals.subject) == 3 * 50 + 1000
    assert "duplicate search read: embedding on 3 node(s), words on 2 node(s)." in caplog.text
    lines = exported(database)
    assert len(lines) == 3 * (51 + 50) + 3002 and line("c", "embedding", "51.5", "double") in lines


def test_types_that_the_community_edition_cannot_store(connection):
    assert literals_in(Vector([0.5, -2.0, 0.5], "f32")) == {Literal("[0.5,-2.0,0.5]", RDF + "JSON")}

    value = UnsupportedType._new("TENSOR", (9, 0), None)
    row = {"key": "shape", "ids": [7], "values": [value], "spellings": []}
    token_map = Layout.load(connection).token_map
    losses = properties.ConversionWarnings()
    assert not len(properties._literals_of(row, token_map, losses, whole=False)[1])
    assert losses.unknown_types == {"shape": 1}
    with pytest.raises(kbgraph.KbgraphError, match=r"property shape of the node with id\(\) 7: .*TENSOR"):
        properties._literals_of(row, token_map, losses, whole=True)
