"""Reads what apoc.export.csv.all writes: one table, with a row for each node and for each relationship."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.property_graphs.attribute_graphs import labels_in
from kbgraph.formats.property_graphs.collector import Section
from kbgraph.formats.property_graphs.property_graph import Labels, Properties
from kbgraph.formats.property_graphs.table_rows import Row, add_rows
from kbgraph.formats.property_graphs.text_values import TYPES, Parse, infer_types, parser_of
from kbgraph.formats.property_graphs.values import storable
from kbgraph.formats.rejected_lines import RejectedLines
from kbgraph.formats.tables.typed_cells import text_of

_OWN_TITLES = ("_id", "_labels", "_start", "_end", "_type")

_Column = tuple[int, str, Parse | None]  # position, key, and how to read it if its type is declared


def is_apoc_header(titles: Sequence[str]) -> bool:
    names = set(_names(titles))
    return names.issuperset(_OWN_TITLES[:2]) or names.issuperset(_OWN_TITLES[2:])


def read_apoc_csv(
    file: InputFile, titles: list[str], rows: Iterator[Row], section: Section, rejects: RejectedLines
) -> Iterator[None]:
    """A row leaves the columns of the other kind empty. Nodes and relationships may each have a `name`."""
    file.found.append("APOC CSV")
    names = _names(titles)
    own = [names.index(title) if title in names else None for title in _OWN_TITLES]
    columns = [_column(at, title) for at, title in enumerate(titles) if at not in own]
    alike: defaultdict[Labels | str, list[Properties]] = defaultdict(list)
    nodes: list[tuple[int, str, Labels, Properties]] = []

    def add(line: int, cells: list[Any]) -> None:
        node_id, listed, start, end, kind = ("" if at is None else text_of(cells[at]).strip() for at in own)
        properties = _properties(cells, columns)
        if start and end and kind:
            alike[kind].append(properties)
            section.add_relationship(("", start), kind, ("", end), properties, line)
        elif node_id:
            alike[labels_in(listed)].append(properties)
            nodes.append((line, node_id, labels_in(listed), properties))
        else:
            raise ValueError("the row has no _id, and lacks _start, _end or _type")

    yield from add_rows(_padded(rows, len(titles), own[2] or len(titles)), len(titles), rejects, add)
    for records in alike.values():
        infer_types(records, {key for _, key, parse in columns if not parse}, is_from_java=True)
    for line, node_id, labels, properties in nodes:
        try:
            section.add_node(("", node_id), labels, properties)
        except ValueError as error:
            rejects.add(line, f"_id {node_id}".encode(), str(error))


def _names(titles: Sequence[str]) -> list[str]:
    """With useTypes, the titles are `_id:id`, `_labels:label` and so on."""
    return [title.lower().removesuffix(":id").removesuffix(":label") for title in titles]


def _column(position: int, title: str) -> _Column:
    key, _, kind = title.rpartition(":")
    return (position, key, parser_of(kind)) if key and kind in TYPES else (position, title, None)


def _padded(rows: Iterator[Row], width: int, split: int) -> Iterator[Row]:
    """Some releases end a node's row before the relationships' properties."""
    for row in rows:
        if split <= len(row.cells) < width and row.cells[0]:
            row.cells.extend([None] * (width - len(row.cells)))
        yield row


def _properties(cells: list[Any], columns: list[_Column]) -> Properties:
    """APOC writes a property that a node lacks as an empty text."""
    properties: Properties = {}
    for at, key, parse in columns:
        if cells[at] is not None and type(cells[at]) is not str:
            properties |= storable({key: cells[at]}, Counter())
        elif cells[at]:
            try:
                properties[key] = parse(cells[at]) if parse else cells[at]
            except ValueError as error:
                raise ValueError(f"{cells[at][:60]!r} in the column {key} cannot be read: {error}") from None
    return properties
