"""Tables as other programs write them: each is read rightly, or refused with advice that works."""

import io
import json
import random
import re
import shlex

import pandas as pd
import pyarrow as pa
import pytest

from kbgraph.errors import InputError, KbgraphError
from kbgraph.formats.rules.read_rules import read_rule_file
from kbgraph.formats.tables import alike_names, delimited
from kbgraph.formats.triple_sources import read_statements
from kbgraph.formats.write_triples import write_statements
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import BLANK_PREFIX, RDF, XSD
from tests.formats.read_triples import listed, triples

FACTS = [("ann", "knows", "bob"), ("bob", "knows", "cy"), ("cy", "likes", "di")]
E = "http://e.example/"


def lines(pattern, rows=FACTS):
    return "".join(pattern.format(s=s, p=p, o=o, n=n) + "\n" for n, (s, p, o) in enumerate(rows))


def objects(*keys):
    return [dict(zip(keys, row, strict=True)) for row in FACTS]


CSV = lines("{s},{p},{o}")
TSV = lines("{s}\t{p}\t{o}")
SWAPPED = lines("{s},{o},{p}")
FRAME = pd.DataFrame(FACTS, columns=["head", "relation", "tail"])

READ = {
    "final dot": lines("{s}\t{p}\t{o} ."),
    "final dot after a tab": lines("{s}\t{p}\t{o}\t."),
    "final dot with no space": lines("{s}\t{p}\t{o}."),
    "final dot and ids": lines("id{n}\t{s}\t{p}\t{o}  ."),
    "final dot in some rows": TSV.replace("bob\n", "bob .\n"),
    "final dot after a no-break space": lines("{s}\t{p}\t{o}\u00a0."),
    "final dot and commas": lines("{s},{p},{o} ."),
    **{
        f"header {header}": f"{header}\n{CSV}"
        for header in (
            "a.name,type(r),b.name",
            "p.name,TYPE(rel),m.title",
            "n.id,r.type,m.id",
            "person.name,rel,friend.name",
            "startNode(r).name,type(r),endNode(r).name",
            "n,r,m",
            "itemLabel,propLabel,valueLabel",
            "sLabel,pLabel,oLabel",
            "personLabel,relLabel,friendLabel",
            "item,property,value",
            "entity,attribute,value",
            "source,metaedge,target",
            "PARTICIPANT_A,INTERACTION_TYPE,PARTICIPANT_B",
            "Node A,Link,Node B",
            "0,1,2",
            "V1,V2,V3",
            "_c0,_c1,_c2",
            "Column 1,Column 2,Column 3",
        )
    },
    "a title above a header": f"My facts\n\na.name,type(r),b.name\n{CSV}",
    "Cypher in another order": f"a.name,b.name,type(r)\n{SWAPPED}",
    "Cypher with a property": "a.name,type(r),b.name,r.since\n" + lines("{s},{p},{o},200{n}"),
    "pandas, saved twice": "Unnamed: 0,0,1,2\n" + lines("{n},{s},{p},{o}"),
    "Gremlin": "~id,~from,~to,~label\n" + lines("e{n},{s},{o},{p}"),
    "pandas with its index": pd.DataFrame(FACTS).to_csv(),
    "src and tgt": f"src_id,tgt_id,rel_type\n{SWAPPED}",
    "KGX": "id\tsubject\tpredicate\tobject\trelation\tsource\n" + lines("e{n}\t{s}\t{p}\t{o}\tRO:1\tx"),
    "SSSOM": "subject_id\tsubject_label\tpredicate_id\tobject_id\tobject_label\n"
    + lines("{s}\tS\t{p}\t{o}\tO"),
    "provenance": "head_id,relation,tail_id,source\n" + lines("{s},{p},{o},wiki"),
    "a weight called value": "source,target,type,value\n" + lines("{s},{o},{p},1"),
    "ids beside labels": "item,itemLabel,prop,propLabel,value,valueLabel\n" + lines("{s},S,{p},P,{o},O"),
    "Gephi": "Source,Target,Type,Id,Label,Weight\n" + lines("{s},{o},Directed,{n},{p},1"),
    "Gephi with kinds": "Source;Target;Type;Kind;Id;Label\n" + lines("{s};{o};Undirected;{p};{n};"),
    "cypher-shell": "a.name, type(r), b.name\n" + lines('"{s}", "{p}", "{o}"'),
    "Neo4j Browser": "\ufeffa.name,type(r),b.name\n" + lines('"""{s}""","""{p}""","""{o}"""'),
    "labels from SPARQL": "?itemLabel\t?propLabel\t?valueLabel\n" + lines('"{s}"@en\t"{p}"@en\t"{o}"@en'),
    "JSON arrays, one a line": lines('["{s}","{p}","{o}"]'),
    "JSON arrays with a header": '["source", "target", "type"]\n' + lines('["{s}", "{o}", "{p}"],'),
    "a JSON array": json.dumps(FACTS),
    "an indented JSON array": json.dumps(FACTS, indent=2),
    "JSON objects": json.dumps(objects("s", "p", "o")),
    "JSON from the Neo4j Browser": json.dumps(objects("a.name", "type(r)", "b.name"), indent=1),
    "JSON with a wrapper": json.dumps({"count": 3, "triples": objects("subject", "predicate", "object")}),
    "JSON lines from pandas": FRAME.to_json(orient="records", lines=True),
    **{
        f"pandas {way}": FRAME.to_json(orient=way) for way in ("columns", "split", "table", "values", "index")
    },
    "JSON columns": json.dumps(FRAME.to_dict("list")),
    "Python tuples": lines("('{s}', '{p}', '{o}'),"),
    "a Python list": repr(FACTS),
    "Python lists": "[\n" + lines("  ['{s}', '{p}', '{o}'],") + "]",
    "typed tuples": lines("({s}, {p}, {o})"),
    "single quotes": lines("'{s}','{p}','{o}'"),
    "Markdown": "| subject | predicate | object |\n|---|---|---|\n" + lines("| {s} | {p} | {o} |"),
    "Markdown in a document": "# Facts\n\nSome text.\n\nWho | Relation | Whom\n:-- | :-: | --:\n"
    + lines("**{s}** | `{p}` | [{o}](http://e.example/{o})"),
    "Markdown from pandas": "|    | 0 | 1 | 2 |\n|---:|:--|:--|:--|\n" + lines("|  {n} | {s} | {p} | {o} |"),
    "cypher-shell's box": "+-----+\n| a.name | type(r) | b.name |\n+-----+\n"
    + lines('| "{s}" | "{p}" | "{o}" |')
    + "+-----+\n\n3 rows\nready to start consuming query after 9 ms",
    "the Browser's box": "╒═══╤═══╤═══╕\n│a.name│type(r)│b.name│\n╞═══╪═══╪═══╡\n"
    + lines('│"{s}"│"{p}"│"{o}"│\n├───┼───┼───┤'),
    "a grid with no header": "+---+---+---+\n" + lines("| {s} | {p} | {o} |\n+---+---+---+"),
    "psql": " src | rel | dst\n-----+-----+----\n" + lines(" {s} | {p} | {o}") + "(3 rows)\n",
    "aligned columns": "head  relation  tail\n----  --------  ----\n" + lines("{s:<6}{p:<10}{o}"),
}


@pytest.mark.parametrize("kind", READ)
def test_a_foreign_table_gives_its_facts(file, kind):
    assert triples(file("g.txt", READ[kind])) == FACTS
    assert triples(file("g.csv", READ[kind].replace("\n", "\r\n"))) == FACTS


CAST = [
    (f"Actor {name}", ("acted in", "directed")[n % 2], f"Film {name}") for n, name in enumerate("ABCDEFGH")
]
DRUGS = [(f"DB{n}", "treats", f"D{n}") for n in range(9)]
NUMBERED = [(str(n), str(n % 2), str(n + 1)) for n in range(9)]


@pytest.mark.parametrize(
    ("content", "facts"),
    [
        (f"src_id,tgt_id,keywords\n{SWAPPED}", FACTS),
        (f"From Node,To Node,my kind,weight\n{lines('{s},{o},{p},0.5')}", FACTS),
        (SWAPPED, FACTS),
        (lines("{p},{s},{o}"), FACTS),
        (lines("{s},{o},{p},0.{n}"), FACTS),
        (lines("{s},{p},{o},0.{n}"), FACTS),
        (f"0,1,2\n{SWAPPED}", FACTS),
        (lines("{s}\t{o}\t{p}", CAST), CAST),
        (lines("{s} {o} {p}", NUMBERED), NUMBERED),
        ("9\n" + lines("{s} {p} {o}", NUMBERED), NUMBERED),
        ("p1,f1,ACTED_IN\np2,f2,ACTED_IN\n", [("p1", "ACTED_IN", "f1"), ("p2", "ACTED_IN", "f2")]),
        ("u1,i1,likes\nu2,i2,likes\n", [("u1", "likes", "i1"), ("u2", "likes", "i2")]),
        ("u,v,key\nann,bob,knows\nbob,cy,knows\n", FACTS[:2]),
        (f"who,does,what\n{CSV}", FACTS),
        (f"Persona,Vínculo,Amigo\n{CSV}", FACTS),
        ("medikament,wirkung,krankheit\n" + lines("{s},{p},{o}", DRUGS), DRUGS),
        ("drug,disease,effect\n" + lines("{s},{o},{p}", DRUGS), DRUGS),
        ("Person,Friend,How,Since\n" + lines("{s},{o},{p},200{n}"), None),
    ],
)
def test_following_the_advice_of_a_refusal_gives_the_facts(file, content, facts):
    path = file("g.txt", content)
    options = {}
    while True:
        try:
            found = triples(path, **options)
            break
        except InputError as error:
            assert "--columns" in str(error) and "--skip-bad" not in str(error)
            advice = re.search(r"--(columns) ('.*'|\S+,\S*\w)|--(header-line) (\d+)", str(error))
        if advice is None or (advice[3] and "header_line" in options):
            found = None
            break
        before = dict(options)
        options |= {"columns": shlex.split(advice[2])[0]} if advice[1] else {"header_line": int(advice[4])}
        assert options != before
    assert options and found == facts


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"<{E}a/1>\t<{E}b/x>\t1.0\n<{E}a/2>\t<{E}b/y>\t0.93\n", "scored pairs"),
        (lines("{s},{o},0.{n}5"), "scored pairs"),
        (lines("{s} {o} {n}"), "scored pairs"),
        ("ann carol 0.9\nbob dave 0.8\neve fay 0.7\n", "scored pairs"),
        ("1,2,0.5\n3,4,0.25\n", "scored pairs"),
        ("source,target,weight\n" + lines("{s},{o},3"), "scored pairs"),
        ("entity1,entity2,label\n" + lines("{s},{o},0.{n}"), "scored pairs"),
        ("Source,Target,Type,Id,Label,Weight\n" + lines("{s},{o},Directed,{n},,1"), "no predicate"),
        ("Source,Target,Type\n" + lines("{s},{o},Directed"), "no predicate"),
        ("edge,source,target,how\n" + lines("e{n},{s},{o},{p}", CAST), "edge differs in nearly every row"),
        ("countryLabel,capitalLabel,currencyLabel\nNorway,Oslo,krone\n", "--nodes"),
        ("name,age,city\nAnn,31,Oslo\nBob,42,Bergen\n", "--nodes"),
        ('[{"name": "Ann", "job": "nurse", "city": "Oslo"}]', "--nodes"),
        ('a, r, b\n"(:Person {name: 1})", "[:KNOWS]", "(:Person {name: 2})"\n', "whole nodes"),
        ('[{"name": "Ann", "type": "Person", "city": "Oslo"}]', "--nodes"),
        ('[{"a": {"name": "x"}, "r": {}, "b": {"name": "y"}}]', "not one list of triples"),
        ('["a","p","b"]\n["a","p"\n', "line 2: not valid JSON"),
        (
            READ["Markdown"] + "\n| name | age | city |\n|---|---|---|\n| Ann | 3 | Oslo |",
            "line 7: a second table",
        ),
    ],
)
def test_a_table_with_no_triples_is_refused_as_what_it_is(file, content, message):
    with pytest.raises(InputError, match=message) as refusal:
        triples(file("g.txt", content))
    assert not re.search(r"--columns \S+,", str(refusal.value))


@pytest.mark.parametrize(
    "rows",
    [
        [("Oslo", name, value) for name, value in [("area", "454.0"), ("height", "23.5"), ("share", "0.1")]],
        [("ann", "height", "1.7"), ("bob", "weight", "60.5")],
        [("Q1", f"P{n}", f"Q{n % 2 + 2}") for n in range(12)],
        [(f"Q{n + 10}", f"P{n}", "Q5") for n in range(12)],
        [("knows", "type", "Property"), ("likes", "type", "Property"), *FACTS],
        [("ann", "knows", "Jr."), ("Jr.", "worksAt", "Acme Inc.")],
        [("a.com", "links", "b.com"), ("b.com", "links", "c.org")],
        [("0", "0", "1"), ("1", "1", "2"), ("2", "0", "3")],
        [("e1", "e2", "e3"), ("e4", "e2", "e5")],
        [("(a)", "p", "(b)"), ("[c]", "p", "[d]")],
        [("Ada", "livesIn", "London"), ("Bob", "marriedTo", "Cy"), ("Di", "bornIn", "Oslo")],
        [("start", "next", "end"), ("end", "next", "stop")],
        [("item", "type", "value"), ("ann", "type", "Person")],
    ],
)
@pytest.mark.parametrize("pattern", ["{s}\t{p}\t{o}", "{s},{p},{o}"])
def test_unusual_facts_stay_facts(file, rows, pattern):
    assert triples(file("g.txt", lines(pattern, rows))) == rows


def test_a_doubt_is_checked_further_down(file, caplog):
    rows = [(f"s{n}", f"relation {n}", "hub") for n in range(250)]
    rows += [(f"s{n}", "relation 1", f"o{n}") for n in range(900)]
    assert triples(file("g.tsv", lines("{s}\t{p}\t{o}", rows))) == rows
    assert not caplog.messages
    swapped = [("hub", f"o{n}", f"p{n % 9}") for n in range(250)] + [
        (f"s{n}", f"o{n}", "p1") for n in range(900)
    ]
    with pytest.raises(InputError, match="--columns 1,3,2"):
        triples(file("g.tsv", lines("{s}\t{p}\t{o}", swapped)))
    rows = [("zed", "greets", "yan"), *FACTS[:2] * 3]
    assert triples(file("g.tsv", lines("{s}\t{p}\t{o}", rows))) == rows
    assert "may be a header" in caplog.text


def test_sif_and_openke(file, caplog):
    content = "ann knows bob cy\nalone\ncy likes di\n"
    facts = [("ann", "knows", "bob"), ("ann", "knows", "cy"), ("cy", "likes", "di")]
    assert triples(file("g.sif", content)) == triples(file("g.sif", content.replace(" ", "\t"))) == facts
    for pattern in ("{s} {o} {p}", "{s}\t{o}\t{p}"):
        assert triples(file("train2id.txt", "9\n" + lines(pattern, NUMBERED))) == NUMBERED
    assert not caplog.messages
    assert triples(file("train2id.txt", "9\n0 1 0\n")) == NUMBERED[:1]
    assert "announces 9 triples, but it has 1" in caplog.text


def test_typed_tables_get_the_same_checks(file):
    gephi = pd.read_csv(io.StringIO(READ["Gephi"]))
    assert triples(file("g.parquet", gephi.to_parquet())) == FACTS
    assert [tuple(row.values())[:3] for row in next(read_statements([gephi])).to_pylist()] == FACTS
    stream = io.BytesIO()
    gephi.to_excel(stream)
    assert triples(file("g.xlsx", stream.getvalue())) == FACTS
    swapped = pd.read_csv(io.StringIO(SWAPPED), names=["x", "y", "z"])
    with pytest.raises(InputError, match="--columns 1,3,2"):
        triples(file("g.parquet", swapped.to_parquet()))
    with pytest.raises(InputError, match="Name one of them predicate"):
        list(read_statements([swapped.set_axis(["src", "tgt", "z"], axis=1)]))


def test_sparql_results_in_every_format(file):
    values = [
        (E + "b", None, None),
        ('Ann "Red", Lee\\', XSD + "string", None),
        ("42", XSD + "integer", None),
        ("1.5", XSD + "decimal", None),
        ("true", XSD + "boolean", None),
        ("1952-03-11", XSD + "date", None),
        ("Anna", RDF + "langString", "de"),
    ]
    expected = [(E + "a", E + "p", *value) for value in values]
    cells = [
        f"<{E}b>",
        r'"Ann \"Red\", Lee\\"',
        "42",
        "1.5",
        "true",
        f'"1952-03-11"^^<{XSD}date>',
        '"Anna"@de',
    ]
    tsv = "".join(f"<{E}a>\t<{E}p>\t{cell}\n" for cell in cells)
    jena = "-----\n| s | p | o |\n=====\n" + "".join(f"| <{E}a> | <{E}p> | {cell} |\n" for cell in cells)

    def term(text, datatype, language):
        extra = {"xml:lang": language} if language else {"datatype": datatype} if datatype else {}
        return {"type": "literal" if datatype else "uri", "value": text, **extra}

    def element(name, value):
        kind, text, *extra = value.items()
        attributes = "".join(f' {key}="{each}"' for key, each in extra)
        return f'<binding name="{name}"><{kind[1]}{attributes}>{text[1]}</{kind[1]}></binding>'

    start = {"s": term(E + "a", None, None), "p": term(E + "p", None, None)}
    bindings = [{**start, "o": term(*value)} for value in values]
    as_json = json.dumps({"head": {"vars": list("spo")}, "results": {"bindings": bindings}})
    as_xml = (
        '<?xml version="1.0"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#"><head>'
        + "".join(f'<variable name="{name}"/>' for name in "spo")
        + "</head><results>"
        + "".join(f"<result>{''.join(element(*each) for each in row.items())}</result>" for row in bindings)
        + "</results></sparql>"
    )
    for content in ("?s\t?p\t?o\n" + tsv, tsv, jena, as_json, as_xml):
        assert listed(file("g.txt", content)) == expected, content
    for content in ("?x\t?y\t?z\n" + tsv, tsv.replace("\n", ".\n")):
        assert listed(file("g.tsv", content)) == expected, content
    assert listed(file("g.csv", f"?s,?p,?o\n<{E}a>,<{E}p>,Ann\n"))[0][2:4] == ("Ann", XSD + "string")
    bare = pd.DataFrame([row[:3] for row in expected[:-1]], columns=list("spo")).to_csv(index=False)
    assert listed(file("g.csv", bare)) == expected[:-1]

    blank = [triples(file("g.tsv", f"?s\t?p\t?o\n_:b0\t<{E}{name}>\t_:b0\n"))[0] for name in "pq"]
    assert blank[0][0] == blank[0][2] != blank[1][0] and blank[0][0].startswith(BLANK_PREFIX)


def test_kgtk_literals(file):
    values = {
        "Q5": ("Q5", None, None),
        r"'Ann\'s'@en": ("Ann's", RDF + "langString", "en"),
        r'"Lee, \"Red\" \| Ann"': ('Lee, "Red" | Ann', XSD + "string", None),
        "^1952-03-11T00:00:00Z/11": ("1952-03-11", XSD + "date", None),
        "^1952-00-00T00:00:00Z/9": ("1952", XSD + "gYear", None),
        "^1952-03-11T10:30:00Z": ("1952-03-11T10:30:00Z", XSD + "dateTime", None),
        "+42": ("+42", XSD + "integer", None),
        "+1.8Q11573": ("+1.8Q11573", XSD + "string", None),
        "@59.9/10.7": ("@59.9/10.7", XSD + "string", None),
        "True": ("true", XSD + "boolean", None),
    }
    rows = "".join(f"e{n}\tQ1\tP1\t{cell}\n" for n, cell in enumerate(values))
    found = listed(file("g.tsv", "id\tnode1\tlabel\tnode2\n" + rows))
    assert found == [("Q1", "P1", *value) for value in values.values()]
    assert listed(file("g.tsv", "node1\tlabel\tnode2\n1\tknows\t2\n")) == [("1", "knows", "2", None, None)]


def test_quotes_escaped_by_a_backslash(file):
    content = 'subject,predicate,object\n"Ann \\"Red\\" Lee",knows,bob\n"C:\\\\x",size,"5\\", or 6"\n'
    assert triples(file("g.csv", content)) == [
        ('Ann "Red" Lee', "knows", "bob"),
        ("C:\\x", "size", '5", or 6'),
    ]
    assert triples(file("g.csv", CSV * 99 + '"a \\"b\\"",p,c\n'))[-1] == ('a "b"', "p", "c")
    assert triples(file("g.csv", '"C:\\",in,"D:\\"\n')) == [("C:\\", "in", "D:\\")]


@pytest.mark.parametrize("kept", [0, 1 << 20])
def test_names_that_print_alike_are_named(file, caplog, monkeypatch, kept):
    monkeypatch.setattr(alike_names, "_KEPT_BYTES", kept)
    triples(file("g.csv", "Ann\u00a0Lee,spouse,Bob\n"))
    assert not caplog.messages
    triples(file("g.csv", "Ann Lee,spouse,Bob\nBob,spouse,Ann\u00a0Lee\nB\u200bob,spouse,Cy\n"))
    assert "'Ann Lee' and 'Ann<U+00A0>Lee'; 'Bob' and 'B<U+200B>ob'" in caplog.text


def test_fuzz_no_export_is_refused_or_misread(file):
    chance = random.Random(0)
    names = [
        "0",
        "1",
        "2",
        "0.5",
        "ann",
        "who",
        "name",
        "a.name",
        "type(r)",
        "bob",
        "bob .",
        "bob.",
        "'a'@en",
    ]
    names += ["^1952", "ACTED_IN", "Q1", "Q2", "---", "|", "a|b|c", "(a,", "b)", E + "a", "itemLabel", "item"]
    for _ in range(150):
        columns = [chance.sample(names, chance.randint(1, 5)) for _ in range(3)]
        rows = [(*map(chance.choice, columns), None, None) for _ in range(chance.randint(1, 9))]
        table = pa.Table.from_arrays(list(map(list, zip(*rows, strict=True))), schema=STATEMENTS)
        stream = io.BytesIO()
        write_statements([table[:1], table[1:]], stream, format="tsv", prefixes={})
        assert listed(file("g.tsv", stream.getvalue())) == rows, stream.getvalue()


def test_fuzz_damaged_foreign_tables_never_crash(file):
    chance = random.Random(1)
    damage = [*"\"'[](){},:|-\\\n\t .0", "", "null", "\\ud800", "[]", "{}", "\n\n"]
    for content in list(READ.values()) * 3:
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(content))
            content = content[:at] + chance.choice(damage) + content[at + chance.randrange(9) :]
        try:
            assert all(map(all, triples(file("g.txt", content), skip_bad=chance.random() < 0.5)))
        except InputError as error:
            assert "g.txt" in str(error)


def test_triple_terms_are_rdf(file, caplog):
    line = f'<<\t<{E}a>\t<{E}p>\t<{E}b>\t>>\t<{E}since>\t"1990"\t.\n'
    for name in ("g.ntx", "g.nt", "g.tsv", "g"):
        caplog.clear()
        assert [row[1:] for row in triples(file(name, line))] == [(E + "since", "1990")]
        assert "triple term" in caplog.text
    assert len(triples(file("g.nt", f"<{E}a> <{E}p> <{E}b> .\n" * 3 + line))) == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"Salt & Pepper", "a bare & in '.*Salt & Pepper.*&amp;"),
        (b"http://e.example/?a=1&b=2", "a bare &"),
        (b"1 < 2", "a bare <.*&lt;"),
        (b"a&nbsp;b", "the entity &nbsp; is not defined"),
        (b"a\x0bb", "control character U\\+000B"),
        (b"Zo\xeb b", "0xEB is not UTF-8.*--encoding"),
    ],
)
def test_a_fault_in_xml_is_named(file, text, message):
    start = f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:e="{E}">\n<rdf:Description rdf:about="{E}a"><e:n>'
    with pytest.raises(InputError, match=f"line 2: .*{message}") as refusal:
        triples(file("g.rdf", start.encode() + text + b"</e:n></rdf:Description></rdf:RDF>"))
    assert ("--encoding" in str(refusal.value)) == ("--encoding" in message)


def test_a_literal_that_no_limit_would_let_through(file):
    path = file("g.ttl", f'@prefix e: <{E}> .\ne:a e:p "{"x" * 18_000_000}" .\n')
    for options in ({}, {"max_line": 10**8}):
        with pytest.raises(InputError, match=r"line 2: .*16 MiB.*shorten") as refusal:
            triples(path, **options)
        assert "--limit" not in str(refusal.value)


@pytest.mark.parametrize(
    "error", [pa.ArrowMemoryError("malloc failed"), pa.ArrowException("Failed to launch worker thread")]
)
def test_lack_of_memory_is_named(file, monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(delimited.csv, "read_csv", fail)
    with pytest.raises(KbgraphError, match=r"g\.tsv: there is not enough memory"):
        triples(file("g.tsv", TSV))


@pytest.mark.parametrize(
    "content",
    [
        "id,method,support,body_size,pca_body_size,head_coverage,confidence,pca_confidence,rule\n"
        "r1,horn,2,4,4,0.5,0.5,0.5,?b spouse ?a => ?a spouse ?b\n",
        'sep=;\n"id";"method";"support";"body_size";"pca_body_size";"head_coverage";"confidence";'
        '"pca_confidence";"rule"\nr1;horn;2;4;4;0,5;0,5;0,5;"?b spouse ?a => ?a spouse ?b"\n;;;;;;;;\n',
        "?b  spouse  ?a   => ?a  spouse  ?b,0.5,0.5,0.5,2,4,4,?a\n",
        '4,2,0.5,"spouse(X,Y) <= spouse(Y,X)"\n',
    ],
)
def test_rules_that_a_spreadsheet_saved(file, content):
    (rule,) = read_rule_file(file("rules.csv", content))
    assert (rule.clause.text, rule.support, rule.body_size) == ("?b spouse ?a => ?a spouse ?b", 2, 4)
