"""Parses JSON that holds records, as lines or as one document, within the limits on size and nesting."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.rejected_lines import RejectedLines

_BLOCK_BYTES = 1 << 20
_SURROGATE = re.compile(rb"\\u[dD][89a-fA-F]")


def is_json_lines(file: InputFile) -> bool:
    """A document may be all on one line too, but it starts with a list."""
    head = file.head().lstrip()
    if re.match(rb'\[|\{\s*"(nodes|rels)"\s*:\s*[\[{]', head):
        return bool(re.match(rb"\{[^\n]*\}\s*\n\{", head))
    return bool(re.match(rb"[^\r\n]*(\}[ \t]*[\r\n]|\Z)|[^\r\n]*[\r\n]+\{", head))


def read_json_records(
    file: InputFile,
    rejects: RejectedLines,
    records_in: Callable[[Any], list[Any]],
    add: Callable[[Any, int], None],
) -> Iterator[None]:
    """Calls `add` with each record and its number. Both functions refuse a value with a ValueError.

    Yields now and then, so that progress can be shown.
    """
    if is_json_lines(file):
        yield from _read_lines(file, rejects, records_in, add)
        return
    rejects.unit = "record"
    try:
        records = records_in(_document(file))
    except ValueError as error:
        raise file.error(str(error)) from None
    for number, record in enumerate(records, 1):
        try:
            add(record, number)
        except ValueError as error:
            rejects.add(number, json.dumps(record).encode(), str(error))


def _read_lines(
    file: InputFile,
    rejects: RejectedLines,
    records_in: Callable[[Any], list[Any]],
    add: Callable[[Any, int], None],
) -> Iterator[None]:
    decode = json.JSONDecoder().decode
    deepest = file.options.max_nesting
    for first, block in file.numbered_blocks(_BLOCK_BYTES):
        has_surrogates = _SURROGATE.search(block)
        for number, line in enumerate(block.splitlines(), first):
            if not line or line.isspace():
                continue
            if len(line) > deepest and line.count(b"{") + line.count(b"[") > deepest:
                _check_limits(file, line, number)
            try:
                value = decode(_decoded(file, line))
                if has_surrogates:
                    _check_characters(value)
                for record in records_in(value):
                    add(record, number)
            except RecursionError:
                raise file.error("the JSON is nested too deeply", number) from None
            except ValueError as error:
                rejects.add(number, line, _cause(error))
        yield


def _document(file: InputFile) -> Any:
    text = b"".join(file.chunks())
    _check_limits(file, text, 1)
    try:
        value = json.loads(_decoded(file, text))
        if _SURROGATE.search(text):
            _check_characters(value)
    except RecursionError:
        raise file.error("the JSON is nested too deeply") from None
    except UnicodeDecodeError as error:
        raise file.error(_cause(error), text.count(b"\n", 0, error.start) + 1) from None
    except ValueError as error:
        raise file.error(_cause(error), getattr(error, "lineno", None)) from None
    return value


def _decoded(file: InputFile, text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        if not file.is_western:
            raise
        return text.decode("cp1252")


def _check_limits(file: InputFile, text: bytes, first_line: int) -> None:
    from kbgraph.formats.rdf.nesting_check import LimitError, check_nesting

    options = file.options
    size = min(_BLOCK_BYTES, options.max_line)
    pieces = (text[start : start + size] for start in range(0, len(text), size))
    try:
        for _ in check_nesting(pieces, is_json=True, deepest=options.max_nesting, longest=options.max_line):
            pass
    except LimitError as error:
        cause = f"brackets are nested more than {options.max_nesting:,} deep"
        if error.limit == "line":
            cause = f"a text is longer than {options.max_line:,} bytes, or is never closed"
        raise file.beyond(error.limit, cause, first_line + (error.line or 1) - 1) from None


def _check_characters(value: Any) -> None:
    try:
        json.dumps(value, ensure_ascii=False).encode()
    except UnicodeEncodeError:
        raise ValueError("a \\u escape is half of a character") from None


def _cause(error: ValueError) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"the JSON is broken or cut short at column {error.colno} ({error.msg.removesuffix(' at')})"
    if isinstance(error, UnicodeDecodeError):
        return "the text is not valid UTF-8. Name its encoding with --encoding"
    return str(error)
