"""Which format a file has. Its content decides, and its extension settles what content leaves open."""

import re
from typing import Literal

from kbgraph.formats.files import InputFile

Syntax = Literal["tsv", "nt", "nq", "ttl", "trig", "rdf", "jsonld"]

_HEAD_BYTES = 1 << 16
_COMPRESSED_SUFFIXES = ("gz", "gzip", "bz2", "zst")
_TEXT_SYNTAXES: dict[str, Syntax] = {"nt": "nt", "nq": "nq", "ttl": "ttl", "n3": "ttl", "trig": "trig"}
_SUPPORTED = "kbgraph reads N-Triples, N-Quads, Turtle, TriG, RDF/XML, JSON-LD and tab-separated triples"
_OTHER_KINDS = {
    b"PK\x03\x04": "this is a zip archive or a spreadsheet. Unpack it, or save it as tab-separated text",
    b"\xfd7zXZ\x00": "this is an xz archive. Unpack it first",
    b"\x1f\x8b": "this file is compressed twice. Unpack it first",
    b"PAR1\x15": f"this is a Parquet file. {_SUPPORTED}",
    b"%PDF-": f"this is a PDF document. {_SUPPORTED}",
    b"version https://git-lfs": "this is a Git LFS pointer, not the data. Fetch it with `git lfs pull`",
}


def detect_format(file: InputFile) -> Syntax:
    with file.open() as stream:
        head: bytes = stream.read(_HEAD_BYTES)
    _refuse_other_kinds(file, head)
    head = head.lstrip()
    if re.match(rb"<\?xml\s|<!--|<!DOCTYPE\s|<[\w:.-]+\s[^<>]*\bxmlns\b", head):
        return "rdf"
    if re.match(rb'(\[\s*)?\{\s*("[^"\t]*"\s*:|\})|\[\s*\]\s*$', head):
        return "jsonld"

    suffix = _suffix(file.short_name)
    lines = (line.strip(b" ") for line in head.splitlines())
    first = next((line for line in lines if line.strip() and not line.startswith(b"#")), b"")
    if re.match(rb"\s*(@prefix\s|@base\s|(?i:prefix +\S*: *<|base +<))", first):
        return "ttl" if suffix == "ttl" else "trig"
    if suffix in _TEXT_SYNTAXES:
        return _TEXT_SYNTAXES[suffix]
    if re.match(rb"(<[^<>\t]*>|_:\S+) +(<|a )", first):
        return "nq" if re.search(rb"(?m)^\s*((<[^<>]*>|_:\S+|\".*\"\S*) +){4}\.", head) else "trig"
    if suffix != "tsv" and re.match(rb"(<\w+:[^<>]*>|_:\S+)\t<\w+:[^<>]*>\t.*\.$", first):
        return "nq"
    if b"\t" in head or suffix == "tsv" or not first:
        return "tsv"
    raise file.error(f"the format is not recognised{separator_hint(first)}. {_SUPPORTED}")


def separator_hint(line: bytes) -> str:
    for separator, name in ((b";", "semicolons"), (b"|", "bars"), (b",", "commas"), (b" ", "spaces")):
        if b"\t" not in line and line.count(separator) >= 2:
            return f"; the columns seem to be separated by {name}, and they need tabs"
    return ""


def _refuse_other_kinds(file: InputFile, head: bytes) -> None:
    if not head.strip() and len(head) < _HEAD_BYTES:
        raise file.error("the file is empty")
    for magic, cause in _OTHER_KINDS.items():
        if head.startswith(magic):
            raise file.error(cause)
    if head[257:262] == b"ustar" and b"\0" in head[:257]:
        raise file.error("this is a tar archive. Unpack it first")
    if re.match(rb"(?i)\s*(<\?xml[^>]*>\s*)?(<!doctype html|<html(\s|>(?!\t)))", head):
        raise file.error("this is a web page, not the data. Download the raw file")
    if b"\0" in head[:4]:
        raise file.error("this is binary data, or UTF-16 with no byte-order mark. Save it as UTF-8")


def _suffix(name: str) -> str:
    suffixes = [part for part in name.lower().split(".")[1:] if part not in _COMPRESSED_SUFFIXES]
    return suffixes[-1] if suffixes else ""
