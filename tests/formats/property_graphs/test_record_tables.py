import json
from datetime import date, datetime

import openpyxl
import pyarrow as pa
import pytest
from pyarrow import parquet

import kbgraph
from kbgraph.analysis.load_files import load_graph, load_whole, load_with_origins
from kbgraph.errors import InputError
from kbgraph.formats.property_graphs.values import Temporal
from kbgraph.graph.read_options import DEFAULT_READING
from tests.formats.property_graphs.read_files import read, typed

NODES = "id\tname\tkind\nG:1\tAAA\tGene\nG:2\tBBB\tGene\n"
EDGES = "source\trelation\ttarget\nG:1\tr\tG:2\n"


def test_a_column_has_a_type_only_if_all_its_cells_do(file):
    content = "id,zip,price,version,vip,type,note\n"
    content += "1,01234,13.00,1.1,true,a,1\n1,98765,7,1.10,FALSE,a,\n2,,,,,,n/a\n"
    first = {"id": 1, "zip": "01234", "price": 13.0, "version": "1.1", "vip": True, "type": "a", "note": "1"}
    second = {"id": 1, "zip": "98765", "price": 7.0, "version": "1.10", "vip": False, "type": "a"}
    expected = [("Shop", first), ("Shop", second), ("Shop", {"id": 2, "note": "n/a"})]
    assert typed(read(file("t.csv", content), nodes="Shop")) == typed((expected, []))


def test_records_in_any_kind_of_table(file, tmp_path):
    records = [{"name": "Ann", "code": "7", "age": 40}, {"name": "Bob", "code": "8", "age": None}]
    parquet.write_table(pa.Table.from_pylist(records), tmp_path / "t.parquet")
    book = openpyxl.Workbook()
    for row in (list(records[0]), *(list(record.values()) for record in records)):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    file("t.json", json.dumps(records))
    file("t.jsonl", "\n".join(map(json.dumps, records)))
    for name in ("t.parquet", "t.xlsx", "t.json", "t.jsonl"):
        assert read(tmp_path / name, nodes="P")[0] == [("P", records[0]), ("P", {"name": "Bob", "code": "8"})]
    parquet.write_table(
        pa.table({"on": [date(2020, 1, 2)], "at": [datetime(2020, 1, 2, 3, 4, 5, 500_000)]}), "d.pq"
    )
    expected = {
        "on": Temporal("date", "2020-01-02"),
        "at": Temporal("localdatetime", "2020-01-02T03:04:05.5"),
    }
    assert read(tmp_path / "d.pq", nodes="P")[0] == [("P", expected)]
    assert read(file("one.txt", "name\nAnn\nBob, Jr.\n"), nodes="P")[0][1] == ("P", {"name": "Bob, Jr."})


def test_nodes_beside_edges_in_any_order_and_edges_alone_as_triples(file, tmp_path):
    nodes = file("g/nodes.tsv", NODES)
    edges = file("g/edges.tsv", EDGES)
    expected = (
        [("Gene", {"id": "G:1", "name": "AAA"}), ("Gene", {"id": "G:2", "name": "BBB"})],
        [(0, "r", 1, {})],
    )
    assert read(tmp_path / "g") == read(nodes, edges) == read(edges, nodes) == expected
    assert read(nodes, edges, nodes="Thing")[0][0] == ("Thing", {"id": "G:1", "name": "AAA", "kind": "Gene"})
    assert list(load_graph(edges).entities) == ["G:1", "G:2"]
    assert list(
        load_graph([edges, file("more.tsv", "name\trelation\tbob\nann\trelation\tname\n")]).relations
    ) == ["r", "relation"]
    with pytest.raises(InputError, match="--nodes LABEL"):
        load_graph(nodes)


def test_the_tables_of_gephi_and_edges_that_refer_to_names(file, caplog):
    nodes = file("Nodes.csv", "Id,Label\n1,Ann\n2,Bob\n")
    edges = file("Edges.csv", "Source,Target,Type,Label,Weight\n1,2,Undirected,knows,1.5\n2,3,Directed,,\n")
    links = [(0, "knows", 1, {"Type": "Undirected", "Weight": 1.5}), (1, "RELATED", 2, {"Type": "Directed"})]
    assert read(nodes, edges)[1] == links
    assert "1 node(s), such as '3', occur only in relationships" in caplog.text
    assert read(nodes, file("likes.csv", "from,to\nBob,Ann\n"))[1] == [(1, "LIKES", 0, {})]
    with pytest.raises(InputError, match="line 2: its ends, such as 'x', are in no column"):
        read(nodes, file("e.csv", "from,to\nx,y\n"))
    with pytest.raises(InputError, match="the id '1' is that of a node in"):
        read(nodes, file("towns.csv", "id,name\n1,Rome\n"), edges)


def test_graphrag_reads_entities_and_relationships_of_its_folder(file, tmp_path):
    common = {
        "id": ["a", "b"],
        "human_readable_id": [0, 1],
        "description": ["x", "y"],
        "text_unit_ids": [["t"], []],
    }
    file("out/stats.json", '{"total_runtime": 1}')
    tables = {
        "entities": {**common, "title": ["SCROOGE", "FOG"], "type": ["PERSON", ""]},
        "relationships": {
            **common,
            "source": ["SCROOGE", "FOG"],
            "target": ["FOG", "NIGHT"],
            "weight": [1.0, 2.0],
        },
        "communities": {"id": ["c"], "human_readable_id": [0], "title": ["Community 0"]},
    }
    for name, columns in tables.items():
        parquet.write_table(pa.table(columns), tmp_path / f"out/{name}.parquet")
    nodes, links = read(tmp_path / "out")
    assert (nodes, links) == read(*sorted((tmp_path / "out").glob("*.parquet")))
    titled = [("Person:__Entity__", "SCROOGE"), ("__Entity__", "FOG"), ("__Entity__", "NIGHT")]
    assert [(labels, own["title"]) for labels, own in nodes] == titled
    first = {"id": "a", "human_readable_id": 0, "description": "x", "text_unit_ids": ["t"], "weight": 1.0}
    assert [links[0], links[1][:3]] == [(0, "RELATED", 1, first), (1, "RELATED", 2)]


def test_each_table_is_a_source_for_linking(file):
    tables = [kbgraph.File(file(f"{name}.csv", f"name\n{name}\n"), nodes="P") for name in "ab"]
    described = load_with_origins(tables, DEFAULT_READING).described()
    assert {origin: names.to_pylist() for origin, names in described.items()} == {
        "a.csv": ["P:a"],
        "b.csv": ["P:b"],
    }


def test_keys_and_filters_on_files(cli, file, tmp_path):
    file("g/nodes.tsv", NODES + "D:1\tFlu\tDisease\n")
    file("g/edges.tsv", EDGES + "G:1\tcauses\tD:1\n")
    graph = load_graph(kbgraph.File("g", key={"Gene": "name"}, exclude_labels="Disease"))
    assert (list(graph.entities), list(graph.relations)) == (["Gene", "Gene:AAA", "Gene:BBB"], ["r"])
    triples = file("t.nt", "<x:a> <http://x/p> <x:b> .\n<x:a> <http://x/q> <x:c> .\n")
    assert list(load_graph(kbgraph.File(triples, relationship_types="p")).entities) == ["x:a", "x:b"]
    assert len(load_whole(kbgraph.File(triples, key="name", labels="Gene")).entities) == 3
    assert "Gene:AAA" in load_whole(kbgraph.File("g", key="name", labels="Disease")).entities
    for flags, message in (
        (("--label", "Genes"), "Did you mean Gene?"),
        (("--key", "nam"), "--key nam identifies no node"),
        (("--exclude-label", "Gene", "--exclude-label", "Disease"), "leave no node"),
    ):
        assert message in cli("mine", "g", *flags, check=False).stderr
    assert "3: 2 Gene, 1 Disease" in cli("import", "--dry-run", "g").stdout


@pytest.mark.parametrize(
    "content",
    [
        "Staff, 2024\n\nid;name;age\n1;Ann;40\n2;Bob;50\n",
        "Staff,,\n,,\nid,name,age\n1,Ann,40\n2,Bob,50\n,,\n",
        "sep=|\r\nid|name|age\r\n1|Ann|40\r\n2|Bob|50\r\n",
        "id, name, age\n1, Ann, 40\n2, Bob, 50\n",
        "id,name,age\n1,Ann,40\n2,Bob,50\nTotal,,90\n",
        ",id,name,age\n0,1,Ann,40\n1,2,Bob,50\n",
    ],
)
def test_tables_as_people_save_them(file, content):
    expected = [("P", {"id": 1, "name": "Ann", "age": 40}), ("P", {"id": 2, "name": "Bob", "age": 50})]
    assert typed(read(file("t.csv", content), nodes="P")[0]) == typed(expected)


@pytest.mark.parametrize(
    "content", ["1,Ann,40\n2,Bob,50\n", "Who,,Work,\nid,name,role,town\n1,Ann,cook,Rome\n"]
)
def test_a_doubtful_header_is_refused(file, content):
    with pytest.raises(InputError, match=r"line 1: .* does not look like a header.*--header-line"):
        read(file("t.csv", content), nodes="P")
