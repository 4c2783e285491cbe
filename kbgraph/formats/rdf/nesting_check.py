"""Checks Turtle and JSON before parsing: deep nesting crashes the parser, and it misses open quotes."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate

from kbgraph.formats.input_file import count_line_ends

# Each pattern skips to the next bracket. Where it cannot, it captures all the rest: a token that is
# either broken or continued in the next piece.
_TURTLE = re.compile(
    rb"""(?:[^"'<>\#\\\[\](){}]++
      | <[^<>\r\n]*+> | <(?=[^<>\r\n]++[<\r\n]|[\r\n]) | >(?=[^>]) | \#[^\r\n]*+[\r\n] | \\.
      | "{3}(?:[^"\\]++|\\.|"(?!""))*+"{3} | "(?!"")(?:[^"\\\r\n]++|\\.)*+"(?=.)
      | '{3}(?:[^'\\]++|\\.|'(?!''))*+'{3} | '(?!'')(?:[^'\\\r\n]++|\\.)*+'(?=.)
    )*+(<<|>>|[\[\](){}]|.*)""",
    re.DOTALL | re.VERBOSE,
)
_JSON = re.compile(rb'(?:[^"\[\]{}]++|"(?:[^"\\]++|\\.)*+")*+([\[\]{}]|.*)', re.DOTALL)
_OPEN_STRING = re.compile(
    rb"""(?:"(?!"")(?:[^"\\\r\n]++|\\.)*+|'(?!'')(?:[^'\\\r\n]++|\\.)*+)[\r\n]""", re.DOTALL
)
_DEPTH_CHANGE = {
    **dict.fromkeys((b"[", b"(", b"{", b"<<"), 1),
    **dict.fromkeys((b"]", b")", b"}", b">>"), -1),
}


class LimitError(Exception):
    """The text is nested too deeply, or a token is too long. `limit` says which."""

    def __init__(self, limit: str, line: int | None) -> None:
        self.limit = limit
        self.line = line


def check_nesting(pieces: Iterable[bytes], *, is_json: bool, deepest: int, longest: int) -> Iterator[bytes]:
    """Hands on each piece once it is found safe. Raises LimitError or SyntaxError."""
    pattern = _JSON if is_json else _TURTLE
    depth = 0
    line = 1
    rest = b""
    for piece in pieces:
        text = rest + piece
        tokens = [token for token in pattern.findall(text) if token]
        rest = tokens.pop() if tokens and tokens[-1] not in _DEPTH_CHANGE else b""
        depths = list(accumulate(map(_DEPTH_CHANGE.__getitem__, tokens), initial=depth))
        if max(depths) > deepest:
            count = next(at for at, each in enumerate(depths) if each > deepest)
            place = next(found for at, found in enumerate(pattern.finditer(text), 1) if at == count)
            raise LimitError("nesting", line + count_line_ends(text[: place.end()]))
        depth = depths[-1]
        line += count_line_ends(text[: len(text) - len(rest)])
        if not is_json and _OPEN_STRING.match(rest):
            # The parser may have an earlier fault to report.
            yield piece[: max(len(piece) - len(rest), 0)]
            raise SyntaxError("a quote is not closed in its line", (None, line, 1, None))
        if len(rest) > longest:
            raise LimitError("line", line)
        yield piece
