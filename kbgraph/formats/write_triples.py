"""Writes statements as N-Triples, Turtle or TSV. Each reads back as the same statements."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyoxigraph

from kbgraph.errors import InputError
from kbgraph.formats import terms
from kbgraph.formats.batches import TEXT, map_strings
from kbgraph.formats.spreadsheets import is_formula
from kbgraph.formats.tables.column_check import needs_closer_look
from kbgraph.formats.tables.first_row import judge_first_row
from kbgraph.formats.tables.headers import role_of
from kbgraph.formats.tables.notations import is_kgtk_literal
from kbgraph.formats.tables.table_layout import SAMPLE_ROWS, SPACES, TITLE_ROWS
from kbgraph.formats.tables.table_syntax import table_syntax

FORMATS = ("nt", "ttl", "tsv")

# What a TSV reader would trim, or take for a bracket, quote, comment or another format.
_UNSAFE_CELL = re.compile(
    rf'^\.?$|^[\s{SPACES}<"#@{{\[]|^(?i:prefix|base)\s|^_:|^sep=|[\s{SPACES}]\.?$|[\x00-\x1f]'
)


def check_export_format(name: str) -> None:
    if name not in FORMATS:
        raise InputError(f"Unknown export format {name!r}. Choose one of: {', '.join(FORMATS)}.")


def write_statements(
    batches: Iterable[pa.Table], stream: BinaryIO, *, format: str, prefixes: Mapping[str, str]
) -> int:
    """Returns how many were written. Only Turtle uses `prefixes`."""
    check_export_format(format)
    count = 0

    def texts() -> Iterator[bytes]:
        nonlocal count
        rest = iter(batches)
        top: list[pa.Table] = []
        while (
            format == "tsv" and sum(map(len, top)) < SAMPLE_ROWS and (batch := next(rest, None)) is not None
        ):
            top.append(batch)
        if top and _could_be_misread(pa.concat_tables(top)[:SAMPLE_ROWS]):
            yield b"subject\tpredicate\tobject\n"
        for batch in chain(top, rest):
            count += len(batch)
            yield _tsv(batch) if format == "tsv" else _ntriples(batch)

    if format == "ttl":
        _write_turtle(texts(), stream, prefixes)
    else:
        stream.writelines(texts())
    return count


def _ntriples(batch: pa.Table) -> bytes:
    def format_predicate(name: str) -> str:
        return f"<{terms.iri_of(name)}>"

    return _lines(batch, terms.format_entity, format_predicate, terms.format_literal, " ", " .\n")


def _tsv(batch: pa.Table) -> bytes:
    lines = b"\n" + _lines(batch, _name_cell, _name_cell, _literal_cell, "\t", "\n")
    # A reader would take this triple for a repeat of the header.
    return re.sub(rb"\nsubject(?=\tpredicate\tobject\n)", b"\n<subject>", lines)[1:]


def _lines(
    batch: pa.Table,
    entity: Callable[[str], str],
    predicate: Callable[[str], str],
    literal: Callable[[terms.Literal], str],
    separator: str,
    ending: str,
) -> bytes:
    is_literal = pc.is_valid(batch["datatype"]).combine_chunks()
    texts = (column.to_pylist() for column in batch.filter(is_literal).columns[2:])
    literals = pa.array([literal(terms.Literal(*parts)) for parts in zip(*texts, strict=True)], TEXT)
    objects = map_strings(pc.if_else(is_literal, None, batch["object"]), entity).combine_chunks()
    cells = (
        map_strings(batch["subject"], entity),
        map_strings(batch["predicate"], predicate),
        pc.replace_with_mask(objects, is_literal, literals),
    )
    lines: list[str] = pc.binary_join_element_wise(*cells, pa.scalar(separator, TEXT)).to_pylist()
    return ending.join([*lines, ""]).encode()


def _write_turtle(ntriples: Iterable[bytes], stream: BinaryIO, prefixes: Mapping[str, str]) -> None:
    syntax = pyoxigraph.RdfFormat
    quads: Any = (
        quad for text in ntriples for quad in pyoxigraph.parse(text, syntax.N_TRIPLES, lenient=True)
    )
    usable = {
        prefix: namespace
        for prefix, namespace in {"name": terms.NAME_PREFIX, **prefixes}.items()
        if re.fullmatch(r"[A-Za-z][\w-]*", prefix, re.ASCII) and terms.is_valid_iri(namespace)
    }
    pyoxigraph.serialize(quads, stream, syntax.TURTLE, prefixes=usable)


def _could_be_misread(batch: pa.Table) -> bool:
    """Whether a reader could be in doubt about the first rows, unless a header comes first."""
    if not len(batch):
        return False
    rows = [line.split("\t") for line in _tsv(batch).decode().split("\n")[:-1]]
    roles = [[role_of(cell) is not None for cell in row] for row in rows[:TITLE_ROWS]]
    return (
        any(roles[0])
        or any(map(all, roles))
        or judge_first_row(rows[0], [row for row in rows if row != rows[0]]) != "no"
        or needs_closer_look(rows)
        or all(row[2].endswith(".") for row in rows)
        or table_syntax(_tsv(batch)) is not None
    )


def escape_formula(cell: str) -> str:
    """A table's cell, spelled so that in TSV it means the same to kbgraph and is text to a spreadsheet."""
    if not (is_formula(cell) or re.search(r"[\t\r\n]", cell)):
        return cell
    literal = None if cell.endswith('"') else terms.parse_literal(cell)
    return _literal_cell(literal) if literal else _name_cell(cell)


def _name_cell(name: str) -> str:
    is_misread = _UNSAFE_CELL.search(name) or is_formula(name) or is_kgtk_literal(name)
    is_safe = not is_misread and unicodedata.is_normalized("NFC", name)
    return name if is_safe else f"<{terms.name_as_urn(name)}>"


def _literal_cell(literal: terms.Literal) -> str:
    cell = terms.format_literal(literal)
    if cell.endswith('"'):
        cell += "^^xsd:string"
    text, _, annotation = cell.rpartition('"')
    if not unicodedata.is_normalized("NFC", text):
        text = "".join(letter if letter.isascii() else f"\\U{ord(letter):08X}" for letter in text)
    if is_formula(literal.text):
        # A spreadsheet takes the quotes off, so the first character is written as an escape.
        text = re.sub(r'^"([^\\])', lambda found: f'"\\u{ord(found[1]):04X}', text)
    return f'{text}"{annotation}'
