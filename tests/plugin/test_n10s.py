"""kbgraph and n10s itself on one database, each reading what the other wrote."""

import io

import pyarrow as pa
import pytest
from click.testing import CliRunner
from neo4j.exceptions import ClientError

from kbgraph.cli.main import main
from kbgraph.errors import KbgraphError
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import RDF, RDF_TYPE, RDFS, XSD
from kbgraph.store.graph.delete_statements import are_stored, delete_statements
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.token_names import N10S_PREFIXES
from kbgraph.store.schema import ensure_schema, ensure_unique_uri
from tests.store.loaders import create, dump, queued

pytestmark = pytest.mark.parametrize("server", ["calendar"], indirect=True)

EX = "http://example.org/"
XL = "http://www.w3.org/2008/05/skos-xl#"
PLAIN = "neo4j://graph.schema#"
HEAD = f"@prefix : <{EX}> . @prefix rdfs: <{RDFS}> . @prefix xl: <{XL}> . @prefix my: <urn:my:> .\n"


def import_turtle(server, folder, text):
    (folder / "facts.ttl").write_text(HEAD + text, encoding="utf-8")
    return server.database.import_triples(folder / "facts.ttl").statements_added


def import_by_n10s(server, text):
    [result] = server.cypher("CALL n10s.rdf.import.inline($text, 'Turtle')", text=HEAD + text)
    assert result["terminationStatus"] == "OK", result


def exported_by_n10s(server):
    """With the filters that the manual gives."""
    rows = server.cypher(
        "CALL n10s.rdf.export.spo(null, null, null, false, null, null, {includeRelProperties: false}) "
        "YIELD subject, predicate, object WHERE NOT predicate STARTS WITH 'neo4j://graph.schema#kb_' "
        "RETURN subject, predicate, object"
    )
    return {tuple(row.values()) for row in rows}


def exported(server):
    stream = io.BytesIO()
    server.database.export(stream, format="nt")
    return sorted(stream.getvalue().decode().splitlines())


def entities(server):
    """What is stored of the graph, without kbgraph's marks."""
    rows = server.cypher(
        "MATCH (n:Resource) RETURN n.uri AS uri, labels(n) AS labels, properties(n) AS properties, "
        "[(n)-[r]->(m) | [type(r), m.uri]] AS links"
    )
    return {
        row["uri"]: (
            sorted(row["labels"]),
            {
                key: sorted(value) if isinstance(value, list) else [value]
                for key, value in row["properties"].items()
                if key != "kb_file"
            },
            sorted(row["links"]),
        )
        for row in rows
    }


def test_n10s_reads_and_extends_an_import(server, tmp_path):
    standard = " ; ".join(f"<{namespace}related> :bob" for namespace in N10S_PREFIXES)
    text = f""":ada a :Person ; rdfs:label "Ada"@en ; :age 036 ; :a__b "x"@en ; :_c :bob ; {standard} ."""
    import_turtle(server, tmp_path, text)
    server.database.import_triples([(EX + "ada", "plain__name", EX + "bob")])
    server.database.accept(*queued(server.connection, ("fact", (EX + "bob", EX + "knows", EX + "ada"))))

    settings = {row["param"]: row["value"] for row in server.cypher("CALL n10s.graphconfig.show()")}
    wanted = {"handleVocabUris": "SHORTEN", "handleMultival": "ARRAY", "handleRDFTypes": "LABELS_AND_NODES"}
    assert wanted.items() <= settings.items()
    of_ada = [(RDF_TYPE, EX + "Person"), (RDFS + "label", "Ada"), (EX + "age", "36"), (EX + "a__b", "x")]
    of_ada += [(name, EX + "bob") for name in (EX + "_c", PLAIN + "plain__name")]
    of_ada += [(namespace + "related", EX + "bob") for namespace in N10S_PREFIXES]
    triples = {(EX + "ada", *each) for each in of_ada} | {(EX + "bob", EX + "knows", EX + "ada")}
    assert exported_by_n10s(server) == triples
    assert Layout.load(server.connection).prefixes.keys() == {"ns0", *N10S_PREFIXES.values()}

    before = exported(server)
    import_by_n10s(server, ":bob my:likes :ada .")
    assert exported(server) == sorted([*before, f"<{EX}bob> <urn:my:likes> <{EX}ada> ."])


def test_repair_gets_n10s_working_on_what_the_first_release_wrote(server, tmp_path):
    ensure_schema(server.connection)
    config = {"_handleVocabUris": 0, "_handleMultival": 1, "_handleRDFTypes": 2}
    config |= dict.fromkeys(["_keepLangTag", "_keepCustomDataTypes", "_applyNeo4jNaming"], False)
    # The owner chose sch before importing.
    prefixes = {"ns0": EX, "ns1": XL, "ns2": "urn:other:", "rdf": RDF, "sch": "https://schema.org/"}
    form = {"ns1__literalForm": "Ada", "kb_exact__ns1__literalForm": ['"Ada"@en']}
    nodes = {
        "config": (["_GraphConfig"], config),
        "prefixes": (["_NsPrefDef"], prefixes),
        "ada": (["Resource"], {"uri": EX + "ada", "sch__age": 36}),
        "name": (["Resource", "ns1__Label"], {"uri": EX + "name", **form}),
    }
    create(server.connection, nodes, [("ada", "ns1__prefLabel", "name")])
    amendment = (EX + "ada", XL + "altLabel", EX + "name")
    pending = (EX + "name", XL + "labelRelation", EX + "name")
    ids = queued(server.connection, ("fact", amendment), ("fact", pending))
    server.database.accept(ids[0])
    before = exported(server)
    assert f'<{EX}name> <{XL}literalForm> "Ada"@en .' in before
    with pytest.raises(ClientError, match="ClassCastException"):
        exported_by_n10s(server)

    server.cypher("MATCH (n {ns1__literalForm: 'Ada'}) SET n.skosxl__literalForm = 'in the way'")
    untouched = dump(server.connection)
    with pytest.raises(KbgraphError, match="both ns1__literalForm and skosxl__literalForm"):
        server.database.repair_n10s()
    assert dump(server.connection) == untouched
    server.cypher("MATCH (n) REMOVE n.skosxl__literalForm")

    own = {"NEO4J_URI": server.address.uri, "NEO4J_PASSWORD": server.address.password}
    result = CliRunner().invoke(main, ["n10s", "repair"], env=own)
    assert result.exit_code == 0 and "ns1 is now skosxl" in result.output, result.output
    assert server.database.repair_n10s() == {}
    assert exported(server) == before

    server.database.undo(ids[0])
    server.database.accept(ids[1])
    assert exported_by_n10s(server) == {
        pending,
        (EX + "ada", XL + "prefLabel", EX + "name"),
        (EX + "ada", "https://schema.org/age", "36"),
        (EX + "name", RDF_TYPE, XL + "Label"),
        (EX + "name", XL + "literalForm", "Ada"),
    }
    # n10s numbers a new prefix by counting, which the renaming must not upset.
    import_by_n10s(server, ":ada my:likes :name .")
    assert f"<{EX}ada> <urn:my:likes> <{EX}name> ." in exported(server)


@pytest.mark.parametrize(
    "settings",
    [
        {"handleVocabUris": "KEEP", "handleRDFTypes": "NODES"},
        {"handleVocabUris": "IGNORE"},
        {"handleVocabUris": "MAP", "applyNeo4jNaming": True},
    ],
    ids=lambda settings: settings["handleVocabUris"],
)
def test_an_import_stores_what_n10s_would(server, tmp_path, settings):
    ensure_unique_uri(server.connection)
    settings = {
        "handleRDFTypes": "LABELS_AND_NODES",
        "handleMultival": "ARRAY",
        "keepLangTag": True,
    } | settings
    server.cypher("CALL n10s.graphconfig.init($settings)", settings=settings)
    if settings["handleVocabUris"] == "MAP":
        server.cypher("CALL n10s.nsprefixes.add('ex', $namespace)", namespace=EX)
        server.cypher("CALL n10s.mapping.add($iri, 'HOME')", iri=EX + "livesIn")
    old = """:ada a :person ; :knows :bob ; rdfs:label "Ada"@en . """
    new = """:ada rdfs:label "Ада"@ru . """
    new += """:cy a :person ; :knows :ada ; my:knows :ada ; :livesIn :rome ; :Age 3 ."""
    import_by_n10s(server, old + new)
    whole = entities(server)
    server.cypher("MATCH (n:Resource) DETACH DELETE n")
    import_by_n10s(server, old)
    start = entities(server)

    assert import_turtle(server, tmp_path, old) == 0
    assert import_turtle(server, tmp_path, new) == (6 if settings["handleVocabUris"] == "KEEP" else 5)
    assert entities(server) == whole
    assert import_turtle(server, tmp_path, old + new) == 0

    # As sync does when lines leave a file.
    links = [(RDF_TYPE, "person"), (EX + "knows", "ada"), ("urn:my:knows", "ada"), (EX + "livesIn", "rome")]
    rows = [(EX + "cy", predicate, EX + target, None, None) for predicate, target in links]
    rows += [(EX + "cy", EX + "Age", "3", XSD + "integer", None)]
    rows += [(EX + "ada", RDFS + "label", "Ада", RDF + "langString", "ru")]
    table = pa.Table.from_pylist([dict(zip(STATEMENTS.names, row, strict=True)) for row in rows], STATEMENTS)
    assert are_stored(server.connection, table).all()
    layout = Layout.load(server.connection)
    server.connection.in_write(lambda transaction: delete_statements(transaction, table, layout=layout))
    assert entities(server) == start


def test_names_that_n10s_would_lose_keep_a_prefix(server, tmp_path):
    """With types as labels, `type` is a relation like any other, and `uri` names the node."""
    server.cypher("CALL n10s.graphconfig.init({handleVocabUris: 'IGNORE'})")
    import_turtle(server, tmp_path, """:ada a :Person ; :uri "u" ; :knows :bob .""")
    properties = {"uri": [EX + "ada"], "ns0__uri": ["u"]}
    links = [["knows", EX + "bob"], ["rdf__type", EX + "Person"]]
    assert entities(server)[EX + "ada"] == (["Person", "Resource"], properties, links)

    # What is already stored with a prefix is not stored again without it.
    server.cypher("MATCH (a)-[:knows]->(b) CREATE (a)-[:ns0__met]->(b) SET a:ns0__Pilot, a.ns0__age = 36")
    before = entities(server)
    assert import_turtle(server, tmp_path, ":ada :met :bob ; :age 36 .") == 0
    assert entities(server) == before
    import_turtle(server, tmp_path, ":ada a :Pilot .")
    assert entities(server)[EX + "ada"][0] == ["Person", "Resource", "ns0__Pilot"]

    (tmp_path / "more.nt").write_text(
        f"<{EX}cy> <{EX}knows> <{EX}bob> .\n<{EX}cy> <{RDF_TYPE}> <{EX}Person> .\n"
    )
    server.database.import_triples(tmp_path / "more.nt", loader="rdflib-neo4j")
    assert entities(server)[EX + "cy"] == (["Person", "Resource"], {"uri": [EX + "cy"]}, links[:1])
