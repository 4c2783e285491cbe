import random
from pathlib import Path

import pytest

from kbgraph.errors import InputError
from kbgraph.formats.rdf.nesting_check import LimitError, check_nesting
from kbgraph.graph.vocabulary import RDF, XSD
from tests.formats.read_triples import listed, triples

EX = "http://example.org/"
PREFIX = f"@prefix : <{EX}> .\n"
GOOD = [f'<{EX}s{n}> <{EX}p> "é {n}"@fr .\n' for n in range(9)]
BAD = [
    f'<{EX}a> <{EX}p> "open .\n',
    f'<{EX}a> <{EX}p> closed" .\n',
    f"<{EX}a> <{EX}p> <{EX}open .\n",
    f"<{EX}a> <{EX}p> <{EX}no-dot>\n",
    f'<{EX}a> <{EX}p> "x"@1 .\n',
    "garbage\n",
]


def xml(body, prolog=""):
    start = f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:e="{EX}"><rdf:Description rdf:about="{EX}a">'
    return f"{prolog}{start}{body}</rdf:Description></rdf:RDF>"


@pytest.mark.parametrize("name", ["g", "g.rdf", "g.nt", "g.nq", "g.ttl", "g.txt", "g.csv"])
def test_content_outweighs_the_extension(file, name):
    a, p = f"<{EX}a>", f"<{EX}p>"
    for content in (
        f'{PREFIX}:a :p "x", "y" .',
        f'{a} {p} "x" ;\n  {p} "y" .\n',
        f'{a}\n\t{p} "x",\n\t\t"y" .\n',
        f'{a} {p} "x" {a} .\n{a} {p} "y" {a} .\n',
        f'{{ {a} {p} "x", "y" }}',
        xml("<e:p>x</e:p><e:p>y</e:p>"),
        f'{{"@id": "{EX}a", "{EX}p": ["x", "y"]}}',
    ):
        assert triples(file(name, content)) == [(EX + "a", EX + "p", value) for value in "xy"], content


@pytest.mark.parametrize("name", ["g.nt", "g.nq", "g.ttl", "g"])
def test_bad_lines_stop_the_reading_or_are_set_aside(file, name):
    expected = triples(file("good.nt", "".join(GOOD)))
    for bad in BAD:
        with pytest.raises(InputError, match=f"line {'[34]' if name == 'g.ttl' else 3}: .*--skip-bad"):
            triples(file(name, "".join([*GOOD[:2], bad, *GOOD[2:]])))
    mixed = [
        *GOOD[:2],
        *BAD[:2],
        *(line for pair in zip(GOOD[2:], BAD[2:], strict=False) for line in pair),
        *GOOD[6:],
    ]
    assert triples(file(name, "".join(mixed)), skip_bad=True) == expected
    assert Path(f"{name}.rejected").read_text() == "".join(BAD)


def test_skipping_in_turtle_never_moves_a_value_to_another_predicate(file):
    one_line = ':a :p 1 ;\n  :q "open ;\n  :r 2 .\n'
    whole = ":b :p 3 ;\n  other:q 4 ,\n  5 .\n"
    found = triples(file("g.ttl", f'{PREFIX}{one_line}{whole}:c :p """6.\n7""" .\n'), skip_bad=True)
    assert [row[2] for row in found] == ["1", "2", "6.\n7"]
    assert Path("g.ttl.rejected").read_text() == '  :q "open ;\n' + whole
    with pytest.raises(InputError, match=r"line 3.*graph in braces"):
        triples(file("g.trig", f"{PREFIX}:g {{\n:a :b .\n}}"), skip_bad=True)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.nt", f"<{EX}a b> <{EX}p> <{EX}c> ."),
        ("g.nt", f"<a> <{EX}p> <{EX}c> ."),
        ("g.nt", f"{PREFIX}:a :p :b ."),
        ("g.ttl", f"{PREFIX}:a :p <{EX}%zz> ."),
        ("g.ttl", f"{PREFIX}:g {{ :a :p :b }}"),
        ("g.rdf", xml('<e:p rdf:resource="a b"/>')),
    ],
)
def test_strict_refuses_what_is_otherwise_forgiven(file, name, content):
    assert len(triples(file(name, content))) == 1
    with pytest.raises(InputError, match=r"line \d: not valid"):
        triples(name, strict=True)


def test_base(file):
    path = file("g.ttl", "<a> <../p> <#c> .")
    assert triples(path, base=EX + "x/y") == [(EX + "x/a", EX + "p", EX + "x/y#c")]
    assert triples(path) == triples(path, strict=True) == [("a", "../p", "#c")]


def test_xml_as_editors_save_it(file):
    def values(content):
        return [row[2:4] for row in listed(file("g.owl", content))]

    expected = [("Zoë\n& €", XSD + "string")]
    body = '<e:p xml:lang="">Zoë\r\n<![CDATA[&]]> €</e:p>'
    for encoding in ("UTF-8", "UTF-16", "windows-1252", "ISO-8859-15"):
        assert values(xml(body, f'<?xml version="1.0" encoding="{encoding}"?>').encode(encoding)) == expected
    assert (
        values(xml("<e:p>&b;</e:p>", "<!DOCTYPE r [<!ENTITY a 'Zoë'><!ENTITY b '&a;\n&amp; €'>]>"))
        == expected
    )
    assert values(xml('<e:p rdf:parseType="Literal">a <br/><e:b z="1" a="&lt;"/></e:p>')) == [
        (f'a <br></br><e:b xmlns:e="{EX}" a="&lt;" z="1"></e:b>', RDF + "XMLLiteral")
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (xml("", '<!DOCTYPE r SYSTEM "other.dtd">'), "other.dtd, and kbgraph opens no other"),
        ('{"name": "a", "knows": {"name": "b"}}', "not JSON-LD.*not one list of triples"),
        ('<?xml version="1.0"?><Error><Code>AccessDenied</Code></Error>', "root element <Error>"),
        ("<!-- saved from url -->\n<html lang=en><body>", "web page"),
        ("<html><body>a, b, c</body></html>", "web page"),
        ("404: Not Found", "server's error"),
        ("Prefix(:=<urn:a>)\nOntology(<urn:a>)", "functional"),
        (bytes(range(256)), "binary"),
        (f'{PREFIX}:a :p "Zoë" .'.encode("cp1252"), "line 2.*--encoding"),
    ],
)
def test_other_things_are_named(file, content, message):
    with pytest.raises(InputError, match=message):
        triples(file("g.rdf", content))


def test_the_scan_measures_depth_wherever_the_pieces_end():
    chance = random.Random(0)
    noise = ['"(["', "'(\\''", '"""("\n["""', "'''['''", '""', "<a(#>", "# ((\n", ":a\\(", "1"]
    pairs = [("[", "]"), ("(", ")"), ("<<", ">>")]
    for _ in range(200):
        nest = chance.choices(pairs, k=chance.randint(1, 5))
        tokens = [*(pair[0] for pair in nest), *(pair[1] for pair in reversed(nest))] * 2
        data = " ".join(f"{chance.choice(noise)} {token}" for token in [*tokens, ".\n"]).encode()
        size = chance.randint(1, 9)
        pieces = [data[at : at + size] for at in range(0, len(data), size)]
        assert list(check_nesting(pieces, is_json=False, deepest=len(nest), longest=99)) == pieces
        with pytest.raises(LimitError):
            list(check_nesting(pieces, is_json=False, deepest=len(nest) - 1, longest=99))
