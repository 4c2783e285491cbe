"""Reads tables in JSON: rows as arrays or as objects, one a line or in one list, and SPARQL's results."""

import json
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import pyarrow as pa

from kbgraph.errors import InputError
from kbgraph.formats.input_file import InputFile
from kbgraph.formats.rdf.nesting_check import LimitError, check_nesting
from kbgraph.formats.rejected_lines import RejectedLines
from kbgraph.formats.tables.headers import header_order
from kbgraph.formats.tables.sparql_results import term_of
from kbgraph.formats.tables.table_layout import SAMPLE_ROWS, Record, trim_cells
from kbgraph.formats.tables.text_lines import text_lines
from kbgraph.formats.tables.typed_cells import statements_of_table, text_of

# Numbers stay as they are written.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: None)
_SURROGATE = re.compile("[\ud800-\udfff]")

Rows = Iterator[tuple[int, Any]]


def read_json_table(file: InputFile, rejects: RejectedLines) -> Iterator[pa.Table]:
    _check_limits(file)
    titles: list[str] = []
    if _has_row_per_line(file):
        file.found.append("JSON lines")
        rows = _line_rows(file, rejects)
    else:
        file.found.append("JSON")
        rejects.unit = "row"
        titles, listed = _table_in(file, _document(file))
        rows = enumerate(listed, 1)
    top = list(islice(rows, SAMPLE_ROWS))
    if top and isinstance(top[0][1], dict):
        titles = list(dict.fromkeys(key for _, row in top if isinstance(row, dict) for key in row))
        if sum(any(_cell(row.get(title)) for _, row in top if isinstance(row, dict)) for title in titles) < 3:
            raise _no_table_error(file)
    header = Record(0, list(map(_cell, titles))) if titles else None
    yield from statements_of_table(file, _records(chain(top, rows), titles, rejects), rejects, header)


def _check_limits(file: InputFile) -> None:
    options = file.options
    try:
        for _ in check_nesting(
            file.chunks(), is_json=True, deepest=options.max_nesting, longest=options.max_line
        ):
            pass
    except LimitError as error:
        cause = f"brackets are nested more than {options.max_nesting:,} deep"
        if error.limit == "line":
            cause = f"a text is longer than {options.max_line:,} bytes, or is never closed"
        raise file.beyond(error.limit, cause, error.line) from None


def _has_row_per_line(file: InputFile) -> bool:
    first = file.head().lstrip().splitlines()[0].decode(errors="replace")
    try:
        row = _DECODER.decode(first.rstrip(", \t"))
    except (ValueError, RecursionError):
        return False
    return (
        sum(not isinstance(cell, list | dict) for cell in (row.values() if isinstance(row, dict) else row))
        > 1
    )


def _line_rows(file: InputFile, rejects: RejectedLines) -> Rows:
    for number, line in text_lines(file):
        if line.strip():
            try:
                yield number, _DECODER.decode(line.rstrip(", \t"))
            except (ValueError, RecursionError) as error:
                rejects.add(
                    number, line.encode(), f"not valid JSON: {getattr(error, 'msg', 'nested too deeply')}"
                )


def _document(file: InputFile) -> Any:
    data = b"".join(file.chunks()).rstrip(b"\x1a")
    try:
        try:
            return _DECODER.decode(data.decode())
        except UnicodeDecodeError as error:
            if not file.is_western:
                cause = "the text is not valid UTF-8. Name its encoding with --encoding"
                raise file.error(cause, data.count(b"\n", 0, error.start) + 1) from None
            return _DECODER.decode(data.decode("cp1252"))
    except json.JSONDecodeError as error:
        raise file.error(f"not valid JSON: {error.msg}", error.lineno) from None
    except RecursionError:
        raise file.error("the JSON is nested too deeply") from None


def _table_in(file: InputFile, document: Any) -> tuple[list[str], list[Any]]:
    """The titles, unless the rows have them or there are none, and the rows."""
    if isinstance(document, list):
        return [], document
    match document:
        case {"head": {"vars": list(variables)}, "results": {"bindings": list(bindings)}}:
            file.found[-1] = "SPARQL results in JSON"
            names = list(map(str, variables))
            rows = [
                [_term(row.get(name)) for name in names] if isinstance(row, dict) else row for row in bindings
            ]
            return [f"?{name}" for name in names], rows
        case {"columns": list(titles), "data": list(rows)}:  # pandas, with orient="split"
            return list(map(str, titles)), rows
        case {"schema": {"fields": list()}, "data": list(rows)}:  # and with orient="table"
            return [], rows
    values = list(document.values())
    tables = [each for each in values if isinstance(each, list) and each and isinstance(each[0], list | dict)]
    if len(tables) == 1:
        if others := [
            key for key, each in document.items() if each is not tables[0] and isinstance(each, list) and each
        ]:
            file.warn(f"{len(others)} other list(s) are left out: {', '.join(others)[:300]}")
        return [], tables[0]
    if len(values) >= 3 and not tables:
        # One entry for each column, as pandas writes by default.
        if all(isinstance(each, dict) and each.keys() == values[0].keys() for each in values):
            if all(map(str.isdecimal, document)) and not all(map(str.isdecimal, values[0])):
                return [], values  # or one for each row, with orient="index"
            if header_order(list(values[0])) and not header_order(list(document)):
                return [], values
            return list(document), [[each[key] for each in values] for key in values[0]]
        if all(isinstance(each, list) and len(each) == len(values[0]) for each in values):
            return list(document), [list(row) for row in zip(*values, strict=True)]
        if not any(isinstance(each, list | dict) for each in values):
            return [], [document]
    raise _no_table_error(file)


def _no_table_error(file: InputFile) -> InputError:
    return file.error(
        "this is JSON, but not JSON-LD, as it has no @context, and not one list of triples. "
        'Write each triple as {"subject": …, "predicate": …, "object": …}, or add a @context'
    )


def _records(rows: Rows, titles: list[str], rejects: RejectedLines) -> Iterator[Record]:
    for number, row in rows:
        values = [row.get(title) for title in titles] if isinstance(row, dict) else row
        cells = trim_cells(list(map(_cell, values))) if isinstance(values, list) else []
        if cells:
            yield Record(number, cells)
        elif row:
            rejects.add(number, json.dumps(row).encode(), "this is not a row of names like those around it")


def _cell(value: Any) -> str:
    """A list or an object is no name, and counts as empty. So does text that is not valid Unicode."""
    if isinstance(value, list | dict) or (isinstance(value, str) and _SURROGATE.search(value)):
        return ""
    return text_of(value)


def _term(binding: Any) -> str:
    match binding:
        case {"type": str(kind), "value": str(value)} if not _SURROGATE.search(value):
            return term_of(kind, value, str(binding.get("datatype", "")), str(binding.get("xml:lang", "")))
    return ""
