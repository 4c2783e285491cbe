import bz2
import gzip
import random

import pandas as pd
import pyarrow as pa
import pyoxigraph
import pytest
import rdflib

from kbgraph.errors import InputError
from kbgraph.formats.rdf import rdf_reader
from kbgraph.formats.tables import delimited
from kbgraph.formats.triple_sources import as_sources, read_statements
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import RDF, XSD

EX = "http://example.org/"
TURTLE = f'@prefix : <{EX}> .\n:a :p :b, "x", "é"@fr, "007"^^<{XSD}integer> .\n'
TURTLE_ROWS = {
    (EX + "a", EX + "p", EX + "b", None, None),
    (EX + "a", EX + "p", "x", XSD + "string", None),
    (EX + "a", EX + "p", "é", RDF + "langString", "fr"),
    (EX + "a", EX + "p", "007", XSD + "integer", None),
}
TRIPLES = {("Zoë", "knows", "Bob Jr."), ("007", "NA", "1e5")}
TSV = "Zoë\tknows\tBob Jr.\n007\tNA\t1e5\n"
LINE = f"<{EX}a> <{EX}p> <{EX}b> .\n"
XML = f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:e="{EX}">\n<rdf:Description rdf:about="{EX}a">\n'


def rows(*sources):
    batches = list(read_statements(list(sources)))
    assert all(batch.schema == STATEMENTS for batch in batches)
    return {tuple(row.values()) for batch in batches for row in batch.to_pylist()}


def links(triples):
    return {(*triple, None, None) for triple in triples}


def in_syntax(turtle, extension):
    quads = pyoxigraph.parse(turtle, pyoxigraph.RdfFormat.TURTLE)
    return pyoxigraph.serialize(quads, format=pyoxigraph.RdfFormat.from_extension(extension))


@pytest.mark.parametrize("extension", ["nt", "nq", "ttl", "trig", "rdf", "jsonld"])
def test_every_syntax_gives_the_same_statements(file, extension):
    content = in_syntax(TURTLE, extension)
    assert rows(file(f"g.{extension}", content)) == TURTLE_ROWS
    assert rows(file(f"g.{extension}.gz", gzip.compress(b"\xef\xbb\xbf" + content))) == TURTLE_ROWS
    assert rows(file("download", bz2.compress(content))) == TURTLE_ROWS
    assert rows(file("g.owl", content)) == TURTLE_ROWS


@pytest.mark.parametrize(
    "content",
    [
        TSV,
        TSV.rstrip(),
        TSV.replace("\n", "\r\n"),
        TSV.replace("\n", "\r"),
        TSV.replace("\n", "\t\t\n \n\t\t\n\n"),
        TSV.replace("\t", " \t\u00a0"),
        TSV.replace("ë", "e\u0308"),
        TSV.encode("utf-8-sig"),
        TSV.encode("utf-16"),
        "# a comment\n" + TSV,
        "My facts\n\nSubject\tPredicate\tObject\n" + TSV,
        "head\ttail\trelation\nZoë\tBob Jr.\tknows\n007\t1e5\tNA\n",
        "source\ttype\ttarget\tscore\nZoë\tknows\tBob Jr.\t0.5\n007\tNA\t1e5\t\n",
        "<Zoë>\t<knows>\t<Bob Jr.>.\n<007>\t<NA>\t<1e5> .\n",
        "<id_1>\t<Zoë>\t<knows>\t<Bob Jr.>\t.\n\t<007>\t<NA>\t<1e5>\n",
        '"Zoë"\t"knows"\t"Bob Jr."\n"007"\t"NA"\t"1e5"\n',
    ],
)
def test_tables_as_people_save_them(file, content):
    assert rows(file("g.tsv", content)) == links(TRIPLES)


def test_only_a_tag_or_datatype_makes_a_cell_a_literal(file):
    content = '<a>\t<p>\t"eu".\na\tp\t"Up"_(film)\na\tp\t"x\\ty"@EN\n<a>\t<p>\t"1990"^^xsd:gYear .\n'
    assert rows(file("g.tsv", content)) == links([("a", "p", '"eu"'), ("a", "p", '"Up"_(film)')]) | {
        ("a", "p", "x\ty", RDF + "langString", "en"),
        ("a", "p", "1990", XSD + "gYear", None),
    }


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.tsv", TSV + "\na\tb\n", "line 4: expected 3 .* found 2"),
        ("g.tsv", TSV + "a\t\tc\n", "line 3: the predicate is empty"),
        ("g.tsv", "Ada\tknows\tBob\t0.9\n", "line 1: found 4 columns"),
        ("g.tsv", b"\xc3\xa9\tb\tc\nZo\xeb\tb\tc\n", "line 2: the byte 0xEB is not UTF-8"),
        ("g.tsv", TSV + "008\tin\tSan\tJuan\n", "line 3: expected 3 .* found 4"),
        ("g.tsv", "008\tin\tSan\tJuan\n" + TSV, "line 1: expected 3 .* found 4"),
        ("g.tsv", "", "is empty"),
        ("g.ttl", "# nothing\n", "holds no triples"),
        ("g.tsv.gz", gzip.compress(TSV.encode() * 99)[:-12], "cut short"),
        ("g.nt", LINE * 2 + f"<{EX}a> <{EX}p> .\n" + LINE, "line 3: not valid N-Triples"),
        ("g.nt", LINE + f'<{EX}a> <{EX}p> "open .\n' + LINE * 3, "line 2: not valid N-Triples"),
        ("g.nt", LINE + LINE.replace(" .", "") + LINE, "line 2: not valid N-Triples"),
        ("g.ttl", TURTLE + ":a other:p :b .", "line 3: .*other"),
        ("g.ttl", TURTLE + f":a :p <{EX}open .\n:a :p <{EX}c> .", "line 3: .*not closed"),
        ("g.rdf", XML + "<e:p>1</e:p></rdf:Description>", "line 3: .*ends too early"),
        (
            "g.rdf",
            XML + '<e:p rdf:nodeID="1 2"/>\n</rdf:Description>\n</rdf:RDF>',
            "line 3: not valid RDF/XML",
        ),
        ("g.rdf", '<!DOCTYPE r [<!ENTITY x SYSTEM "other.txt">]>\n' + XML, "line 1: .*other.txt"),
        ("g.owl", '<Ontology xmlns="http://www.w3.org/2002/07/owl#"/>', "OWL/XML"),
        ("g.jsonld", '{\n"@context": "https://example.org/c"}', "line 2: the context https://example.org/c"),
        ("g.jsonld", '{"@id": "urn:a",\n"urn:p": [1,,]\n}', "line 2: not valid JSON-LD"),
        ("g.ttl", "<!DOCTYPE html><html></html>", "web page"),
        ("g.nt", "version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(file, name, content, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        rows(file(name, content))


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"gone\.nt: No such file"):
        rows(tmp_path / "gone.nt")


def test_small_blocks_keep_rows_and_line_numbers(file, monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", 23)
    monkeypatch.setattr(rdf_reader, "_BLOCK_BYTES", 23)
    triples = [(f"s{n}", "p", f"o{n}") for n in range(40)]
    content = "".join("\t".join(triple) + "\r\n" for triple in triples)
    assert rows(file("g.tsv", content)) == links(triples)
    with pytest.raises(InputError, match="line 41"):
        rows(file("g.tsv", content + "bad\r\n"))
    with pytest.raises(InputError, match="line 41"):
        rows(file("g.nt", LINE * 40 + "bad\n"))


def test_the_shortcut_for_simple_lines_agrees_with_the_parser(file):
    choose = random.Random(1).choice
    iris = [f"<{EX}{local}>" for local in ("a", "é", "a#b#c", "%zz", "a b", "\\u00e9", "")]
    iris.append("<urn:kbgraph:name:a%20b>")
    objects = [*iris, '""', '"a b ."', '"é> ."', '"a\\"b"', '"x"@en', f'"1"^^<{XSD}int>', '"\t"']
    endings = [" .\n", " .\r\n", ".\n", " . # note\n"]
    text = "".join(f"{choose(iris)} {choose(iris)} {choose(objects)}{choose(endings)}" for _ in range(500))
    assert rows(file("g.nt", text)) == rows(file("g.ttl", text))


@pytest.mark.parametrize("extension", ["nt", "ttl", "rdf", "jsonld"])
def test_blank_nodes_are_stable_and_belong_to_their_file(file, extension):
    def blank_nodes(name, value):
        path = file(name, in_syntax(f"_:b <{EX}p> {value}, _:c . _:c <{EX}p> _:b .", extension))
        assert rows(path) == rows(path)
        return {row[0] for row in rows(path)}

    first, second = blank_nodes(f"a.{extension}", 1), blank_nodes(f"b.{extension}", 2)
    assert len(first | second) == 4
    assert all(name.startswith("bnode://") for name in first)


def test_anonymous_nodes_are_stable(file):
    turtle = file("g.ttl", f"[] <{EX}p> [ <{EX}q> (1 2) ] .")
    json = file("g.jsonld", '{"urn:p": [{"urn:q": 1, "urn:r": {"urn:s": 2}, "urn:t": {}}, {"urn:q": 3}]}')
    assert rows(turtle, json) == rows(json, turtle)


def test_one_warning_says_what_was_left_out(file, caplog):
    content = f"@prefix : <{EX}> . :g {{ :a :p :b, :c }} :a :p <<( :a :p :b )>> ."
    assert len(rows(file("g.trig", content))) == 2
    (message,) = caplog.messages
    assert "1 named graph" in message and "2 triple(s) are kept" in message and "1 statement" in message


def test_faulty_iris_are_kept_and_counted(file, caplog):
    assert rows(file("g.nt", f"<{EX}a b> <{EX}p> <{EX}%> .")) == links([(EX + "a b", EX + "p", EX + "%")])
    (message,) = caplog.messages
    assert "2 IRI(s)" in message


def test_relative_iris_with_no_base_stay_as_written(file):
    assert rows(file("g.ttl", "@prefix : <#> . :a <p> :b .")) == links([("#a", "p", "#b")])


def test_python_objects(file):
    frame = pd.DataFrame(sorted(TRIPLES), columns=["subject", "predicate", "object"])
    reordered = frame[["object", "subject", "predicate"]]
    for source in (frame, reordered, frame.astype("category"), pa.table(frame), TRIPLES, iter(TRIPLES)):
        assert rows(*as_sources(source)) == links(TRIPLES)
    assert rows(pd.DataFrame([(1, "p", 2)])) == links([("1", "p", "2")])

    graph = rdflib.Graph().parse(data=TURTLE.replace("007", "7"), format="turtle")
    assert rows(*as_sources(graph)) == rows(file("g.ttl", TURTLE.replace("007", "7")))
    assert as_sources(("a.nt", "b.nt", "c.nt")) == ["a.nt", "b.nt", "c.nt"]
    assert len(as_sources([frame, graph, "a.nt", list(TRIPLES)])) == 4


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([("a", "b", "c"), ("a", "b")], "Triple 2: expected"),
        (pd.DataFrame([("a", "b", "c"), ("a", "b", None)]), "Triple 2: the object"),
        (pd.DataFrame([("a", "b")]), "2 columns"),
        (42, "type int"),
    ],
)
def test_faulty_python_objects(source, message):
    with pytest.raises(InputError, match=message):
        rows(*as_sources(source))
