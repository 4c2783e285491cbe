"""Detects a file's format. Its content decides, and its extension settles what content leaves open."""

import re

from kbgraph.formats.input_file import HEAD_BYTES, InputFile
from kbgraph.formats.tables.table_syntax import table_syntax

_COMPRESSED_SUFFIXES = ("gz", "gzip", "bz2", "xz", "zst", "zstd")
_TEXT_SYNTAXES = {
    "nt": "nt",
    "nq": "nq",
    "ttl": "ttl",
    "n3": "ttl",
    "trig": "trig",
    "ntx": "ttl",
    "ttls": "ttl",
}
_GRAPHML = re.compile(
    rb"(?s)(?:(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\])?\s*>)\s*)*+<(\w+:)?graphml[\s/>]"
)
_TABLE_SUFFIXES = ("tsv", "csv", "tab", "psv")
_SUPPORTED = "kbgraph reads RDF, delimited text, xlsx, Parquet, APOC JSON and GraphML"
_OTHER_KINDS = {
    b"\x1f\x8b": "this file is compressed twice. Unpack it first",
    b"7z\xbc\xaf": "this is a 7z archive. Unpack it first",
    b"Rar!\x1a": "this is a RAR archive. Unpack it first",
    b"\x04\x22\x4d\x18": "this file is compressed with LZ4. Unpack it first",
    b"\xd0\xcf\x11\xe0": "this is an xls file, or a workbook with a password. Save it as plain xlsx or CSV",
    b"%PDF-": f"this is a PDF document. {_SUPPORTED}",
    b"$HDT\x01": "this is an HDT file. Convert it to N-Triples",
    b"SQLite format 3\0": f"this is an SQLite database. {_SUPPORTED}",
    b"ARROW1\0": "this is an Arrow file. Save it as Parquet",
    b"{\\rtf": "this is rich text (RTF). Save it as plain text",
}
_OTHER_TEXTS = {
    rb"version https://git-lfs": "this is a Git LFS pointer, not the data. Fetch it with `git lfs pull`",
    rb"(?is)(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*+(<!doctype html|<html\s|<html>(?![\t ,;|]))": (
        "this is a web page, not the data. Download the raw file"
    ),
    rb"```\w*\s*[\r\n]": "this is in a Markdown code fence. Remove the lines with ```",
    rb"(//[^\r\n]*+\s*+)++[\[{]": "this is JSON with a // comment, which JSON does not allow. Remove it",
    rb"[45]\d\d:? [A-Z][A-Za-z ]+\s*\Z": "this is a server's error message, not the data. Download it again",
    rb"(Prefix|Ontology)\s*\(|Prefix: \w*: |Ontology: <|format-version: ": (
        "this is an ontology in OWL's functional, Manchester or OBO syntax. Save it as RDF/XML or Turtle"
    ),
}


def detect_format(file: InputFile) -> str:
    """One of the RDF formats, xlsx, parquet, apoc-json, graphml, "table" for delimited text, or "empty"."""
    if file.options.format:
        return "table" if file.options.format in ("tsv", "csv") else file.options.format
    if file.start.startswith(b"PK\x03\x04"):
        return "xlsx"  # any other zip archive has been opened by now
    if file.start.startswith((b"PAR1\x15", b"PAR1\x00")):
        return "parquet"
    _refuse_binary(file)
    head = file.head()
    is_whole = len(head) < HEAD_BYTES
    head = head.lstrip()
    if not head and is_whole:
        return "empty"
    suffix = suffix_of(file.short_name)
    first = re.search(rb"(?:\A|[\r\n])[ \t]*([^#\s][^\r\n]*)", head)
    line = first[1].rstrip() if first else b""
    # Most tables are known by now, and are spared the patterns below.
    if line.count(b"\t") >= 2 and line[:1].isalnum() and b"<" not in line and b":" not in line.split()[0]:
        return "table"

    if _GRAPHML.match(head):
        return "graphml"
    if head[:1] in b"[{" and _is_apoc_json(head):
        return "apoc-json"
    is_open = not (file.options.delimiter or (suffix in _TEXT_SYNTAXES and line[:1] != b"|"))
    if is_open and (syntax := table_syntax(head)):
        return syntax
    if re.match(rb"<\?xml\s|<!--|<!(?i:doctype)\s|<[\w:.-]+\s[^<>]*\bxmlns\b", head):
        _refuse_other_texts(file, head)
        return "rdf"
    if re.match(rb'(\[\s*)?\{\s*("[^"\t]*"\s*:|\})|\[\s*\]\s*$', head):
        return "jsonld" if _is_json_ld(file, head) else "json-table"
    if line.count(b"\t") < 2 or line.startswith(b"<"):
        _refuse_other_texts(file, head)
    declared = _TEXT_SYNTAXES.get(suffix)
    if declared and (file.options.strict or not line):
        return declared
    if re.match(rb"@prefix\s|@base\s|@version\s|(?i:prefix\s+\S*:\s*<|base\s+<|version\s+[\"'])", line):
        return "ttl" if declared == "ttl" and b"{" not in head else "trig"
    if not declared and _is_table(file, line, suffix):
        return "table"
    from kbgraph.formats.rdf.detect_syntax import text_syntax

    return text_syntax(head, declared, is_whole=is_whole, options=file.options) or "table"


def suffix_of(name: str) -> str:
    suffixes = [part for part in name.lower().split(".")[1:] if part not in _COMPRESSED_SUFFIXES]
    return suffixes[-1] if suffixes else ""


def _is_table(file: InputFile, line: bytes, suffix: str) -> bool:
    if file.options.delimiter or file.options.columns or not re.match(rb"[<\[({]|_:|(?i:graph)\s", line):
        return True
    if re.match(rb"<[^<>]*> *[,;|]", line):
        return True
    if re.search(rb"(^|>\s)\s*<<\(?\s*(<\w+:|_:)", line):
        return False  # a triple term
    # AMIE's rows would pass for Turtle with relative IRIs. With full IRIs they are N-Triples.
    is_ntriples = re.match(rb"(<\w+:[^<>]*>|_:\S+)\t<\w+:[^<>]*>\t.*\.$", line)
    return line.count(b"\t") >= 2 and (suffix in _TABLE_SUFFIXES or not is_ntriples)


def _is_apoc_json(head: bytes) -> bool:
    """Other JSON has a "type": "node" too, but not beside labels, properties or a start."""
    has_nodes = re.search(rb'"type"\s*:\s*"node"', head) and re.search(rb'"(labels|properties)"\s*:', head)
    has_links = re.search(rb'"type"\s*:\s*"relationship"', head) and re.search(rb'"start"\s*:\s*\{', head)
    is_bare = re.match(rb'\{"type":"node","id":"\d+"\}', head)
    return bool(has_nodes or has_links or is_bare) and not re.search(rb'"@context"\s*:', head)


def _refuse_binary(file: InputFile) -> None:
    for magic, cause in _OTHER_KINDS.items():
        if file.start.startswith(magic):
            raise file.error(cause)
    if file.start[257:262] == b"ustar" and b"\0" in file.start[:257]:
        raise file.error("this is a tar archive. Unpack it first")
    if file.encoding == "utf-8" and b"\0" in file.start[:16] and not file.start.startswith(b"<"):
        raise file.error(f"this is binary data. {_SUPPORTED}")


def _refuse_other_texts(file: InputFile, head: bytes) -> None:
    for pattern, cause in _OTHER_TEXTS.items():
        if re.match(pattern, head):
            raise file.error(cause)


def _is_json_ld(file: InputFile, head: bytes) -> bool:
    """Any JSON would parse as JSON-LD, and give blank nodes that nobody meant."""
    has_keys = re.search(rb'"(@\w+|\w+:[^"]*)"\s*:', head) or not head.strip(b"[]{} \t\r\n")
    return bool(has_keys) or file.line_with('"@context"') is not None
