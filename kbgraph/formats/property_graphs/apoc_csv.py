"""Reads what apoc.export.csv.all writes: one table, with a row for each node and for each relationship."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.property_graphs.attribute_graphs import labels_in
from kbgraph.formats.property_graphs.collector import Section
from kbgraph.formats.property_graphs.property_graph import Labels, Properties
from kbgraph.formats.property_graphs.table_rows import Row, add_rows
from kbgraph.formats.property_graphs.text_values import TYPES, Parse, infer_types, parser_of
from kbgraph.formats.rejected_lines import RejectedLines

_OWN_TITLES = ("_id", "_labels", "_start", "_end", "_type")

_Column = tuple[int, str, Parse | None]  # position, key, and how to read it if its type is declared


def is_apoc_header(titles: Sequence[str]) -> bool:
    names = _names(titles)
    return names[:2] == ["_id", "_labels"] or names[:3] == ["_start", "_end", "_type"]


def read_apoc_csv(
    file: InputFile, titles: list[str], rows: Iterator[Row], section: Section, rejects: RejectedLines
) -> Iterator[None]:
    """The nodes' columns come before `_start`, and those of the relationships after `_type`."""
    file.found.append("APOC CSV")
    names = _names(titles)
    has_nodes = names[0] == "_id"
    split = next((at for at in range(len(names)) if names[at : at + 3] == list(_OWN_TITLES[2:])), len(names))
    of_nodes = [_column(at, titles[at]) for at in range(2 * has_nodes, split)]
    of_relationships = [_column(at, titles[at]) for at in range(split + 3, len(titles))]
    alike: defaultdict[Labels | str, list[Properties]] = defaultdict(list)
    nodes: list[tuple[int, str, Labels, Properties]] = []

    def add(line: int, cells: list[Any]) -> None:
        if has_nodes and cells[0]:
            labels = labels_in(cells[1])
            alike[labels].append(_properties(cells, of_nodes))
            nodes.append((line, str(cells[0]), labels, alike[labels][-1]))
            return
        start, end, kind = cells[split : split + 3] or (None, None, None)
        if not (start and end and kind):
            raise ValueError("the row has no _id, and lacks _start, _end or _type")
        alike[kind].append(_properties(cells, of_relationships))
        section.add_relationship(("", str(start)), str(kind), ("", str(end)), alike[kind][-1], line)

    yield from add_rows(_padded(rows, len(titles), split), len(titles), rejects, add)
    for owner, records in alike.items():
        columns = of_nodes if isinstance(owner, tuple) else of_relationships
        infer_types(records, {key for _, key, parse in columns if not parse}, is_from_java=True)
    for line, node_id, labels, properties in nodes:
        try:
            section.add_node(("", node_id), labels, properties)
        except ValueError as error:
            rejects.add(line, f"_id {node_id}".encode(), str(error))


def _names(titles: Sequence[str]) -> list[str]:
    """With useTypes, the titles are `_id:id`, `_labels:label` and so on."""
    return [title.removesuffix(":id").removesuffix(":label") for title in titles]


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
    properties = {}
    for at, key, parse in columns:
        if cells[at]:
            try:
                properties[key] = parse(cells[at]) if parse else cells[at]
            except ValueError as error:
                raise ValueError(f"{cells[at][:60]!r} in the column {key} cannot be read: {error}") from None
    return properties
