"""Finds the lines of an RDF file that do not parse, for error messages and --skip-bad.

A parser that goes on after an error swallows good lines, so parts of the file are parsed alone.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from kbgraph.formats.rdf.parser import Parser

Line = tuple[int, bytes]
Fault = tuple[int, bytes, str]

_GROUP = 256
_MAX_STATEMENT_LINES = 10_000  # lines
_MAX_LINES_TRIED = 200
_DIRECTIVE = re.compile(rb"\s*(@prefix\s|@base\s|(?i:prefix|base)\s[^<]*<[^<>]*>\s*(#.*)?$)")
_ENDS_STATEMENT = re.compile(rb"""\.\s*(#[^"'>]*)?$""")
_GRAPH_BRACE = re.compile(rb"^\s*[{}]|[{}]\s*$")


def bad_lines(parser: Parser, lines: Sequence[Line]) -> Iterator[Fault]:
    """For N-Triples and N-Quads."""
    for start in range(0, len(lines), _GROUP):
        group = lines[start : start + _GROUP]
        if parser.fault_in(_joined(group)):
            for number, text in group:
                if cause := parser.fault_in(text):
                    yield number, text, cause.replace("end of file", "end of line")


def bad_turtle_lines(parser: Parser, lines: Iterable[Line]) -> Iterator[Fault]:
    """A statement loses just its bad line if the rest stands without it, and else all its lines.

    It stops at the first graph in braces, inside which no part can be tried alone.
    """
    directives = b""
    statements = _statements(lines)
    while group := list(islice(statements, _GROUP)):
        is_clean = not parser.fault_in(directives + b"".join(map(_joined, group)))
        for statement in group:
            text = _joined(statement)
            if not is_clean and (cause := parser.fault_in(directives + text)):
                if any(_GRAPH_BRACE.search(line) for _, line in statement):
                    return
                at_fault = _lines_at_fault(parser, directives, statement)
                yield from ((number, line, cause) for number, line in at_fault)
                text = _joined(line for line in statement if line not in at_fault)
            if _DIRECTIVE.match(text):
                directives += text


def _lines_at_fault(parser: Parser, directives: bytes, statement: list[Line]) -> list[Line]:
    filled = [line for line in statement if line[1].strip()[:1] not in (b"", b"#")]
    if not any(text.rstrip().endswith((b";", b",")) for _, text in filled):
        # One triple a line, some of which have lost their end.
        bad = [line for line in filled if parser.fault_in(directives + line[1])]
        if not parser.fault_in(directives + _joined(line for line in filled if line not in bad)):
            return bad
    for at in range(min(len(filled), _MAX_LINES_TRIED)):
        # Without a line that opens or closes something, the others would say something else.
        is_inner = at > 0 and filled[at][1].rstrip()[-1:] == filled[at - 1][1].rstrip()[-1:]
        is_stray = at == 0 and not filled[0][1].rstrip().endswith((b";", b","))
        if (is_inner or is_stray) and not parser.fault_in(
            directives + _joined(filled[:at] + filled[at + 1 :])
        ):
            return [filled[at]]
    return filled


def _statements(lines: Iterable[Line]) -> Iterator[list[Line]]:
    statement: list[Line] = []
    in_long_string = False
    for line in lines:
        text = line[1]
        is_comment = not in_long_string and text.strip()[:1] in (b"", b"#")
        if is_comment and not statement:
            continue
        statement.append(line)
        if not is_comment:
            in_long_string ^= (text.count(b'"""') + text.count(b"'''")) % 2 == 1
            is_end = _ENDS_STATEMENT.search(text) or (len(statement) == 1 and _DIRECTIVE.match(text))
            if (is_end and not in_long_string) or len(statement) >= _MAX_STATEMENT_LINES:
                yield statement
                statement = []
                in_long_string = False
    if statement:
        yield statement


def _joined(lines: Iterable[Line]) -> bytes:
    return b"".join(text for _, text in lines)
