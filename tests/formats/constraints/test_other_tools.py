"""Neo4j and pySHACL, given what `constraints` writes, find the exceptions that kbgraph counts."""

import io
import re
from collections import defaultdict

import pyshacl
import pytest
import rdflib
from rdflib.namespace import RDF, RDFS, SH

import kbgraph
from kbgraph.formats.constraints.shacl_shapes import SHAPE_PREFIX
from kbgraph.formats.terms import name_of
from tests.reporting.shop import create_graph, shop, write_graph

NOT_IN_SHACL_CORE = {"no_repeats", "unique", "dependency", "copy"}
EX = rdflib.Namespace("http://example.org/")


def recounted(learned, report):
    """The learned list, with the constraints that the report was held against in its place."""
    learned[:] = report.constraints
    return learned


def rows_by_constraint(connection, script):
    """Runs each query of the script, and gives the ids of the nodes in each row."""
    found = {}
    for id, query in re.findall(r"^// (c[0-9a-f]{15}): .*\n((?s:MATCH.*?));\n\n", script + "\n", re.M):
        rows = map(dict, connection.driver.execute_query(query, database_="neo4j").records)
        found[id] = [{row[end]["id"] for end in ("node", "subject", "object") if end in row} for row in rows]
    return found


def shacl_results(data, turtle):
    """For each constraint, the focus node and value of each result."""
    _, results, _ = pyshacl.validate(data, shacl_graph=rdflib.Graph().parse(data=turtle, format="turtle"))
    found = defaultdict(set)
    for result in results.objects(None, SH.result):
        id = str(results.value(result, SH.sourceShape)).removeprefix(SHAPE_PREFIX).partition("-")[0]
        found[id].add((results.value(result, SH.focusNode), results.value(result, SH.value)))
    return found


def test_cypher_and_shacl_find_the_exceptions_of_every_family(connection, database, broken):
    create_graph(connection, broken.nodes, broken.links)
    with kbgraph.connect(key="id") as keyed:
        learned = recounted(keyed.learn_constraints(), keyed.report(constraints=broken.constraints))
        exported = io.BytesIO()
        keyed.export(exported)
    assert len(learned) == len(broken.constraints)
    assert [each.family for each in learned if not 0 < each.exceptions < each.cases] == []
    rows = rows_by_constraint(connection, learned.to_cypher())
    assert {(each.family, each.id): len(rows[each.id]) for each in learned} == {
        (each.family, each.id): each.exceptions for each in learned
    }

    data = rdflib.Graph().parse(data=exported.getvalue(), format="nt")
    id_of = {node: str(value) for node, key, value in data if name_of(str(key)) == "id"}
    turtle = learned.to_shacl()
    results = shacl_results(data, turtle)
    for each in learned:
        if each.family in NOT_IN_SHACL_CORE or (each.family == "range" and "kind" in each.learned):
            assert f"# {each.id} " in turtle and each.id not in results
        elif each.family == "linked_order":  # its results name the node with the greater value
            assert {id_of[focus] for focus, _ in results[each.id]} <= set().union(*rows[each.id])
            assert all(any(id_of[focus] in row for focus, _ in results[each.id]) for row in rows[each.id])
        else:
            ends = {frozenset(id_of[end] for end in result if end in id_of) for result in results[each.id]}
            assert ends == set(map(frozenset, rows[each.id])), each.family


def test_rdf_with_subclasses_and_typed_literals(connection, database):
    """SHACL would count instances of a subclass, and Neo4j stores a gYear as text."""
    data = rdflib.Graph()
    data.add((EX.Pupil, RDFS.subClassOf, EX.Person))
    data.add((EX.pupil, RDF.type, EX.Pupil))
    for number in range(60):
        person = EX[f"p{number}"]
        data.add((person, RDF.type, EX.Person))
        data.add((person, EX.id, rdflib.Literal(f"p{number}")))
        data.add(
            (
                person,
                EX.born,
                rdflib.Literal(str(1900 + number), datatype=rdflib.XSD.gYear if number else None),
            )
        )
        data.add((person, EX.knows, EX[f"p{number // 2}"] if number > 1 else rdflib.Literal("nobody")))
    from_file = kbgraph.learn_constraints(data)
    database.import_triples(data)
    learned = database.learn_constraints()
    assert learned.to_cypher() == from_file.to_cypher()

    learned[:] = [each for each in learned if each.family in ("required", "datatype")]
    expected = {each.id: each.exceptions for each in learned}
    assert {1, 2} <= set(expected.values())
    assert {
        id: len(rows) for id, rows in rows_by_constraint(connection, learned.to_cypher()).items()
    } == expected
    results = shacl_results(data, learned.to_shacl())
    assert {id: len(results[id]) for id in expected} == expected


def test_neo4j_enforces_the_keys_that_hold(cli, connection, tmp_path):
    nodes, links = shop()
    script = cli(
        "constraints", write_graph(tmp_path / "shop.jsonl", nodes, links), "--format", "cypher"
    ).stdout
    assert "// CREATE CONSTRAINT IF NOT EXISTS FOR (node:Product) REQUIRE node.sku IS NOT NULL;" in script
    assert "node.price IS NOT NULL" not in script
    [creation] = re.findall(r"^CREATE CONSTRAINT .*node\.sku IS UNIQUE", script, re.M)
    create_graph(connection, nodes, links)
    before = {row["name"] for row in connection.read("SHOW CONSTRAINTS")}
    try:
        connection.write(creation)
        with pytest.raises(kbgraph.KbgraphError, match="already exists"):
            connection.write("CREATE (:Product {sku: 'p1'})")
    finally:
        for name in {row["name"] for row in connection.read("SHOW CONSTRAINTS")} - before:
            connection.write(f"DROP CONSTRAINT {name}")
