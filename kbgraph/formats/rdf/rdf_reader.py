"""Reads an RDF file as statements, or raises an error that names the line and the cause."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.errors import InputError
from kbgraph.formats.input_file import InputFile
from kbgraph.formats.rdf.bad_lines import bad_lines, bad_turtle_lines
from kbgraph.formats.rdf.document import Document, ParseWarnings, with_plain_names
from kbgraph.formats.rdf.nesting_check import LimitError
from kbgraph.formats.rdf.ntriples import split_simple_lines
from kbgraph.formats.rdf.parser import FORMATS, LINE_BASED, PLACEHOLDER_BASE, Parser, cause_of
from kbgraph.formats.rejected_lines import RejectedLines

_BLOCK_BYTES = 1 << 24
_MAX_TERM_BYTES = 1 << 24
_HUGE_TERM = (
    "a literal or an IRI is longer than 16 MiB, the most that the RDF parser takes, or is never closed. "
    "No option raises that limit: shorten the text, or leave its triple out"
)
_RELATIVE_PREFIX = rb"(?im)^\s*@?(prefix\s+\S*:|base)\s*<[^:>]*>"


def read_rdf(file: InputFile, syntax: str, rejects: RejectedLines) -> Iterator[pa.Table]:
    # Without an extension to go by, each syntax is read as its superset.
    is_guess = not file.options.format and f".{syntax}" not in file.short_name.lower()
    title = {"trig": "Turtle or TriG", "nq": "N-Triples or N-Quads"}.get(syntax) if is_guess else None
    title = title or FORMATS[syntax].name
    file.found.append(title)
    warnings = ParseWarnings()
    read = _read_lines if syntax in LINE_BASED else _read_document
    try:
        for batch in read(file, syntax, title, warnings, rejects):
            if (pc.max(pc.binary_length(batch["object"])).as_py() or 0) > file.options.max_line:
                raise LimitError("line", None)
            yield batch
    except LimitError as error:
        if error.limit == "nesting":
            cause = f"brackets are nested more than {file.options.max_nesting:,} deep"
        else:
            cause = f"a literal is longer than {file.options.max_line:,} bytes, or is never closed"
            _refuse_huge_term(file, syntax, error.line)
        raise file.beyond(error.limit, cause, error.line) from None
    except InputError as error:
        if "--limit line=" in str(error):
            _refuse_huge_term(file, syntax, _longest_line(file))
        raise
    except MemoryError as error:
        if "buffer" not in str(error):
            raise
        raise file.error(_HUGE_TERM, _longest_line(file)) from None
    for warning in warnings.messages():
        file.warn(warning)


def _refuse_huge_term(file: InputFile, syntax: str, line: int | None) -> None:
    """Raising the limit on a line is no help if the parser would then stop at its own."""
    if syntax == "rdf":
        return
    roomy = copy(file)
    roomy.options = replace(file.options, max_line=2 * _MAX_TERM_BYTES)
    pieces = roomy.chunks()
    if syntax in LINE_BASED:
        # Simple lines never reach the parser, and may be of any length.
        pieces = (split_simple_lines(block)[1] + b"\n" for block in roomy.blocks())
    try:
        deque(Parser(syntax, roomy.options, PLACEHOLDER_BASE).quads(pieces), maxlen=0)
    except LimitError as error:
        if error.limit == "line":
            raise file.error(_HUGE_TERM, line or error.line) from None
    except MemoryError as error:
        if "buffer" not in str(error):
            raise
        raise file.error(_HUGE_TERM, line or _longest_line(file)) from None
    except (SyntaxError, InputError):
        pass


def _longest_line(file: InputFile) -> int | None:
    """The number of the first line that could hold too long a term."""
    number = 1
    length = 0
    for chunk in file.chunks():
        end = chunk.find(b"\n")
        if length + (len(chunk) if end < 0 else end) > _MAX_TERM_BYTES:
            return number
        length = length + len(chunk) if end < 0 else len(chunk) - chunk.rfind(b"\n")
        number += chunk.count(b"\n")
    return None


def _read_lines(
    file: InputFile, syntax: str, title: str, warnings: ParseWarnings, rejects: RejectedLines
) -> Iterator[pa.Table]:
    parser = Parser(syntax, file.options, is_strict=file.options.strict)
    document = Document(file, parser)

    def statements(block: bytes) -> pa.Table:
        found = ParseWarnings()
        simple, other_lines = split_simple_lines(block)
        table = pa.concat_tables([with_plain_names(simple), *document.tables([other_lines, b"\n"], found)])
        warnings.include(found)
        return table

    for first, block in file.numbered_blocks(_BLOCK_BYTES):
        block = block.rstrip(b"\x1a")
        try:
            table = statements(block)
        except LimitError as error:
            lines = list(enumerate(block.splitlines(), first))
            number = max(lines, key=lambda line: line[1].count(b"<<") + line[1].count(b"("))[0]
            raise LimitError(error.limit, number) from None
        except SyntaxError:
            # Files that were joined with `cat` have a byte-order mark in the middle.
            texts = [text.removeprefix(b"\xef\xbb\xbf") for text in block.splitlines(keepends=True)]
            for number, text, cause in bad_lines(parser, list(enumerate(texts, first))):
                rejects.add(number, text, f"not valid {title}: {cause}")
                texts[number - first] = b"\n"
            try:
                table = statements(b"".join(texts))
            except SyntaxError as error:
                raise file.error(
                    f"not valid {title} at or below this line: {cause_of(error)}", first
                ) from error
        yield table


def _read_document(
    file: InputFile, syntax: str, title: str, warnings: ParseWarnings, rejects: RejectedLines
) -> Iterator[pa.Table]:
    options = file.options
    needs_base = syntax in ("ttl", "trig") and re.search(_RELATIVE_PREFIX, file.head())
    parser = Parser(syntax, options, options.base or (PLACEHOLDER_BASE if needs_base else None))
    # --strict only judges: the statements are the same with and without it.
    judge = (
        replace(parser, is_strict=True, base=options.base or PLACEHOLDER_BASE) if options.strict else parser
    )
    skipped: set[int] = set()
    if options.skip_bad and syntax in ("ttl", "trig") and not _is_valid(judge, file.chunks()):
        for number, text, cause in bad_turtle_lines(judge, enumerate(file.lines(), 1)):
            rejects.add(number, text, f"not valid {title}: {cause}")
            skipped.add(number)

    def pieces(given: Iterable[bytes]) -> Iterable[bytes]:
        if syntax == "rdf":
            from kbgraph.formats.rdf.xml import plain_xml

            return plain_xml(file, given)
        if skipped:
            return (b"\n" if number in skipped else line for number, line in enumerate(file.lines(), 1))
        return given

    try:
        if options.strict:
            deque(judge.quads(pieces(file.chunks())), maxlen=0)
        yield from Document(file, parser).tables(pieces(file.chunks()), warnings)
    except SyntaxError as error:
        if "LoadDocumentCallback" in error.msg:
            raise _remote_context_error(file) from error
        line = error.lineno or (file.line_with(error.text) if error.text else None)
        if line is None:
            feed = _LineReader(file)
            line = None if _is_valid(judge, pieces(feed)) else feed.line
        advice = ""
        if syntax in ("ttl", "trig"):
            advice = ". To leave out bad lines, add --skip-bad"
        if options.skip_bad:
            advice = ". --skip-bad cannot leave out a part of XML, of JSON or of a graph in braces"
        raise file.error(f"not valid {title}: {cause_of(error).rstrip('.')}{advice}", line) from error


def _is_valid(parser: Parser, pieces: Iterable[bytes]) -> bool:
    try:
        deque(parser.checked_quads(pieces), maxlen=0)
    except SyntaxError:
        return False
    return True


class _LineReader:
    """Hands out at most a line at a time, which shows where a parser without positions stopped."""

    def __init__(self, file: InputFile) -> None:
        self.line = 1
        self._file = file

    def __iter__(self) -> Iterator[bytes]:
        ended = False
        for chunk in self._file.chunks():
            for piece in chunk.splitlines(keepends=True):
                self.line += ended
                ended = piece.endswith((b"\n", b"\r"))
                yield piece


def _remote_context_error(file: InputFile) -> InputError:
    text = b"".join(file.chunks()).decode(errors="replace")
    found = re.search(r'"@(?:context|import)"\s*:\s*(?:\[\s*(?:\{[^{}]*\}\s*,\s*)*)?"([^"]*)"', text)
    context = f"the context {found[1]}" if found else "a context"
    return file.error(
        f"{context} is in another document, and kbgraph opens none. Copy its content into the file",
        text.count("\n", 0, found.start(1)) + 1 if found else None,
    )
