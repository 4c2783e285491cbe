"""Nodes without a key of their own: names, decisions, and long values."""

import random

import pytest

from kbgraph.graph.long_values import shortened
from kbgraph.graph.node_keys import identify_nodes
from kbgraph.graph.node_patterns import cypher_literal, match_node
from kbgraph.graph.read_options import ReadOptions, scope_of
from kbgraph.store.graph.keyless_nodes import find_described
from kbgraph.store.graph.read_graph import read_graph
from tests.store.loaders import create, dump, queued

VALUES = [1, 1.0, "1", 0.25, True, 'a"\\u0041`\n', "é😀" * 80, "é😀" * 81, [1, 2], [], [0.5] * 60]


def random_graph(seed):
    """Many nodes are alike, and only `kb_handle`, which is not read, tells them apart."""
    rng = random.Random(seed)
    nodes = {}
    for at in range(70):
        labels = rng.choice([["A"], ["A"], ["A", "b:`"], []])
        properties = rng.choice([{}, {"x y": rng.choice(VALUES)}, {"id": rng.randrange(9)}])
        nodes[at] = (labels, properties | {"kb_handle": at})
    return nodes, [(rng.randrange(70), rng.choice("RS"), rng.randrange(70)) for _ in range(45)]


def test_a_file_and_the_database_give_names_that_find_their_nodes(connection):
    nodes, links = random_graph(0)
    create(connection, nodes, links)
    labels, properties = zip(*nodes.values(), strict=True)
    keys, names = identify_nodes(labels, properties, links, ["id"])
    assert len(set(names)) == len(nodes)
    graph = read_graph(connection, ReadOptions.of({}, scope_of(key="id")))
    ends = (graph.entities.take(graph.facts.subject), graph.entities.take(graph.facts.object))
    assert set(zip(*ends, strict=True)) == {(names[s], names[o]) for s, _, o in links}

    rows = connection.read("MATCH (n) RETURN id(n) AS id, n.kb_handle AS handle")
    handles = {row["id"]: row["handle"] for row in rows}
    found = connection.in_read(lambda transaction: find_described(transaction, names))
    assert {row["name"] for row in found} == {name for name in names if ":~{" in name}
    assert len({row["id"] for row in found}) == len(found)
    for row in found:
        assert names[handles[row["id"]]].rpartition("}")[0] == row["name"].rpartition("}")[0]

    # Each is planned anew, so only one of each shape.
    shapes = {(name.count("{"), "starts" in name, "u0041" in name): name for name in names}
    for name in shapes.values():
        matched = connection.read(f"{match_node(name, keys)} RETURN node.kb_handle AS handle")
        stem = name.rpartition("#")[0] or name
        assert {names[row["handle"]] for row in matched} == {
            each for each in names if each == name or each.startswith(stem + "#")
        }
    connection.write(
        "UNWIND [date('2020-01-02'), date('2020-01-03'), duration('P1D'), datetime(), [date()], $bytes, "
        "point({x: 1, y: 2}), point({latitude: 3, longitude: 2})] AS value CREATE (:C {value: value})",
        bytes=b"\xff\x01",
    )
    names = [name for name in read_graph(connection).entities if name.startswith("C:")]
    found = connection.in_read(lambda transaction: find_described(transaction, names))
    assert len({row["id"] for row in found}) == len(names) == 8

    texts = ["\\u0041", "\\\\u0022", "'\"\x00", 1e300]
    assert connection.read(f"RETURN {cypher_literal(texts)} AS texts") == [{"texts": texts}]


NODES = {
    "ada": (["Person"], {"name": "Ada", "born": 1815}),
    "other ada": (["Person"], {"name": "Ada"}),
    "writer": (["Person"], {"name": "Bo"}),
    "reader": (["Person"], {"name": "Bo"}),
    "copy": ([], {"note": "x"}),
    "other copy": ([], {"note": "x"}),
    "book": (["Book"], {"title": "Notes"}),
}
LINKS = [("writer", "WROTE", "book"), ("reader", "READ", "book")]


def load(connection, order):
    connection.write(
        "MATCH (n) WHERE NOT any(label IN labels(n) WHERE label STARTS WITH 'Kb') DETACH DELETE n"
    )
    create(
        connection, {each: (NODES[each][0], NODES[each][1] | {"kb_handle": each}) for each in order}, LINKS
    )


def likers(connection):
    return sorted(row["who"] for row in connection.read("MATCH (a)-[:LIKES]->() RETURN a.kb_handle AS who"))


@pytest.fixture
def ids(connection):
    """For each node, the id of a proposal that it likes the book."""
    load(connection, NODES)
    at = list(NODES).index
    links = [(at(s), p, at(o)) for s, p, o in LINKS]
    names = identify_nodes(*zip(*NODES.values(), strict=True), links).names
    claims = [("fact", (name, "LIKES", "Book:Notes")) for name in names]
    return dict(zip(NODES, queued(connection, *claims), strict=True))


def test_decisions_find_their_nodes_after_a_reload_and_edits(connection, database, ids):
    load(connection, reversed(NODES))
    connection.write("MATCH (n {born: 1815}) SET n.kb_other = 1")
    before = [line for line in dump(connection) if "Kb" not in line]
    assert not connection.read("MATCH (n) WHERE n.kb_name IS NOT NULL RETURN n")
    database.accept(ids["ada"], ids["writer"], ids["other copy"])
    assert likers(connection)[::2] == ["ada", "writer"]
    database.accept(ids["copy"])
    assert likers(connection) == ["ada", "copy", "other copy", "writer"]

    names = list(read_graph(connection).entities)
    connection.write("MATCH (n {born: 1815}) SET n.born = 1816")
    assert list(read_graph(connection).entities) == names
    database.undo(ids["ada"], ids["writer"], ids["copy"], ids["other copy"])
    connection.write("MATCH (n {born: 1816}) SET n.born = 1815")
    assert [line for line in dump(connection) if "Kb" not in line] == before

    database.accept(ids["reader"])
    assert database.remove().marked_nodes == 1 and dump(connection) == before


def test_a_decision_about_a_deleted_node_lands_on_no_other(connection, database, ids):
    gone = ["other ada", "writer", "copy"]
    connection.write("MATCH (n) WHERE n.kb_handle IN $gone DETACH DELETE n", gone=gone)
    connection.write("CREATE (:Person {name: 'Cy'}), (:Person {name: 'Bo', born: 1}), ({note: 'y'})")
    database.accept(*(ids[each] for each in (*gone, "other copy", "ada", "reader")))
    assert likers(connection) == ["ada", "reader"]
    assert len(connection.read("MATCH (n) WHERE n.kb_name IS NOT NULL RETURN n")) == 2


def test_long_values_are_read_only_on_request(connection):
    text = "é😀" * 600
    nodes = {at: (["Chunk"], {"id": at, "name": text, "vector": [at / 2] * 60}) for at in range(12)}
    create(connection, nodes, [(0, "NEXT", 1), (1, "NEXT", 2), (0, "NEXT", 1)])
    graph = read_graph(connection)
    details = graph.property_graph
    assert shortened(text) in graph.literals.text["object"].to_pylist() and not details.embeddings
    assert sorted(map(graph.key_as_written, graph.attributes)) == ["id", "name"]
    assert graph.entities.take(details.repeated.object) == ["Chunk:1"] and list(details.repeat_counts) == [2]

    graph = read_graph(connection, ReadOptions(whole_texts=True, embeddings=True))
    entities, vectors = graph.property_graph.embeddings["vector"]
    assert text in graph.literals.text["object"].to_pylist() and vectors.shape == (12, 60)
    assert [f"Chunk:{2 * each:.0f}" for each in vectors[:, 0]] == graph.entities.take(entities)
