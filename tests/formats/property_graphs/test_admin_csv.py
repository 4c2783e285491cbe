import csv
import gzip
import io
import random
import zipfile

import pytest

from kbgraph.errors import InputError
from kbgraph.formats.property_graphs.values import Point, Temporal
from tests.formats.property_graphs.read_files import read, typed

FILES = {
    "actors_header.csv": "personId:ID(Actor-ID),name,:IGNORE\n",
    "actors.csv": '1,"Keanu",x\n',
    "movies_header.csv": "movieId:ID(Movie-ID){id-type:long},title,year:int,:LABEL\n",
    "movies-part1.csv": '1,"The Matrix",1999,Movie;Classic\n',
    "movies-part2.csv.gz": gzip.compress(b"2,,,Movie\n"),
    "roles.csv": ":START_ID(Actor-ID),roles:string[],:END_ID(Movie-ID),:TYPE\n"
    "1,Neo;Tom,1,ACTED_IN\n1,,2,SAW\n",
}
GRAPH = (
    [
        ("Actor", {"personId": "1", "name": "Keanu"}),
        ("Classic:Movie", {"movieId": 1, "title": "The Matrix", "year": 1999}),
        ("Movie", {"movieId": 2}),
    ],
    [(0, "ACTED_IN", 1, {"roles": ["Neo", "Tom"]}), (0, "SAW", 2, {})],
)


def test_header_files_and_id_spaces_as_arguments_folder_or_archive(file, tmp_path):
    paths = [file(f"graph/{name}", content) for name, content in FILES.items()]
    with zipfile.ZipFile(tmp_path / "graph.zip", "w") as archive:
        for path in paths:
            archive.write(path, path.name)
    for sources in (paths, [tmp_path / "graph"], [tmp_path / "graph.zip"]):
        assert read(*sources) == GRAPH


def test_rows_follow_the_header_that_is_listed_before_them(file):
    header = file("h.csv", ":ID,name,:LABEL\n")
    rows = file("x.csv", "1,Ann,Person\n")
    assert read(header, rows) == ([("Person", {"name": "Ann"})], [])
    with pytest.raises(InputError, match=r"may hold the rows for .*h\.csv"):
        read(rows, header)
    with pytest.raises(InputError, match="holds no triples"):
        read(header)


def test_relationships_alone_keep_their_id_spaces_apart(file, caplog):
    nodes, links = read(file("r.csv", ":START_ID(Person),:END_ID(Film),:TYPE\n1,1,ACTED_IN\n2,1,DIRECTED\n"))
    assert nodes == [("Person", {"id": "1"}), ("Film", {"id": "1"}), ("Person", {"id": "2"})]
    assert [link[:3] for link in links] == [(0, "ACTED_IN", 1), (2, "DIRECTED", 1)]
    assert "Give any file of nodes with it" in caplog.text


def test_typed_columns(file):
    content = (
        ":ID,a:boolean,b:double[],c:date,d:datetime{timezone:Europe/Stockholm},"
        "e:point{crs:WGS-84},f,g,rdfs:label,"
        '"v:vector{coordinateType:byte,dimensions:2}"\n'
        'x,true,1|2.5,20170505,2018-05-10T10:30,"{y:51.5, x:-0.1}","",7,y,1;2\n'
    )
    expected = {
        "a": True,
        "b": [1.0, 2.5],
        "c": Temporal("date", "2017-05-05"),
        "d": Temporal("datetime", "2018-05-10T10:30:00+02:00[Europe/Stockholm]"),
        "e": Point(4326, (-0.1, 51.5)),
        "f": "",
        "g": "7",
        "rdfs:label": "y",
        "v": [1, 2],
    }
    assert typed(read(file("n.csv", content), nodes="P", array_delimiter="|")) == typed(
        ([("P", expected)], [])
    )


def test_ids_of_several_columns_and_a_type_from_the_name_of_the_file(file):
    nodes = file("n.tsv", ":ID\t:ID\tname\t:LABEL\na\t11\tJohn\tP\nb\t22\tPaul\tP\n")
    split = file("works_with.csv", ":START_ID,:START_ID,:END_ID,:END_ID\na,11,b,22\n")
    joined = file("rels.csv", ":START_ID,:TYPE,:END_ID\nb22,KNOWS,a11\n")
    assert read(nodes, split, joined)[1] == [(0, "WORKS_WITH", 1, {}), (1, "KNOWS", 0, {})]


def test_the_dialects_of_biocypher_and_neptune(file, tmp_path):
    file("b/Gene-header.csv", ":ID;name;synonyms:string[];:LABEL")
    file("b/Gene-part000.csv", "g1;'a;b';'x|y';Entity|Gene\n")
    assert read(tmp_path / "b")[0] == [("Entity:Gene", {"name": "a;b", "synonyms": ["x", "y"]})]
    nodes = file("n.csv", "~id,~label,runways:Int\n1,airport,5\n")
    edges = file("e.csv", "~id,~from,~to,~label,dist:int\n9,1,1,route,0\n")
    assert read(nodes, edges) == (
        [("airport", {"id": "1", "runways": 5})],
        [(0, "route", 0, {"id": "9", "dist": 0})],
    )


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        (":ID,n:int\n1,1\n2,x\n", "n.csv, line 3: 'x' in the column n cannot be read: it is no integer"),
        (":ID,n:boolean\n1,yes\n", "neither true nor false"),
        (":ID,n:date\n1,2021-02-30\n", "it is no date"),
        (":ID,n\n1\n", "line 2: the header has 2 columns, but this row has 1"),
        (':ID,n\n1,"a\n2,b\n3,"c"\n', "line 2: a quote is never closed"),
        (":ID,n\n,a\n", "the :ID is empty"),
        (":ID,n\n1,a\n1,b\n", "line 3: an earlier node has the id '1' too"),
        (":ID,n:text[]\n1,a\n", "has no known type"),
        (":ID,:ACTION\n1,DELETE\n", "only adds"),
        (":ID,n\n2,a\n", "r.csv, line 2: no node has the id '1'"),
        (":ID(P),n\n1,a\n", "The nodes' id spaces are: P"),
    ],
)
def test_bad_rows_are_refused_with_their_place(file, nodes, message):
    with pytest.raises(InputError, match=message):
        read(file("n.csv", nodes), file("r.csv", ":START_ID,:END_ID,:TYPE\n1,1,R\n"))


@pytest.mark.parametrize("delimiter", ",\t;")
def test_any_text_comes_back_from_a_standard_writer(file, delimiter):
    choose = random.Random(delimiter)
    rows = [
        ["".join(choose.choices('a ,;\t"\n\\é', k=choose.randint(1, 5))) for _ in "ab"] for _ in range(500)
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [[":ID", "a", "b"], *([at, *row] for at, row in enumerate(rows))]
    )
    assert [list(own.values()) for _, own in read(file("n.csv", text.getvalue()))[0]] == rows


def test_a_quote_may_follow_a_backslash(file):
    assert read(file("n.csv", ':ID,a,b\n1,"say \\"hi\\", Ann",x\n'))[0][0][1] == {
        "a": 'say "hi", Ann',
        "b": "x",
    }
