"""Importing and exporting property graphs, and reading them alike from files and from the database."""

import io
import json
import random
from collections import Counter

import pytest

import kbgraph
from kbgraph.analysis.load_files import load_graph
from kbgraph.errors import InputError
from kbgraph.formats.property_graphs.property_graph import PropertyGraph
from kbgraph.formats.property_graphs.temporals import temporal_text
from kbgraph.graph.read_options import ReadOptions, Scope
from kbgraph.store.graph.compare_import import find_missing
from kbgraph.store.graph.read_graph import read_graph

TYPED = {
    "born": ("date", "1815-12-10"),
    "wakes": ("localtime", "06:30:00"),
    "calls": ("time", ["12:00:00.5+01:00", "13:00:00Z"]),
    "met": ("localdatetime", "1833-06-05T19:00:00"),
    "seen": ("datetime", "2018-05-10T10:30:00.000000001+02:00[Europe/Berlin]"),
    "far": ("date", "+12345-01-01"),
    "waited": ("duration", "P1Y2M3DT4H5M6.5S"),
    "photo": ("bytes", "AAEC"),
    "odds": ("float", ["NaN", 1.5, "-Infinity"]),
}
PLAIN = {
    "alive": False,
    "count": 2**62,
    "height": 1.0,
    "none": [],
    "place": {"crs": "wgs-84", "longitude": -0.1, "latitude": 51.5, "height": None},
    "spots": [{"crs": "cartesian-3d", "x": 1.0, "y": 2.0, "z": 3.0}],
    "story": "é\n\"'`}" * 300,
    "tags": ["b", "a", "b"],
    "vector": [0.5] * 60,
}


def node(number, labels, properties=None, typed=None):
    values = dict(
        sorted({**(properties or {}), **{key: each[1] for key, each in (typed or {}).items()}}.items())
    )
    fields = {"properties": values, "propertyTypes": {key: typed[key][0] for key in sorted(typed or {})}}
    return {"type": "node", "id": str(number), "labels": labels} | {
        key: each for key, each in fields.items() if each
    }


def link(start, kind, end, properties=None, typed=None):
    ends = {"start": {"id": str(start)}, "end": {"id": str(end)}}
    fields = {key: value for key, value in node(0, [], properties, typed).items() if key.startswith("prop")}
    return {"type": "relationship", "label": kind, **fields, **ends}


RECORDS = [
    node(0, ["Author", "Person"], {"name": "Ada", **PLAIN}, TYPED),
    node(1, ["Person"], {"name": "Bob"}),
    node(2, ["Person"], {"name": "Cy", "age": 1}),
    node(3, ["Person"], {"name": "Cy", "age": 2}),
    node(4, ["Odd `label`"], {"a b": "x"}, {"born": TYPED["born"], "seen": TYPED["seen"]}),
    node(5, ["Note"]),
    node(6, ["Note"]),
    node(7, [], {"loose": 1}),
    link(0, "KNOWS", 1, {"since": 1833, "roles": ["x"]}, {"on": TYPED["born"]}),
    link(0, "KNOWS", 1, {"since": 1840}),
    link(1, "HAS `NOTE`", 5),
    link(1, "HAS `NOTE`", 5),
    link(2, "HAS `NOTE`", 6),
    link(2, "SAME_AS", 3),
    link(7, "KNOWS", 7),
    link(4, "KNOWS", 0),
]


def written(path, records):
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return path


def exported(database):
    stream = io.BytesIO()
    database.export(stream, format="apoc-json")
    return [json.loads(line) for line in stream.getvalue().splitlines()]


def without_ids(records):
    def content(record):
        return {key: value for key, value in record.items() if key not in ("id", "start", "end")}

    nodes = {record["id"]: content(record) for record in records if record["type"] == "node"}
    links = [
        [nodes[record["start"]["id"]], content(record), nodes[record["end"]["id"]]]
        for record in records
        if record["type"] == "relationship"
    ]
    return sorted(json.dumps(each, sort_keys=True) for each in (*nodes.values(), *links))


def contents(graph):
    details = graph.property_graph
    columns = (*graph.facts, *graph.types, *graph.same_as, *graph.literals[:2])
    return (
        [list(names) for names in (graph.entities, graph.relations, graph.attributes)],
        [column.tolist() for column in columns],
        graph.literals.text.to_pylist(),
        details and (list(details.keys.items()), details.property_keys),
        details and [column.tolist() for column in (*details.repeated, details.repeat_counts)],
        details and {key: [part.tolist() for part in each] for key, each in details.embeddings.items()},
    )


def test_a_file_its_import_and_its_export_are_one_graph(database, connection, tmp_path):
    path = written(tmp_path / "graph.jsonl", RECORDS)
    summary = database.import_triples(path)
    assert (summary.nodes_added, summary.relationships_added, summary.entities) == (8, 8, 8)
    assert summary.statements_added == summary.statements_read
    [row] = connection.read(
        "MATCH (ada:Author)-[link {since: 1833}]->() RETURN labels(ada) AS labels, link.on.year AS year, "
        "[key IN ['height', 'count', 'seen', 'place'] | valueType(ada[key])] AS types"
    )
    assert (sorted(row["labels"]), row["year"]) == (["Author", "Person"], 1815)
    assert row["types"] == [f"{kind} NOT NULL" for kind in ("FLOAT", "INTEGER", "ZONED DATETIME", "POINT")]

    for options in (
        ReadOptions(),
        ReadOptions(embeddings=True, whole_texts=True),
        ReadOptions(scope=Scope(exclude_labels=("Note",), exclude_relationship_types=("SAME_AS",))),
        ReadOptions(scope=Scope(keys=("Person.age",), labels=("Person",), relationship_types=("KNOWS",))),
    ):
        assert contents(load_graph(path, options)) == contents(read_graph(connection, options))
    assert load_graph(path).property_graph.repeat_counts.tolist() == [2, 2]

    records = exported(database)
    assert without_ids(records) == without_ids(RECORDS)
    for again in (path, written(tmp_path / "a.jsonl", records), written(tmp_path / "b.jsonl", RECORDS[::-1])):
        assert database.import_triples(again).statements_added == 0
    database.remove()
    assert exported(database) == records


def test_a_later_file_adds_and_never_overwrites(cli, database, connection, tmp_path):
    people = tmp_path / "people.csv"
    people.write_text("name,born\nAda,1815\nBob,1790\n")
    assert (
        "Read 2 nodes and 0 relationships, and added 2" in cli("import", people, "--nodes", "Person").stdout
    )
    people.write_text("name,born,town\nAda,1815,London\nBob,1791,\nCy,,\n")
    assert (
        "has the born 1790 there, and 1791 in the file" in cli("import", people, "--nodes", "Person").stderr
    )

    cli("export", "-o", tmp_path / "out.jsonl.gz")
    assert load_graph(tmp_path / "out.jsonl.gz").property_graph.keys == {"Person": "name"}
    assert sorted((record["properties"] for record in exported(database)), key=lambda each: each["name"]) == [
        {"name": "Ada", "born": 1815, "town": "London"},
        {"name": "Bob", "born": 1790},
        {"name": "Cy"},
    ]
    with pytest.raises(InputError, match="apply only in memory"):
        database.import_triples(kbgraph.File(people, nodes="Person", labels="Person"))

    (tmp_path / "bad.csv").write_text(":ID,:LABEL\n1,Town\n1,City\n")
    assert cli("import", people, tmp_path / "bad.csv", "--nodes", "Other", check=False).returncode == 2
    assert len(exported(database)) == 3


def test_sync_adds_what_a_watched_file_gains_and_deletes_nothing(connection, tmp_path, caplog):
    from kbgraph.sync.files.update_source import SourceUpdater

    def sync(records, stamp):
        path = written(tmp_path / "watched.jsonl", records)
        updater = SourceUpdater(connection, kbgraph.File(path), str(path), ReadOptions())
        return updater.apply(updater.read(), stamp, confirm_deletions=False)

    assert sync(RECORDS[1:3], "one") == (5, 0)
    assert sync([RECORDS[1], node(9, ["Town"]), link(1, "IN", 9)], "two") == (2, 0)
    assert "never deletes or overwrites" in caplog.text
    assert connection.read("RETURN COUNT { (:Person) } AS people")[0]["people"] == 2


def test_temporal_values_are_spelled_as_neo4j_spells_them(connection):
    texts = {
        "date": "2015-07-21 20150721 2015-07 201507 2015 2015-W30-2 2015W302 2020-W53 "
        "2015-Q2-60 2015-202 -0044-03-15",
        "localtime": "21:40:32.142 214032.142 21:40 2140 21 T21:40 00:00:00.000000010",
        "time": "21:40:32.142+0100 21:40-01:30 21Z 2140+00:00 21:40",
        "localdatetime": "2015-07-21T21:40:32.120 2015-W30-2T214032 2015-07-21",
        "datetime": "2015-07-21T21:40 2015-07-21T21:40:32-04[America/New_York] "
        "2018-05-10T10:30[Europe/Berlin] "
        "2018-03-25T02:30[Europe/Berlin] 2018-10-28T02:30[Europe/Berlin] 2015-07-21 2015-07-21T01:00[UTC]",
        "duration": "P14DT16H12M P5M1.5D P0.75M PT0.75M P2.5W P2012-02-02T14:37:21.545 "
        "PT0S P-1Y2M PT-90.5S -P1D PT100H",
    }
    for kind, listed in texts.items():
        query = f"RETURN [text IN $texts | toString({kind}(text))] AS spelled"
        spelled = connection.read(query, texts=listed.split())[0]["spelled"]
        assert [temporal_text(kind, text) for text in listed.split()] == spelled


def graph_of(nodes, links):
    graph = PropertyGraph()
    for labels, properties in nodes:
        graph.add_node(labels, properties)
    for each in links:
        graph.add_relationship(*each)
    return graph


@pytest.mark.parametrize("seed", range(30))
def test_an_interrupted_import_lacks_just_the_rest(seed):
    choose = random.Random(seed)
    nodes = [(("A",), choose.choice([{}, {}, {"x": 1}, {"x": True}, {"x": [1]}])) for _ in range(8)]
    ends = range(len(nodes))
    links = [
        (choose.choice(ends), choose.choice("RS"), choose.choice(ends), {"w": choose.randrange(2)})
        for _ in range(14)
    ]
    graph = graph_of(nodes, links)
    done = choose.randrange(len(links) + 1)
    missing = find_missing(graph, graph_of(nodes, links[:done]), {}, ())
    assert (missing.nodes, missing.of_nodes, missing.conflicts) == ([], [], [])
    assert len(missing.relationships) == len(links) - done
    partner = missing.partners
    rest = [
        (partner[links[at][0]], links[at][1], partner[links[at][2]], links[at][3])
        for at in missing.relationships
    ]
    whole = [(partner[start], kind, partner[end], own) for start, kind, end, own in links]
    assert Counter(map(repr, links[:done] + rest)) == Counter(map(repr, whole))
    assert len(find_missing(graph, graph_of(nodes[:3], []), {}, ()).nodes) == 5


def test_row_numbers_of_another_file_are_no_key_unless_declared():
    ours = graph_of([(("P",), {"id": 1, "name": "Ada"}), (("P",), {"id": 2, "name": "Bob"})], [])
    theirs = graph_of([(("P",), {"id": 1, "name": "Cy"}), (("P",), {"id": 2, "name": "Di"})], [])
    assert find_missing(ours, theirs, {"P": "id"}, ()).nodes == [0, 1]
    assert find_missing(ours, theirs, {"P": "id"}, {"P"}).conflicts == [(0, "name"), (1, "name")]


def test_a_keyless_node_is_found_after_an_accepted_value():
    ours = graph_of([(("P",), {"x": 1}), (("P",), {"x": 2})], [])
    theirs = graph_of([(("P",), {"x": 1, "y": 5, "kb_name": "P:~{}"}), (("P",), {"x": 2, "y": 5})], [])
    assert find_missing(ours, theirs, {}, ()).partners == {0: 0}


def test_an_rdf_graph_keeps_its_meaning_in_apoc_json_and_beside_a_property_graph(
    database, connection, tmp_path
):
    triples = tmp_path / "g.ttl"
    triples.write_text('@prefix x: <http://x/> . x:a a x:C ; x:p x:b ; x:name "A"@en, "B" ; x:n 01 .')
    database.import_triples(triples)
    assert contents(load_graph(written(tmp_path / "g.json", exported(database)))) == contents(
        load_graph(triples)
    )
    database.import_triples(written(tmp_path / "people.json", RECORDS[1:2]))
    assert {"http://x/a", "Person:Bob"} <= set(read_graph(connection).entities)
