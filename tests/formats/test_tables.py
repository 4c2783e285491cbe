import csv
import datetime
import gzip
import io
import random
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from kbgraph.errors import InputError
from kbgraph.formats.file_options import File
from kbgraph.formats.tables import delimited
from kbgraph.formats.write_triples import write_statements
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import RDF, XSD
from tests.formats.read_triples import listed, triples

ROWS = [("Zoë", "knows", "Jr."), ("007", "NA", "1e5"), ("?x", "null", "Noël"), ("Bob", "knows", "Ada")]
HEADER = ("subject", "predicate", "object")


def text(rows, delimiter=",", **style):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, **style).writerows(rows)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("delimiter", "\t,;| ")
def test_every_delimiter_in_every_dress(file, delimiter):
    plain, header = text(ROWS, delimiter), text([HEADER], delimiter)
    reordered = [(o, s, p) for s, p, o in [("Head", "RELATION", "tail"), *ROWS]]
    for content in (
        plain,
        plain.replace("\r\n", "\r"),
        plain.replace("\r\n", f"{delimiter}\n\n{delimiter * 2}\n") + "\x1a",
        plain.replace(delimiter, f" {delimiter} "),
        text([HEADER, *ROWS], delimiter, quoting=csv.QUOTE_ALL),
        text(reordered, delimiter),
        text([("s", "p", "o"), *ROWS], delimiter),
        text([(":START_ID", ":TYPE", ":END_ID"), *ROWS], delimiter),
        f"# it's \"my, own; data\n#note\n{plain}# the end",
        f"Facts, March 3, 2024; draft\n\n{header}{plain}",
        f"My facts\n{header}{plain}",
        f"# {header}{header}{plain}",
        header + text(ROWS[:2], delimiter) + "\ufeff" + header + text(ROWS[2:], delimiter),
        text([[f"<{cell}>" for cell in row] for row in ROWS], delimiter).replace("\r", "."),
        text([[f"<{cell}>" for cell in (f"id_{n}", *row)] for n, row in enumerate(ROWS)], delimiter),
        *(plain.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
    ):
        for name in ("g.csv", "g.txt"):
            assert triples(file(name, content)) == ROWS, content


@pytest.mark.parametrize("delimiter", "\t,;|")
def test_quoted_cells(file, delimiter):
    rows = [*ROWS, ("Paris, France", 'say "hi"', f"a{delimiter}b"), ("x", "note", "two\nlines")]
    assert triples(file("g.csv", text(rows, delimiter, quoting=csv.QUOTE_ALL))) == rows
    assert triples(file("g.csv", text(rows, delimiter))) == rows


def test_what_spreadsheets_and_pandas_add(file):
    assert triples(file("g.csv", "sep=;\na,b;c;d,e\n")) == [("a,b", "c", "d,e")]
    assert triples(file("g.tsv", 'Ada\tin\t"Paris, France"\n')) == [("Ada", "in", "Paris, France")]
    assert triples(file("g.tsv", '"Ada L"\tin\t"New York"\n')) == [("Ada L", "in", "New York")]
    assert triples(file("g.csv", text(["", *row] for row in ROWS))) == ROWS
    assert triples(file("g.csv", pd.DataFrame(ROWS, columns=HEADER).to_csv())) == ROWS
    assert triples(file("g.csv", pd.DataFrame(ROWS).to_csv(header=False))) == ROWS
    assert triples(file("g.nt", text(ROWS, "\t"))) == ROWS


def test_columns(file, caplog):
    path = file(
        "g.csv", "Staff\n" + text([("firm", "since", "who", "job"), *((o, 1, s, p) for s, p, o in ROWS)])
    )
    assert triples(path, columns="Who,job,firm") == ROWS
    assert triples(path, columns=[3, 4, 1], header_line=2) == ROWS
    swapped = [(s, o, p) for s, p, o in ROWS]
    assert triples(file("g.csv", text(swapped)), columns="1,3,2") == ROWS
    assert triples(file("g.csv", text(swapped)), columns="subject,object,predicate") == ROWS
    assert triples(file("g.csv", text([HEADER, *ROWS])), header_line=0) == [HEADER, *ROWS]
    assert not caplog.messages
    assert triples(file("g.csv", text([(*HEADER, "type"), *((*row, 1) for row in ROWS)]))) == ROWS
    assert "1 column(s) are left out: type" in caplog.text


@pytest.mark.parametrize(
    ("content", "message", "settled_by"),
    [
        ("a,b;c,d;e\n", "comma or semicolon.*--delimiter", {"delimiter": "semicolon"}),
        ("Ada knows Bob\n", "--delimiter", {"delimiter": "space"}),
        ("Ada L,Bob K\nCy M,Di N\n", "found 2.*--delimiter space", {"delimiter": " "}),
        ("1,knows,2,0.9\n2,likes,3,0.8\n", "4 columns.*--columns", {"columns": "1,2,3"}),
        ("Q1,P31,Q5,2019\nQ2,P31,Q6,2020\n", "4 columns.*--columns", {"columns": "1,2,3"}),
        ("person,relation,city\n" + text(ROWS), "line 1.*--header-line 1", {"header_line": 1}),
        (text([*ROWS, HEADER, *ROWS]), "line 5.*--header-line 5", {"header_line": 5}),
        ("Иван,знает,Петра\n".encode("cp1251"), "line 1.*--encoding", {"encoding": "cp1251"}),
        ("Wałęsa,był,Łódź\n".encode("cp1250"), "line 1.*--encoding", {"encoding": "cp1250"}),
        ("a,b,c\n表示,b,東京\n".encode("cp932"), "line 2.*--encoding", {"encoding": "shift_jis"}),
        ("é,b,c\n".encode() + b"Zo\xeb,b,c\n", "line 2: the byte 0xEB.*--skip-bad", {"skip_bad": True}),
        ('a,p,"x\nb,p,y\nc,p,z"\n', "line 1: a quote is closed only in line 3.*--strict", {"strict": True}),
        ('a,p,b\na,p,"x\nb,p,y\n', "line 2: a quote is never closed.*--skip-bad", {"skip_bad": True}),
        (text([HEADER]), "holds no triples.*--allow-empty", {"allow_empty": True}),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(file, content, message, settled_by):
    path = file("g.csv", content)
    with pytest.raises(InputError, match=f"g.csv.*{message}"):
        triples(path)
    assert bool(triples(path, **settled_by)) != ("allow_empty" in settled_by)


def test_a_guessed_encoding_is_announced(file, caplog):
    path = file("g.csv", text(ROWS).encode("cp1252"))
    assert triples(path) == ROWS and "Windows-1252" in caplog.text
    with pytest.raises(InputError, match="not UTF-8"):
        triples(path, strict=True)


@pytest.mark.parametrize(
    "options",
    [
        {"format": "doc"},
        {"encoding": "base64"},
        {"delimiter": "ab"},
        {"columns": "a,b"},
        {"base": "x"},
        {"max_line": 0},
    ],
)
def test_wrong_options(options):
    with pytest.raises(InputError):
        File("g.csv", **options)


def test_queries_keep_their_order_and_repeats(file):
    rows = [("Ada", "livesIn", "?"), ("?", "name", '"Ada"@en'), ("?", "type", "?"), ("Ada", "livesIn", "?")]
    found = listed(file("q.tsv", "".join("\t".join(row) + "\n" for row in rows)))
    assert [row[:3] for row in found] == [rows[0], ("?", "name", "Ada"), *rows[2:]]
    assert found[1][3:] == (RDF + "langString", "en")


def test_skip_bad_sets_aside_only_the_bad_lines(file, caplog):
    path = file("g.csv", 'a,p,b\nshort,p\nc,p,"open\nd,p,e\n,p,x\nf,p,"g"\n')
    for _ in range(2):
        assert triples(path, skip_bad=True) == [("a", "p", "b"), ("d", "p", "e"), ("f", "p", "g")]
    assert "3 bad line(s)" in caplog.text and "line 2, 3, 5" in caplog.text
    triples(file("g.csv", "a,p,b\nc,p,d\nother\n"), skip_bad=True)
    assert {each.name: each.read_text() for each in Path().glob("*.rejected")} == {
        "g.csv.rejected": 'short,p\nc,p,"open\n,p,x\n',
        "g.csv.2.rejected": "other\n",
    }


def test_workbooks(file, caplog):
    book = workbook(Empty=[], Facts=[["My facts"], [], [None, *HEADER], *([None, *row] for row in ROWS)])
    assert triples(file("g.xlsx", saved(book))) == ROWS
    assert triples(file("download", gzip.compress(saved(book)))) == ROWS
    assert not caplog.messages

    book = workbook(Facts=[[7, "born", datetime.datetime(1815, 12, 10)], [1.0, " is ", 2.5]])
    book["Facts"]["A1"].number_format = "000"
    assert triples(file("g.xlsx", saved(book))) == [("007", "born", "1815-12-10"), ("1", "is", "2.5")]
    assert "such as C1, are dates" in caplog.text

    path = file("g.xlsx", saved(workbook(One=ROWS[:2], Two=[*ROWS[2:], ("a", "b", "#N/A")])))
    assert triples(path, sheet="One") == ROWS[:2]
    for options, message in [
        ({}, "One, Two.*--sheet"),
        ({"sheet": "Two"}, "row 3"),
        ({"sheet": "X"}, "no sheet"),
    ]:
        with pytest.raises(InputError, match=message):
            triples(path, **options)
    with pytest.raises(InputError, match="cut short"):
        triples(file("g.xlsx", saved(book)[:-99]))


def test_parquet(file):
    frame = pd.DataFrame([(o, f" {s}".replace("ë", "e\u0308"), p) for s, p, o in ROWS], index=[5, 1, 7, 2])
    frame.columns = ["target", "source", "type"]
    assert triples(file("g.parquet", frame.to_parquet())) == ROWS
    assert triples(file("g.tsv", frame.astype("category").to_parquet())) == ROWS

    path = file("g.parquet", b"")
    parquet.write_table(pa.table({"a": [1, 2], "b": ["p", "p"], "c": [3.0, None], "d": [[1], [2]]}), path)
    assert triples(path, columns="a,b,c", skip_bad=True) == [("1", "p", "3")]
    for columns, message in [
        (None, "a, b, c, d.*--columns"),
        ("a,b,c", "row 2: the object"),
        ("a,b,d", "list"),
    ]:
        with pytest.raises(InputError, match=message):
            triples(path, columns=columns)
    with pytest.raises(InputError, match="cut short"):
        triples(file("g.parquet", frame.to_parquet()[:-9]))


def outcome(path, **options):
    try:
        return listed(path, **options)
    except InputError as error:
        assert path.name in str(error)
        return str(error)


def test_fuzz_what_a_csv_writer_wrote_comes_back(file, monkeypatch):
    chance = random.Random(0)
    pieces = ["a", "é", "名", "0", " ", ",", ";", "|", "\t", '"', "'", "\n", "#", ".", "\\"]
    for _ in range(200):
        monkeypatch.setattr(delimited, "_BLOCK_BYTES", chance.choice([16, 1 << 20]))
        rows = [
            tuple("x" + "".join(chance.choices(pieces, k=chance.randrange(4))) + "y" for _ in range(3))
            for _ in range(chance.randint(1, 8))
        ]
        quoting, ending = chance.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]), chance.choice(["\n", "\r\n"])
        content = text([HEADER, *rows], chance.choice("\t,;|"), quoting=quoting, lineterminator=ending)
        assert triples(file("g.csv", content), strict=True) == rows, content


def test_fuzz_damaged_tables_never_crash_and_arrow_agrees_with_the_line_reader(file, monkeypatch):
    chance = random.Random(1)
    damage = [*(sign.encode() for sign in '"""\t,;| \n\r#<>.\\\0\x1a\u00a0é'), b'""', b"\xeb", b"@en", b"# "]
    for _ in range(400):
        rows = [*chance.choice([[], [HEADER]]), *ROWS]
        rows = chance.choice(
            [rows, [(*row, "w") for row in rows], [[f"<{cell}>" for cell in row] for row in rows]]
        )
        quoting = chance.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
        content = bytearray(text(rows, chance.choice("\t\t,;| "), quoting=quoting).encode())
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(content))
            content[at : at + chance.randrange(3)] = chance.choice(damage)
        path = file("g.txt", content)
        outcome(path, skip_bad=True)
        with monkeypatch.context() as patch:
            patch.setattr(delimited._Reader, "_split_clean", lambda *_: None)
            line_by_line = outcome(path)
        assert outcome(path) == line_by_line, content


def test_fuzz_exported_tsv_comes_back(file):
    chance = random.Random(2)
    names = [
        *HEADER,
        "s",
        "p",
        "o",
        "relation",
        "source",
        "type",
        ".",
        "<>",
        "<a>",
        "# a",
        "#a",
        '"',
        '"a"',
        "a,b",
    ]
    names += [
        "sep=,",
        "404 Not Found",
        "Prefix(",
        "<b>x</b>",
        "a\u200b",
        "[",
        "(",
        "GRAPH a",
        "a:b",
        "1",
        "a.",
    ]
    names += ["=1+1", "'=1+1", "'", "\\=1", "-5", "-A1", "+"]
    for _ in range(200):
        rows = [(*chance.choices(names, k=3), None, None) for _ in range(chance.randint(1, 4))]
        stream = io.BytesIO()
        table = pa.Table.from_arrays(list(map(list, zip(*rows, strict=True))), schema=STATEMENTS)
        write_statements([table], stream, format="tsv", prefixes={})
        assert listed(file("g.tsv", stream.getvalue())) == rows, stream.getvalue()


def test_no_tsv_of_ours_holds_a_formula(file):
    formulas = ["=1+1", "+1+1", "-A1", "@SUM(A1)", " =1", "\t=1", '"=1"', "＝1", "=e\u0301", "-2+cmd|x!A0"]
    plain = ["'=1+1", "'s-Hertogenbosch", "-5", "+1.5e3", "-", "a=b"]
    rows = [(name, name, name, None, None) for name in formulas + plain]
    rows += [("a", "p", text, XSD + "string", None) for text in formulas + plain]
    stream = io.BytesIO()
    table = pa.Table.from_arrays(list(map(list, zip(*rows, strict=True))), schema=STATEMENTS)
    write_statements([table], stream, format="tsv", prefixes={})
    assert listed(file("g.tsv", stream.getvalue())) == rows
    cells = list(csv.reader(io.StringIO(stream.getvalue().decode()), delimiter="\t"))
    assert [row[0] for row in cells[len(formulas) :][: len(plain)]] == plain
    for start in (0, len(formulas + plain)):
        assert all(cell[0] in "<\\ap" for row in cells[start:][: len(formulas)] for cell in row)

    stream = io.BytesIO()
    columns = [["a", "=1+1", "b\t=2"], ["p", None, None], ["b", '"=3"@en', "-5"]]
    parquet.write_table(pa.table(columns, names=HEADER), stream)
    assert triples(file("g.parquet", stream.getvalue()), skip_bad=True) == [("a", "p", "b")]
    mended = Path("g.parquet.rejected").read_text().replace("\t\t", "\tp\t")
    assert "\t=" not in "\t" + mended.replace('"', "")
    assert triples(file("mended.tsv", mended)) == [("=1+1", "p", "=3"), ("b\t=2", "p", "-5")]
