"""Detects from the start of a file whether it is N-Triples, N-Quads, Turtle or TriG."""

import re
from dataclasses import replace

from kbgraph.formats.file_options import File
from kbgraph.formats.rdf.nesting_check import LimitError
from kbgraph.formats.rdf.parser import LINE_BASED, Parser
from kbgraph.formats.tables.headers import header_order

_SAMPLE_LINES = 200
# `<< s p o >>`, as RDF-star wrote it. N-Triples has only `<<( s p o )>>`.
_REIFIED = re.compile(rb"(^|>\s)\s*<<\s*[<_]")


def text_syntax(head: bytes, declared: str | None, *, is_whole: bool, options: File) -> str | None:
    """`declared` is what the extension says. It stands unless the content clearly says otherwise."""
    try:
        return _text_syntax(head, declared, is_whole, options)
    except LimitError:
        return declared or "trig"


def _text_syntax(head: bytes, declared: str | None, is_whole: bool, options: File) -> str | None:
    parser = Parser("nq", options)
    all_lines = head.splitlines()
    lines = [line for line in all_lines[: None if is_whole else -1] if line.strip()[:1] not in (b"", b"#")]
    lines = lines[:_SAMPLE_LINES]
    valid = [line for line in lines if parser.fault_in(line) is None]
    quads = sum(replace(parser, syntax="nt").fault_in(line) is not None for line in valid)
    is_line_based = len(valid) * 2 >= len(lines) > 0

    if declared in LINE_BASED and (is_line_based or not lines):
        if quads * 2 > len(valid) or (quads and declared == "nq"):
            return "nq"
        # A line that is no triple may be a fault, or the start of Turtle's shorthand.
        is_turtle = any(line.rstrip().endswith((b";", b",")) or _REIFIED.search(line) for line in lines)
        return "trig" if is_turtle and _is_turtle(head, is_whole, parser) else declared
    if is_line_based and (quads or (declared is None and len(valid) == len(lines))):
        return "nq" if quads or not declared else declared
    if _is_turtle(head, is_whole, parser):
        return "ttl" if declared == "ttl" and b"{" not in head else "trig"
    if is_line_based:
        return declared or "nq"
    # It is broken RDF, or else a table.
    ends_as_rdf = sum(re.search(rb"""[>"'\s\])][.;,]\s*$|[\[{]\s*$""", line) is not None for line in lines)
    has_tabs = sum(line.strip().count(b"\t") >= 2 for line in lines) * 2 > len(lines)
    if not declared:
        return "trig" if ends_as_rdf * 2 >= len(lines) and not has_tabs else None
    cells = re.split(r"[\t,;|]", lines[0].decode(errors="replace")) if lines else []
    is_table = header_order(cells) or (
        len(cells) >= 3 and not ends_as_rdf and not re.search(rb"<|@|^:", head)
    )
    return None if is_table else declared


def _is_turtle(head: bytes, is_whole: bool, parser: Parser) -> bool:
    count = 0
    try:
        for _ in replace(parser, syntax="trig").checked_quads([head]):
            count += 1
    except SyntaxError as error:
        return not is_whole and (error.lineno or 0) >= len(head.splitlines()) - (count > 0)
    return count > 0
