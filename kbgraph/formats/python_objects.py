"""Reads triples that are already in Python: data frames, rdflib graphs and tuples."""

import logging
from collections.abc import Iterable, Iterator
from numbers import Integral
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.errors import InputError
from kbgraph.formats import terms
from kbgraph.formats.batches import TEXT, Row, link_table, tables_of
from kbgraph.formats.rdf.document import ParseWarnings
from kbgraph.formats.tables.headers import column_of, header_order, title_of, without_directions
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import BLANK_PREFIX


def read_frame(frame: Any) -> Iterator[pa.Table]:
    is_arrow = isinstance(frame, pa.Table | pa.RecordBatch)
    if is_arrow and frame.schema == STATEMENTS:
        yield pa.table(frame)
        return
    titles = [str(title) for title in (frame.column_names if is_arrow else frame.columns)]
    named = without_directions(titles, _first_rows(frame, titles, is_arrow))
    order = header_order(named)
    ends = (column_of(0, titles), column_of(2, titles))
    if order is None and (named != titles or (None not in ends and ends != (0, 2))):
        raise InputError(f"The table has the columns {', '.join(titles)}. Name one of them predicate.")
    if order is None and len(titles) != 3:
        raise InputError(
            f"The table has {len(titles)} columns ({', '.join(titles)}). "
            "Give it three, or name three of them subject, predicate and object."
        )
    columns = [frame.column(at) if is_arrow else frame.iloc[:, at] for at in order or range(3)]
    names = [_names_at_once(column) for column in columns]
    if all(column is not None for column in names):
        yield link_table(*names)
    else:
        cells = (column.to_pylist() if is_arrow else column.tolist() for column in columns)
        yield from read_tuples(zip(*cells, strict=True))


def read_rdflib(graph: Any) -> Iterator[pa.Table]:
    if not hasattr(graph, "quads"):
        yield from read_tuples(graph)
        return
    default = graph.default_graph if hasattr(graph, "default_graph") else graph.default_context
    named = []

    def triples() -> Iterator[tuple[Any, ...]]:
        for *triple, context in graph.quads((None, None, None, None)):
            name = getattr(context, "identifier", context)
            if name is not None and name != default.identifier:
                named.append(name)
            yield tuple(triple)

    yield from read_tuples(triples())
    for warning in ParseWarnings(set(named), len(named)).messages():
        logging.getLogger("kbgraph").warning("The rdflib dataset: %s.", warning)


def read_tuples(triples: Iterable[Any]) -> Iterator[pa.Table]:
    """Text and integers are names. Only rdflib's terms can be literals or blank nodes."""
    try:
        yield from tables_of(_row(triple, number) for number, triple in enumerate(triples, 1))
    except UnicodeEncodeError as error:
        raise InputError(f"The text {error.object[:80]!r} is not valid Unicode.") from error


def _first_rows(frame: Any, titles: list[str], is_arrow: bool) -> list[list[str]]:
    """Empty unless there is a column `Type`, whose values must be looked at."""
    if "type" not in map(title_of, titles):
        return []
    columns = [each.to_pylist() for each in frame[:200].columns] if is_arrow else None
    rows = zip(*columns, strict=True) if columns else frame.head(200).itertuples(index=False)
    return [[str(cell) if isinstance(cell, str | int) else "" for cell in row] for row in rows]


def _names_at_once(column: Any) -> pa.ChunkedArray | None:
    """None if the cells must be looked at one by one."""
    if not isinstance(column, pa.Array | pa.ChunkedArray):
        if column.dtype == object and set(map(type, column)) != {str}:
            return None
        column = pa.array(column)
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if column.null_count or not (pa.types.is_integer(kind) or kind in (pa.string(), TEXT)):
        return None
    names = column.cast(TEXT)
    return names if pc.min(pc.binary_length(names)).as_py() else None


def _row(triple: Any, number: int) -> Row:
    if isinstance(triple, str) or not hasattr(triple, "__len__") or len(triple) != 3:
        raise InputError(f"Triple {number}: expected (subject, predicate, object), but got {triple!r:.200}.")
    subject, predicate, target = triple
    start = _name(subject, "subject", number), _name(predicate, "predicate", number)
    if not hasattr(target, "datatype"):
        return *start, _name(target, "object", number), None, None
    if target.language:
        return *start, *terms.language_literal(str(target), target.language)
    return *start, str(target), terms.name_of(str(target.datatype or terms.XSD_STRING)), None


def _name(value: Any, part: str, number: int) -> str:
    if isinstance(value, str) and len(value) and not hasattr(value, "datatype"):
        text = str(value)
        kind = type(value).__name__
        if kind == "BNode":
            is_own = terms.is_own_blank_label(text)
            return BLANK_PREFIX + text if is_own else terms.blank_node("rdflib", text)
        return terms.name_of(text) if kind == "URIRef" else text
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(value)
    raise InputError(f"Triple {number}: the {part} must be a name or an integer, but it is {value!r:.200}.")
