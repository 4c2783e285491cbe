import gzip
import json

import pytest

from kbgraph.errors import InputError
from kbgraph.formats.property_graphs.values import Point
from tests.formats.property_graphs.read_files import read, typed

ANN = {"type": "node", "id": "0", "labels": ["Person"], "properties": {"name": "Ann", "born": 1970}}
FILM = {"id": "1", "type": "node", "labels": ["Work", "Film"], "properties": {"name": "Up", "score": 8.0}}
ACTED = {
    "id": "0",
    "type": "relationship",
    "label": "ACTED_IN",
    "properties": {"roles": ["Ellie"]},
    "start": {"id": "0", "labels": ["Person"]},
    "end": {"id": "1", "labels": ["Film", "Work"]},
}
GRAPH = (
    [("Person", {"name": "Ann", "born": 1970}), ("Film:Work", {"name": "Up", "score": 8.0})],
    [(0, "ACTED_IN", 1, {"roles": ["Ellie"]})],
)


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


@pytest.mark.parametrize(
    "content",
    [
        lines(ANN, FILM, ACTED),
        lines(ACTED, ANN, FILM).replace("\n", "\r\n\r\n"),
        gzip.compress(lines(ANN, FILM, ACTED).encode()),
        lines(ANN, FILM, ACTED).encode("utf-16"),
        json.dumps([ANN, FILM, ACTED]),
        json.dumps([ANN, FILM, ACTED], indent=2),
        json.dumps({"nodes": [ANN, FILM], "rels": [ACTED]}),
        json.dumps({"nodes": {"0": ANN, "1": FILM}, "rels": {"0": ACTED}}, indent=1),
        lines({"a": ANN, "r": ACTED, "b": FILM}, {"p": {"length": 1, "rels": [ACTED], "nodes": [ANN, FILM]}}),
        lines({**ACTED, "start": ANN, "end": FILM}),
    ],
    ids=range(10),
)
def test_every_shape_of_json_gives_the_same_graph(file, content):
    assert typed(read(file("export", content))) == typed(GRAPH)


def test_files_share_ids_only_where_one_needs_the_nodes_of_another(file):
    nodes = file("nodes.json", lines(ANN, FILM))
    assert read(file("rels.json", lines(ACTED)), nodes) == GRAPH
    whole = file("whole.json", lines(ANN, FILM, ACTED))
    assert read(whole, whole) == GRAPH
    other = file(
        "other.json", lines({**ANN, "properties": {"name": "Bob"}}, {**FILM, "properties": {}}, ACTED)
    )
    assert [link[:3] for link in read(whole, other)[1]] == [(0, "ACTED_IN", 1), (2, "ACTED_IN", 3)]


def test_what_neo4j_cannot_store_is_kept_as_text(file, caplog):
    values = {"map": {"a": 1}, "mixed": [1, "a"], "big": 2**70, "numbers": [1, 2.5], "null": None}
    place = {"crs": "wgs-84", "latitude": 1.0, "longitude": 2.0, "height": None}
    [(_, found)], _ = read(file("g.json", lines({**ANN, "properties": {**values, "place": place}})))
    expected = {"map": '{"a": 1}', "mixed": '[1, "a"]', "big": str(2**70), "numbers": [1.0, 2.5]}
    assert typed(found) == typed({**expected, "place": Point(4326, (2.0, 1.0))})
    assert "3 value(s) are kept as text" in caplog.text


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (lines(ANN, FILM)[:-20], {}, "line 2: the JSON is broken or cut short"),
        (json.dumps([ANN, FILM], indent=1)[:-20], {}, r"line \d+: the JSON is broken"),
        (lines(ANN, {**FILM, "id": "0"}), {}, "line 2: an earlier node has the id '0' too"),
        (lines(ANN, {**ACTED, "end": {"id": "7"}}), {}, "line 2: no node has the id '7'"),
        (json.dumps([ANN, {**ACTED, "label": None}]), {}, 'record 2: the relationship has no "label"'),
        (lines(ANN, {"name": "Bob"}), {}, 'line 2: this has no "type": "node"'),
        (lines(ANN, {**FILM, "labels": "Film"}), {}, '"labels" must be a list'),
        (lines({**ANN, "properties": {"": 1}}), {}, "allows no label, type or property key ''"),
        (lines({**ANN, "properties": {"a": "\ud800"}}), {}, "half of a character"),
        (lines(ANN) + '{"a":' + "[" * 100_000, {}, "line 2: brackets are nested more than 500 deep"),
        (json.dumps([ANN]), {"max_nesting": 2}, "--limit nesting=N"),
        (lines(ANN), {"max_line": 50}, "--limit line=N"),
        (json.dumps([{**ANN, "text": "a" * 200}]), {"max_line": 50}, "--limit line=N"),
        (lines(ANN, FILM), {"max_predicates": 4}, "more than 4 different labels"),
    ],
    ids=range(14),
)
def test_bad_json_is_refused_with_its_place(file, content, options, message):
    with pytest.raises(InputError, match=message):
        read(file("g.json", content), **options)


def test_bad_records_are_skipped_on_request(file, tmp_path, caplog):
    content = lines(ANN, FILM, ACTED, {**ACTED, "id": "1", "end": {"id": "7"}}) + "{broken\n"
    assert read(file("g.json", content), skip_bad=True) == GRAPH
    assert (tmp_path / "g.json.rejected").read_text() == "{broken\n"
    assert "1 relationship(s) are skipped" in caplog.text


def test_csv_has_nodes_and_relationships_with_the_types_of_their_columns(file):
    content = (
        '"_id","_labels","born","name","score","zip","_start","_end","_type","name","roles"\n'
        '"0",":Person","1970","Ann, ""A""\nB","","01",,,,,\n'
        '"1",":Film:Work","","1984","8.0","13.00",,,\n'
        '"2",":Film:Work","","Up","7","",,,,,\n'
        ',,,,,,"0","1","ACTED_IN","lead","[""Ellie""]"\n'
    )
    nodes = [
        ("Person", {"born": 1970, "name": 'Ann, "A"\nB', "zip": "01"}),
        ("Film:Work", {"name": "1984", "score": 8.0, "zip": "13.00"}),
        ("Film:Work", {"name": "Up", "score": 7}),
    ]
    links = [(0, "ACTED_IN", 1, {"name": "lead", "roles": ["Ellie"]})]
    assert typed(read(file("all.csv", content))) == typed((nodes, links))
    declared = "_id:id,_labels:label,age:long,male:boolean,_start:id,_end:id,_type:label\n"
    declared += "0,:P,4,true,,,\n,,,,0,0,R\n"
    assert typed(read(file("t.csv", declared))) == typed(
        ([("P", {"age": 4, "male": True})], [(0, "R", 0, {})])
    )
