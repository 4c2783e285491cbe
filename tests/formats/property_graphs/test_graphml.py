import networkx as nx
import numpy as np
import pytest

import kbgraph
from kbgraph.errors import InputError
from kbgraph.formats.property_graphs.values import Point
from tests.formats.property_graphs.read_files import read, typed
from tests.reference.graphs import society


def graphml(keys, body, start='<?xml version="1.0" encoding="UTF-8"?>\n'):
    root = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    return f"{start}{root}{keys}<graph>\n{body}</graph></graphml>"


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_networkx_graph_and_its_graphml_are_alike_with_one_relationship_an_edge(kind, tmp_path):
    graph = kind()
    graph.add_node("ann", type="Person", age=40, tall=True)
    graph.add_node("up", type="Film", score=8.0)
    graph.add_edge("ann", "up", relation="SAW", weight=0.5)
    graph.add_edge("ann", "x")
    nx.write_graphml(graph, tmp_path / "g.graphml.gz")
    nodes = [
        ("Person", {"age": 40, "tall": True, "id": "ann"}),
        ("Film", {"score": 8.0, "id": "up"}),
        ("Node", {"id": "x"}),
    ]
    expected = typed((nodes, [(0, "SAW", 1, {"weight": 0.5}), (0, "RELATED", 2, {})]))
    assert typed(read(graph)) == typed(read(tmp_path / "g.graphml.gz")) == expected
    assert graph.nodes["ann"]["type"] == "Person"


def test_the_api_takes_a_networkx_graph():
    facts = society(people=300)
    graph = nx.MultiDiGraph([(subject, target, predicate, {}) for subject, predicate, target in facts])
    assert {rule.text for rule in kbgraph.mine(graph)} == {rule.text for rule in kbgraph.mine(facts)} != set()
    odd = nx.Graph([(1, "1"), ((0, 1), 1)])
    odd.nodes[1]["vector"] = np.array([1, 2])
    assert [own for _, own in read(odd)[0]] == [{"vector": [1, 2], "id": 1}, {"id": "1"}, {"id": "(0, 1)"}]


def test_apoc(file):
    keys = (
        '<key id="n" for="node" attr.name="n" attr.type="long"/>'
        '<key id="n" for="edge" attr.name="n" attr.type="string"/>'
        '<key id="values" for="node" attr.name="values" attr.type="string" attr.list="long"/>'
        '<key id="age" for="node" attr.name="age"/><key id="label" for="edge" attr.name="label"/>'
    )
    body = (
        '<node id="n0" labels=":A:B"><data key="labels">:A:B</data>'
        '<data key="n">1</data><data key="type">t</data>'
        '<data key="values">[1,2]</data><data key="age">42</data></node>'
        '<node id="n1"><data key="at">{"crs":"cartesian","x":1.0,"y":2.0,"z":null}</data></node>'
        '<edge id="e0" source="n0" target="n1" label="KNOWS"><data key="label">KNOWS</data>'
        '<data key="n">1</data>'
        '<data key="type">old</data></edge>'
    )
    nodes = [
        ("A:B", {"n": 1, "type": "t", "values": [1, 2], "age": 42}),
        ("", {"at": Point(7203, (1.0, 2.0))}),
    ]
    links = [(0, "KNOWS", 1, {"n": "1", "type": "old"})]
    assert typed(read(file("g.xml", graphml(keys, body)))) == typed((nodes, links))


def test_gephi_whose_labels_are_names(file):
    keys = (
        '<key attr.name="label" attr.type="string" for="node" id="label"/>'
        '<key attr.name="Edge Label" attr.type="string" for="edge" id="edgelabel"/>'
        '<key attr.name="weight" attr.type="double" for="edge" id="weight"><default>1.0</default></key>'
    )
    body = (
        '<edge source="0" target="1"><data key="edgelabel">knows</data></edge>'
        '<node id="0"><data key="label">Ann &amp; Co</data></node>'
        '<node id="1"><data key="label">Bob</data></node>'
    )
    path = file("g.graphml", graphml(keys, body))
    nodes = [("Node", {"label": "Ann & Co", "id": "0"}), ("Node", {"label": "Bob", "id": "1"})]
    assert read(path) == (nodes, [(0, "knows", 1, {"weight": 1.0})])
    assert read(path, nodes="Person")[0][0][0] == "Person"


def test_lightrag(tmp_path):
    graph = nx.Graph()
    graph.add_node('"SCROOGE"', entity_type='"PERSON"', description='"A miser"', source_id="c1")
    graph.add_node("London", entity_id="London", entity_type="geo", description="", source_id="c1")
    graph.add_edge('"SCROOGE"', "London", weight=2.0, keywords="home")
    nx.write_graphml(graph, tmp_path / "g.graphml")
    nodes, links = read(tmp_path / "g.graphml")
    assert [(labels, own["entity_id"]) for labels, own in nodes] == [
        ("Entity:PERSON", "SCROOGE"),
        ("Entity:geo", "London"),
    ]
    assert links == [(0, "RELATED", 1, {"weight": 2.0, "keywords": "home"})]


def test_yed_with_nested_graphs_and_captions_in_markup(file):
    body = (
        '<node id="a"><data key="d"><y:Shape xmlns:y="y"><y:Fill/>'
        "<y:NodeLabel>Ann<y:Model/></y:NodeLabel></y:Shape></data>"
        '<graph><data key="note">x</data><node id="a::b"/></graph></node><edge source="a" target="a::b"/>'
    )
    nodes = [("Node", {"label": "Ann", "id": "a"}), ("Node", {"id": "a::b"})]
    assert read(file("g.graphml", graphml("", body))) == (nodes, [(0, "RELATED", 1, {})])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (graphml("", '<node id="a"/>')[:-9], {}, "line 3: not well-formed XML: the file ends too early"),
        (graphml("", '<node id="a"/><edge source="a"/>'), {}, "line 3: <edge> lacks its `target`"),
        (
            graphml('<key id="n" attr.type="int"/>', '<node id="a"><data key="n">x</data></node>'),
            {},
            "no integer",
        ),
        (graphml("", "<hyperedge/>"), {}, "hyperedge"),
        (
            graphml("", '<node id="&a;"/>', '<!DOCTYPE graphml [<!ENTITY a "b">]>'),
            {},
            "declares the entity 'a'",
        ),
        (graphml("", "<a>" * 600), {}, "--limit nesting=N"),
        (graphml("", f'<node id="a"><data key="n">{"a" * 300}</data></node>'), {"max_line": 200}, "line=N"),
        (graphml("", ""), {}, "holds no triples"),
    ],
    ids=range(8),
)
def test_bad_graphml_is_refused_with_its_place(file, content, options, message):
    with pytest.raises(InputError, match=message):
        read(file("g.graphml", content), **options)
