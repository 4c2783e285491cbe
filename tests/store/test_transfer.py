import errno
import gzip
import io
import random
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import numpy as np
import pyarrow as pa
import pyoxigraph
import pytest
from neo4j.exceptions import Neo4jError

from kbgraph.cypher import quote
from kbgraph.errors import InputError, KbgraphError
from kbgraph.formats import spool
from kbgraph.formats.file_options import File
from kbgraph.formats.terms import Literal, format_literal
from kbgraph.formats.triple_sources import read_statements
from kbgraph.graph.graph import Graph
from kbgraph.graph.read_options import ReadOptions
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import OWL_SAME_AS, RDF, RDF_TYPE, RDFS, XSD
from kbgraph.runs.import_export import export, import_sources
from kbgraph.store.graph import import_statements as importing
from kbgraph.store.graph import read_graph as reading
from kbgraph.store.graph import write_entities as entity_writer
from kbgraph.store.graph import write_relationships as link_writer
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.read_graph import read_graph
from kbgraph.store.schema import ensure_schema

EX = "http://example.org/"
STRING, LANG = XSD + "string", RDF + "langString"
HUGE = EX + "é" * 5000
BLANK = "bnode://kb" + "0" * 32
NAMES = [
    *(EX + local for local in ("a", "b", "", "x/", "o/a", "a b", "a%20b", "%z", "a#b#c", "名", "e\u0301")),
    *(EX + local for local in ("a`b", "a\\u0060b", 'a"b', "a`]->() DETACH DELETE n //", "_a", "a__b")),
    *("uri", "Resource", "KbRule", "KB_HEAD", "kb_amended", "kb_exact__a", "_NsPrefDef", "rdf__type"),
    *(
        "ns0__a",
        "a",
        " a",
        "a\tb\n",
        "a\0",
        "<a>",
        '"a"@en',
        "# a",
        "007",
        "Jr.",
        "ex:a",
        "_:a",
        "",
        "<<type>>",
    ),
    *("urn:kbgraph:name:a", "urn:isbn:1", HUGE, HUGE + "2"),
]
TYPED = {
    "integer": ["5", "05", "+5", "about 5", "1" * 30, "-9223372036854775808", "٥"],
    "int": ["5"],
    "decimal": ["5.0", "0.10", "0." + "3" * 30],
    "double": ["5.0", "5e0", "-0.0", "0.0", "NaN", "INF", "1e999", "1e+22"],
    "boolean": ["true", "1", "false", "yes"],
    "date": ["2020-02-29", "2021-02-29", "-0044-03-15", "0000-01-01", "0001-01-01", "2020-02-29Z"],
    "dateTime": [
        *(
            f"2020-02-29T10:00:00{end}"
            for end in ("", "Z", "+00:00", "-05:30", ".50", ".123456789Z", "+23:00")
        ),
        *("2020-02-29T15:30:00Z", "0001-01-01T00:00:00+01:00", "2020-02-29T24:00:00"),
    ],
    "duration": ["P1Y2M"],
    "string": ["5", "", "Paris", 'a"b\\u0041\n\t\0\u2028', "e\u0301😀", "x@en", "urn:kbgraph:name:a"],
}
LITERALS = [
    *((text, XSD + kind, None) for kind, texts in TYPED.items() for text in texts),
    *(("Paris", LANG, tag) for tag in ("en", "fr", "en-gb")),
    ("نص", RDF + "dirLangString", "ar--rtl"),
    *(("5", datatype, None) for datatype in (EX + "unit", EX + "a b")),
]
PEOPLE = f"""@prefix : <{EX}> . @prefix rdfs: <{RDFS}> .
:ada a :Person ; :knows :bob ; rdfs:label "Ada"@en, "Ада"@ru ; :age 036 ; :born "1815-12-10"^^<{XSD}date> .
:bob :knows :cy ."""


def awkward_rows(seed):
    choose = random.Random(seed).choice
    entities = [*NAMES, BLANK]
    rows = {(choose(entities), predicate, choose(entities), None, None) for predicate in NAMES * 2}
    rows |= {(choose(entities), choose([RDF_TYPE, "rdf:type"]), kind, None, None) for kind in entities}
    rows |= {(choose(entities), OWL_SAME_AS, choose(entities), None, None) for _ in range(3)}
    rows |= {(choose(entities), choose([*NAMES, RDF_TYPE]), *literal) for literal in LITERALS * 2}
    # Several values for one property: of one kind, and mixed.
    rows |= {("a", kind, text, XSD + kind, None) for kind in TYPED for text in TYPED[kind][:3]}
    rows |= {("a", "moments", text, XSD + "dateTime", None) for text in TYPED["dateTime"][1:4]}
    rows |= {(choose(NAMES[:9]), choose(NAMES[:3]), *choose(LITERALS)) for _ in range(80)}
    return sorted(rows, key=str)


def table(rows):
    return pa.Table.from_pylist([dict(zip(STATEMENTS.names, row, strict=True)) for row in rows], STATEMENTS)


def rows_of(source):
    return sorted((tuple(r.values()) for b in read_statements([source]) for r in b.to_pylist()), key=str)


def assert_same_graph(actual, expected):
    for names in ("entities", "relations", "attributes"):
        assert list(getattr(actual, names)) == list(getattr(expected, names))
    for part in ("facts", "types", "same_as", "literals"):
        for left, right in zip(getattr(actual, part), getattr(expected, part), strict=True):
            assert left.equals(right) if isinstance(left, pa.Table) else np.array_equal(left, right)


def state(connection):
    return connection.read(
        "RETURN COLLECT { MATCH (n) RETURN [labels(n), properties(n)] ORDER BY elementId(n) } AS nodes, "
        "COUNT { ()-->() } AS links"
    )


@pytest.fixture
def exported(connection, tmp_path):
    def run(format="nt", **options):
        path = tmp_path / f"export.{format}"
        with path.open("wb") as stream:
            count = export(connection, stream, format=format, **options)
        rows = rows_of(path) if count else []
        assert len(rows) == count
        if format != "tsv":
            assert len(list(pyoxigraph.parse(path=path))) == count, "a strict parser accepts it"
        return rows

    return run


@pytest.fixture
def people(tmp_path):
    (tmp_path / "people.ttl").write_text(PEOPLE, encoding="utf-8")
    return tmp_path / "people.ttl"


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(spool, "_CHUNK_BYTES", 1)
    monkeypatch.setattr(spool, "_BATCH_ROWS", 170)
    monkeypatch.setattr(entity_writer, "_BATCH_ENTITIES", 20)
    monkeypatch.setattr(link_writer, "_BATCH_LINKS", 30)
    monkeypatch.setattr(reading, "_SLICE_NODES", 20)
    monkeypatch.setattr(reading, "_BATCH_ROWS", 100)


@pytest.mark.parametrize("seed", range(3))
def test_awkward_graphs_come_back_exactly(connection, exported, small_batches, seed):
    rows = awkward_rows(seed)
    some = random.Random(seed).sample(rows, len(rows) // 2)
    assert import_sources(connection, table(some)).statements_added == len(some)
    assert import_sources(connection, table(rows + some)).statements_added == len(rows) - len(some)
    for format in ("nt", "ttl", "tsv"):
        assert exported(format) == rows
    assert_same_graph(read_graph(connection), Graph.from_statements([table(rows)]))

    before = state(connection)
    assert import_sources(connection, table(rows)).statements_added == 0
    assert state(connection) == before
    assert not connection.read("MATCH (n:KbRule) RETURN n")
    layout = Layout.load(connection)
    assert all(layout.predicate_of(layout.relationship_type(name)) == name for name in NAMES)
    assert connection.read(
        "MATCH (n:Resource {uri: $key}) RETURN n.kb_uri AS uri", key=layout.key_of(HUGE)
    ) == [{"uri": HUGE}]


def test_files_that_trip_other_importers(connection, exported, tmp_path, caplog):
    def values(*literals):
        return [f"<{EX}a> <{EX}p> {literal}" for literal in literals]

    typed = {
        "about 5": "integer",
        "1" * 30: "integer",
        "P1Y": "duration",
        "-0044-03-15": "date",
        "5": "integer",
    }
    predicates = ["a`b", "a\\u005Cu0060b", "a\\u0022b", "x/", "uri", "kb_amended", "x/p", "y/p", "my-ns#p"]
    files = {
        "values": values('"a"', '"b"', '"a"@en', '"a"@fr'),
        "types": values(*(f'"{text}"^^<{XSD}{kind}>' for text, kind in typed.items()), f'"5"^^<{EX}unit>'),
        "iris": values(*(f"<{EX}{local}>" for local in ("a b", "a[1]", "a#b#c", "100%", "名"))),
        "predicates": [
            f"<{EX}a> <{EX}{local}> {target}" for local in predicates for target in (f"<{EX}b>", '"b"')
        ],
        "classes": [f"<{HUGE}> <{RDF_TYPE}> {kind}" for kind in ("_:c", f"<{EX}KbRule>", f"<{EX}Resource>")],
    }
    (folder := tmp_path / "files").mkdir()
    for name, lines in files.items():
        (folder / f"{name}.nt").write_text(" .\n".join([*lines, ""]), encoding="utf-8")
    assert import_sources(connection, folder).statements_added == sum(map(len, files.values()))
    (warning,) = [message for message in caplog.messages if "iris.nt" in message]
    assert "4 IRI(s)" in warning
    assert exported() == rows_of(folder)
    assert not connection.read("MATCH (n:KbRule) RETURN n")


def test_the_stored_format(connection, people):
    summary = import_sources(connection, [people, [("Ada", "likes", "Bob")]])
    assert (summary.statements_read, summary.statements_added, summary.entities) == (8, 8, 6)
    (ada,) = connection.read("MATCH (n:Resource:ns0__Person) RETURN properties(n) AS p")
    assert ada["p"] == {
        "kb_file": "people.ttl",
        "uri": EX + "ada",
        "rdfs__label": ["Ada", "Ада"],
        "kb_exact__rdfs__label": ['"Ada"@en', '"Ада"@ru'],
        "ns0__age": 36,
        "kb_exact__ns0__age": [f'"036"^^<{XSD}integer>'],
        "ns0__born": date(1815, 12, 10),
    }
    types = {row["t"] for row in connection.read("MATCH ()-[r]->() RETURN type(r) AS t")}
    assert types == {"ns0__knows", "rdf__type", "likes"}

    layout = Layout.load(connection)
    assert layout.prefixes == {"ns0": EX, "rdf": RDF, "rdfs": RDFS}
    assert layout.relationship_type(OWL_SAME_AS) is None
    assert layout.ensure_relationship_type(connection, OWL_SAME_AS) == "owl__sameAs"
    assert Layout.load(connection).predicate_of("owl__sameAs") == OWL_SAME_AS


def test_edits_in_cypher_count(connection, people, exported):
    import_sources(connection, people)
    connection.write(
        "MATCH (ada {uri: $ada})-[:ns0__knows]->(bob)-[old:ns0__knows]->(cy) DELETE old "
        "SET ada.rdfs__label = ['Ada', 'Countess'], ada.ns0__age = 37, ada.ns0__born = null, "
        "    bob:ns0__Person:Pilot, bob.rested = duration('PT8H') "
        "CREATE (bob)-[:admires]->(ada), (bob)-[:admires]->(ada), (bob)-[:owns]->(:NoEntity)",
        ada=EX + "ada",
    )
    ada, bob = EX + "ada", EX + "bob"
    links = [(ada, EX + "knows", bob), (bob, "admires", ada), (bob, RDF_TYPE, "Pilot")]
    links += [(person, RDF_TYPE, EX + "Person") for person in (ada, bob)]
    labelled = [(*link, None, None) for link in links]
    labelled += [(ada, RDFS + "label", "Ada", LANG, "en"), (ada, RDFS + "label", "Countess", STRING, None)]
    rows = [
        *labelled,
        (ada, EX + "age", "37", XSD + "integer", None),
        (bob, "rested", "PT8H", XSD + "duration", None),
    ]
    assert exported() == sorted(rows, key=str)
    assert_same_graph(read_graph(connection), Graph.from_statements([table(rows)]))
    assert_same_graph(read_graph(connection, literals=False), Graph.from_statements([table(labelled)]))


def test_a_stated_fact_outlives_its_amendment(connection, exported):
    import_sources(connection, [("a", "p", "b")])
    connection.write("MATCH (a)-[:p]->(b) CREATE (b)-[:p {kb_amended: true}]->(a)")
    both = [("a", "p", "b", None, None), ("b", "p", "a", None, None)]
    assert len(read_graph(connection).facts.subject) == 1
    assert len(read_graph(connection, ReadOptions(include_accepted=True)).facts.subject) == 2
    assert (exported(), exported(amendments=True)) == (both, both[1:])

    assert import_sources(connection, [("b", "p", "a")]).statements_added == 1
    assert exported() == both
    connection.write("MATCH ()-[r {kb_amended: true}]->() DELETE r")
    assert (exported(), exported(amendments=True)) == (both, [])


def test_type_predicates_are_remembered(connection, exported, monkeypatch):
    with pytest.raises(InputError, match="P13"):
        import_sources(connection, [("a", "P31", "Human")], ReadOptions(("P13",)))
    import_sources(connection, [("a", "P31", "Human")], ReadOptions(("P31",)))
    monkeypatch.setattr(importing, "MAX_LABELS", 2)
    import_sources(connection, [("b", "P31", "Human"), ("c", "P31", "City"), ("d", "P31", "River")])
    graph = read_graph(connection)
    assert (len(graph.types.subject), len(graph.facts.subject)) == (4, 0)
    assert len(connection.read("MATCH (n:Human) RETURN n")) == 2
    assert not connection.read("MATCH (n:City|River) RETURN n")
    assert {row[1] for row in exported()} == {"P31"}


def test_a_syntax_error_changes_nothing(connection, people, tmp_path):
    (tmp_path / "bad.tsv").write_text("a\tb\tc\nd\n")
    with pytest.raises(InputError, match=r"bad\.tsv, line 2"):
        import_sources(connection, [people, tmp_path / "bad.tsv"])
    assert state(connection) == [{"nodes": [], "links": 0}]
    assert export(connection, io.BytesIO()) == len(read_graph(connection).entities) == 0


def test_imports_at_once_make_no_duplicates(connection, exported, small_batches):
    rows = awkward_rows(3)
    with ThreadPoolExecutor(3) as pool:
        summaries = list(pool.map(lambda _: import_sources(connection, table(rows)), range(3)))
    assert sum(summary.statements_added for summary in summaries) == len(rows)
    assert state(connection)[0]["links"] == sum(row[3] is None for row in rows)
    assert len(connection.read("MATCH (n:KbMeta|_NsPrefDef|_GraphConfig) RETURN n")) == 3
    assert exported() == rows


def test_an_interrupted_import_is_completed(connection, exported, small_batches, monkeypatch):
    rows, create, turns = awkward_rows(4), link_writer._create, iter([True, True])

    def create_twice(transaction, **batch):
        create(transaction, **batch)
        if not next(turns, False):
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(link_writer, "_create", create_twice)
        import_sources(connection, table(rows))
    assert 0 < import_sources(connection, table(rows)).statements_added < len(rows)
    assert state(connection)[0]["links"] == sum(row[3] is None for row in rows)
    assert exported() == rows


def neo4j_error(code, message):
    return Neo4jError._hydrate_neo4j(code=f"Neo.{code}", message=message)


def test_transactions_shrink_to_fit_the_memory(connection, exported, monkeypatch):
    rows, create, write = awkward_rows(5), link_writer._create, entity_writer._Batch.write
    full = neo4j_error("TransientError.General.MemoryPoolOutOfMemoryError", "The allocation would use more")

    def create_few(transaction, links, types):
        create(transaction, links, types)
        if links.shape[1] > 50:
            raise full

    def write_few(batch, transaction, all_new):
        nodes = write(batch, transaction, all_new=all_new)
        if len(nodes.ids) > 20:
            raise full
        return nodes

    monkeypatch.setattr(link_writer, "_create", create_few)
    monkeypatch.setattr(entity_writer._Batch, "write", write_few)
    assert import_sources(connection, table(rows)).statements_added == len(rows)
    assert exported() == rows


@pytest.mark.parametrize(
    ("code", "message", "advice"),
    [
        ("TransientError.General.OutOfMemoryError", "There is not enough memory", "KBGRAPH_NEO4J_HEAP"),
        ("DatabaseError.General.UnknownError", "No space left on device", "disk is full"),
    ],
)
def test_a_database_that_is_full_says_so(connection, people, exported, monkeypatch, code, message, advice):
    def fail(*_, **__):
        raise neo4j_error(code, message)

    with monkeypatch.context() as patch, pytest.raises(KbgraphError, match=f"{advice}.*import again"):
        patch.setattr(link_writer, "_create", fail)
        import_sources(connection, people)
    assert import_sources(connection, people).statements_added == 3
    assert exported() == rows_of(people)


def test_refusals_for_lack_of_room_change_nothing(connection, people, monkeypatch):
    def fail(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(KbgraphError, match=r"No space left.*TMPDIR"):
        patch.setattr(pa.ipc, "new_stream", fail)
        import_sources(connection, people)
    with pytest.raises(InputError, match="more than 2 different predicates"):
        import_sources(connection, File(people, max_predicates=2))
    monkeypatch.setattr(importing, "MAX_RELATIONSHIP_TYPES", 1)
    with pytest.raises(InputError, match="needs 2 more"):
        import_sources(connection, people)
    assert not connection.read("MATCH (n:Resource) RETURN n")


@pytest.mark.parametrize("extension", ["nt", "ttl", "rdf", "jsonld"])
def test_files_with_blank_nodes_come_back_isomorphic(connection, tmp_path, extension):
    choose, syntax = random.Random(extension).choice, pyoxigraph.RdfFormat
    nodes = [*(f"_:b{n}" for n in range(8)), *(f"<{EX}{name}>" for name in ("a", "名", "x/", "KbRule"))]
    predicates = [f"<{name}>" for name in (RDF_TYPE, EX + "p", EX + "o/p", EX + "uri", "http://a-b.org/#p")]
    values = [
        format_literal(Literal(*each)) for each in LITERALS if " " not in each[1] and "\0" not in each[0]
    ]
    text = "".join(
        f"{choose(nodes)} {choose(predicates)} {choose(nodes * 4 + values)} .\n" for _ in range(150)
    )
    expected = pyoxigraph.Dataset(pyoxigraph.parse(text, syntax.N_TRIPLES))
    path = tmp_path / f"g.{extension}"
    pyoxigraph.serialize(pyoxigraph.parse(text, syntax.N_TRIPLES), path)

    assert import_sources(connection, path).statements_added == len(expected)
    assert import_sources(connection, path).statements_added == 0
    export(connection, stream := io.BytesIO())
    actual = pyoxigraph.Dataset(pyoxigraph.parse(stream.getvalue(), syntax.N_TRIPLES))
    for dataset in (actual, expected):
        dataset.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    assert set(actual) == set(expected)


def test_a_server_that_confuses_dynamic_types_gets_them_one_by_one(connection, people, exported, monkeypatch):
    statement = link_writer.statement
    monkeypatch.setattr(
        link_writer, "statement", lambda name, **slots: statement(name, **slots).replace("$(wanted)", "stale")
    )
    import_sources(connection, people)
    assert exported() == rows_of(people)


def test_a_newer_format_is_refused(connection, people):
    ensure_schema(connection)
    connection.write("MATCH (meta:KbMeta) SET meta.format_version = 99")
    for use in (ensure_schema, read_graph, lambda connection: import_sources(connection, people)):
        with pytest.raises(KbgraphError, match="newer kbgraph"):
            use(connection)


def test_quoted_identifiers_stay_text(connection):
    names = ["a`b", "a\\u0060b", "\\", "\\\\u0060`", "a\\u005Cu0060", "a\nb", "$x", "``"]
    (row,) = connection.write(f"CREATE (n:{':'.join(map(quote, names))}) RETURN labels(n) AS labels")
    assert sorted(row["labels"]) == sorted(names)


def test_command_line(connection, cli, people, tmp_path):
    assert "added 7" in cli("import", people).stdout
    assert f"<{EX}ada> <{EX}knows> <{EX}bob> .\n" in cli("export").stdout
    cli("export", "--output", tmp_path / "out.ttl.gz")
    assert gzip.decompress((tmp_path / "out.ttl.gz").read_bytes()).startswith(b"@prefix")
    assert rows_of(tmp_path / "out.ttl.gz") == rows_of(people)
    cli("export", "--output", tmp_path / "out.tsv.zst")
    assert rows_of(tmp_path / "out.tsv.zst") == rows_of(people)

    people.write_text(PEOPLE + "\n:a :b .", encoding="utf-8")
    failed = cli("import", people, check=False)
    assert failed.returncode == 2 and "line 4" in failed.stderr
