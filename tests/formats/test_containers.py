"""Compression, archives, folders and stdin, the limits on all input, and the options on the command line."""

import bz2
import gzip
import io
import json
import lzma
import zipfile

import click
import pyarrow as pa
import pytest
from click.testing import CliRunner
from pyarrow import parquet

from kbgraph.cli.file_arguments import file_option, files_argument
from kbgraph.errors import InputError
from kbgraph.formats import input_file
from kbgraph.formats.entity_origins import EntityOrigins
from kbgraph.formats.file_options import File
from kbgraph.formats.preview import previews
from kbgraph.graph.vocabulary import RDF
from tests.formats.read_triples import triples

CSV = "".join(f"s{n},p,o{n}\n" for n in range(300)).encode()
ROWS = [(f"s{n}", "p", f"o{n}") for n in range(300)]
XML = f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:e="urn:e:">%s</rdf:RDF>'
LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
ENTITIES = f'<!DOCTYPE r [<!ENTITY e0 "{"ha" * 500}">{LAUGHS}]>'


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": lambda data: pa.compress(data, "zstd", asbytes=True),
    "zip": lambda data: zipped({"facts.dat": data}),
}


@pytest.mark.parametrize("kind", PACKERS)
def test_compression(file, kind, monkeypatch):
    pack = PACKERS[kind]
    assert triples(file("download", pack(CSV))) == ROWS
    if kind != "zip":
        assert triples(file("joined", pack(CSV[:99]) + pack(CSV[99:]))) == ROWS
    with pytest.raises(InputError, match="cut short"):
        triples(file("g", pack(CSV)[:-30]))

    monkeypatch.setattr(input_file, "RATIO_EXEMPT_BYTES", 1000)
    path = file("g", pack(b"a,b,c\n" * 50_000))
    with pytest.raises(InputError, match=r"250 times its size.*--limit ratio=N"):
        triples(path)
    assert len(triples(path, max_ratio=10**6)) == 50_000


def test_folders_and_archives(file, caplog):
    members = {
        "a.csv": b"a,p,b",
        "more/b.nt.gz": gzip.compress(b"<urn:c> <urn:p> <urn:d> ."),
        "more/c.csv": b"",
    }
    members |= {"README.md": b"a, b, c", "plot.png": b"\0", ".DS_Store": b"\0", "__MACOSX/a.csv": b"\0"}
    for name, content in members.items():
        folder = file(f"data/{name}", content).parents[name.count("/")]
    (folder / "more" / "loop").symlink_to(folder)
    for source in (folder, file("data.zip", zipped(members))):
        caplog.clear()
        assert triples(source) == [("a", "p", "b"), ("urn:c", "urn:p", "urn:d")]
        assert (
            "README.md, plot.png" in caplog.messages[0] and "c.csv: the file is empty" in caplog.messages[1]
        )
        origins = EntityOrigins([source])
        list(origins.statements())
        assert list(origins.described()) == [f"{source.name}/a.csv", f"{source.name}/more/b.nt.gz"]
    with pytest.raises(InputError, match=r"g\.zip/b\.csv, line 301"):
        triples(file("g.zip", zipped({"a.csv": CSV, "b.csv": CSV + b"bad"})))
    with pytest.raises(InputError, match="empty holds no triples"):
        triples(file("empty/.keep", "").parent)


@pytest.mark.parametrize(
    ("name", "content", "limit"),
    [
        ("g.tsv", "a\tb\tc\na\tb\t" + "x" * 2000, "line"),
        ("g.nt", f'<urn:a> <urn:p> "{"x" * 2000}" .', "line"),
        ("g.ttl", '<urn:a> <urn:p> """' + "x\n" * 1000 + '""" .', "line"),
        ("g.rdf", XML % f"<e:A><e:p>{'x' * 2000}</e:p></e:A>", "line"),
        ("g.ttl", "<urn:a> <urn:p> " + "[ <urn:p> " * 600 + "1" + "]" * 600 + ".", "nesting"),
        ("g.jsonld", '{"urn:p":' * 600 + "1" + "}" * 600, "nesting"),
        ("g.rdf", XML % ("<e:A><e:p>" * 300 + "</e:p></e:A>" * 300), "nesting"),
    ],
    ids=lambda value: value[:9],
)
def test_limits_are_named_and_adjustable(file, name, content, limit):
    path = file(name, content)
    with pytest.raises(InputError, match=f"--limit {limit}=N"):
        triples(path, max_line=1000 if limit == "line" else 10**6)
    assert triples(path, max_nesting=700)


@pytest.mark.parametrize(
    ("name", "content", "limit"),
    [
        ("g.jsonld", '{"urn:p":' * 99_999 + "1" + "}" * 99_999, "nesting"),
        (
            "g.nt",
            "<urn:a> <urn:p> " + "<<( <urn:a> <urn:p> " * 99_999 + "<urn:b>" + " )>>" * 99_999 + " .",
            "nesting",
        ),
        ("g.rdf", ENTITIES + XML % "<e:A><e:p>&e9;</e:p></e:A>", "expansion"),
        ("g.rdf", ENTITIES + XML % '<e:A e:p="&e9;"/>', "expansion"),
    ],
    ids=lambda value: value[:9],
)
def test_files_that_would_crash_the_parser(file, name, content, limit):
    with pytest.raises(InputError, match=f"line 1: .*--limit {limit}=N"):
        triples(file(name, content))


def test_parquet_is_measured_before_it_is_expanded(file):
    names = pa.DictionaryArray.from_arrays([0] * 50_000, ["x" * 10**6])
    parquet.write_table(
        pa.table([names] * 3, names=["s", "p", "o"]), path := file("g.parquet", ""), write_statistics=False
    )
    with pytest.raises(InputError, match="--limit ratio=N"):
        triples(path)


def test_too_many_predicates(file):
    path = file("g.csv", "".join(f"a,p{n},b\n" for n in range(60_001)))
    with pytest.raises(InputError, match=r"60,000 different predicates.*--limit predicates"):
        list(previews([path]))
    assert next(previews([File(path, max_predicates=60_001)])).predicates == 60_001


def test_reading_options_reach_every_path_of_a_command(file):
    seen = []

    @click.command()
    @files_argument
    @file_option("--queries")
    def command(files, queries):
        seen.extend([*files, queries])

    file("a.csv", CSV)
    arguments = ["--queries", "a.csv", ".", "-", "--delimiter", "pipe", "--skip-bad", "--limit", "line=2k"]
    assert CliRunner().invoke(command, arguments).exit_code == 0
    assert seen == [File(path, delimiter="|", skip_bad=True, max_line=2000) for path in (".", "-", "a.csv")]
    assert "not like line=64M" in CliRunner().invoke(command, ["--limit", "size=1"]).output


def test_dry_run_from_stdin_needs_no_database(cli, cli_process, file):
    content = 'Source;Type;Target;Score\nAda;knows;Bob;1\nAda;name;"Ada"@en;1\nbad\n'
    nowhere = {"KBGRAPH_HOME": file("home/.keep", "").parent}
    result = cli_process(
        "import", "--dry-run", "-", "--skip-bad", "--format", "json", input=content, env=nowhere
    )
    preview = json.loads(result.stdout)
    assert [warning[:24] for warning in preview.pop("warnings")] == [
        "1 column(s) are left out",
        "1 bad line(s) are skippe",
    ]
    assert preview == {
        "file": "stdin",
        "format": "semicolon-separated text; header in line 1: Source, Type, Target",
        "triples": 2,
        "literals": 1,
        "entities": 2,
        "predicates": 2,
        "lines_skipped": 1,
        "first": [["Ada", "knows", "Bob"], ["Ada", "name", '"Ada"@en']],
        "nodes": 0,
        "labels": {},
        "relationship_types": {},
    }
    assert "s0 | p | o0" in cli("import", "--dry-run", file("g.csv", CSV), env=nowhere).stdout
    assert cli("import", "-", input="<!DOCTYPE html>", env=nowhere, check=False).returncode == 2
    assert [path.name for path in nowhere["KBGRAPH_HOME"].iterdir()] == [".keep"]
