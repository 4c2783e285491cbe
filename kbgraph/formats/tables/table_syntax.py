"""Recognises the tables that are not plain delimited text: JSON, SPARQL's XML, tuples and drawn tables."""

import re

_SCALAR = rb'(?:"(?:[^"\\\r\n]|\\.)*"|-?\d[\d.eE+-]*)'
_JSON_ARRAYS = re.compile(rb"(\[\s*)?\[\s*%s\s*,\s*%s\s*[,\]]" % (_SCALAR, _SCALAR))
_SPARQL_JSON = re.compile(rb'"head"\s*:\s*\{[^{}]*"vars"\s*:|\A\{\s*"results"\s*:\s*\{[^{}]*"bindings"\s*:')
_SPARQL_XML = re.compile(rb"<(\w+:)?sparql\s[^<>]*http://www\.w3\.org/2005/sparql-results#")
_SINGLE_QUOTED = r"'(?:[^'\\]|\\.|'')*'"
_TUPLE = re.compile(
    rf"\[?\s*\((?=[^,]*,[^,]*,).*\)[\s,;.\]]*|\[?\s*\[(?=[^,]*,[^,]*,).*\][\s,;.\]]*|({_SINGLE_QUOTED}\s*,\s*){{2}}{_SINGLE_QUOTED}"
)
# `(a),b,(c)` is a row of CSV, and `[ <p> 1, 2, 3 ]` is Turtle.
_NO_TUPLE = re.compile(r"\([^(,]*\)|\[[^\[,]*\]|[\[(]\s*(a\s+|\S+\s+)?<[^<>]*>\s+[^\s,]|\[\s*a\s+<")
# A line across a table, as Markdown, psql, cypher-shell, Jena and the Neo4j Browser draw it.
RULER = re.compile(r"(?=(?:[^-=─═━]*+[-=─═━]){3})[-=+|: \t\u2500-\u257f]+")
BARS = "|│┃║"
SYNTAXES = ("json-table", "sparql-xml", "tuples", "drawn-table")


def table_syntax(head: bytes) -> str | None:
    """The kind of table that starts with `head`, if it needs a reader of its own."""
    if _JSON_ARRAYS.match(head) or (head.startswith(b"{") and _SPARQL_JSON.search(head)):
        return "json-table"
    if head.startswith(b"<") and _SPARQL_XML.search(head[:2000]):
        return "sparql-xml"
    if re.match(rb"(\[\s*)?\{", head):
        return None  # JSON-LD, or objects as rows: their keys decide
    lines = [line.strip() for line in head[:8000].decode(errors="replace").splitlines()[:40] if line.strip()]
    rows = [line for line in lines if not line.startswith("#") and line not in "[]"]
    if rows and rows[0][0] in "(['" and sum(map(_is_tuple, rows)) * 2 > len(rows):
        return "tuples"
    if any(line.startswith(("@prefix", "PREFIX", "<")) or '"""' in line for line in rows[:1]):
        return None
    for at, line in enumerate(lines):
        if RULER.fullmatch(line) and _is_drawn(line, lines[max(at - 1, 0) : at + 2]):
            return "drawn-table"
    return None


def _is_tuple(line: str) -> bool:
    return "\t" not in line and bool(_TUPLE.fullmatch(line)) and not _NO_TUPLE.match(line)


def _is_drawn(ruler: str, around: list[str]) -> bool:
    others = [line for line in around if line != ruler]
    if any(sum(map(line.count, BARS)) >= 2 for line in others):
        return True
    return bool(re.fullmatch(r"-{2,}( +-{2,}){2,}", ruler)) and not any("\t" in line for line in others)
