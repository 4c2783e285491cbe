"""Reads plain tables: one of records, with a node in each row, and one of edges beside it."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.property_graphs.attribute_graphs import Edge, Node, add_edges, plain_title, take_labels
from kbgraph.formats.property_graphs.collector import DEFAULT_LABEL, Section
from kbgraph.formats.property_graphs.file_names import (
    label_from_name,
    names_nodes,
    telling_words,
    type_from_name,
)
from kbgraph.formats.property_graphs.json_values import read_json_records
from kbgraph.formats.property_graphs.property_graph import Properties
from kbgraph.formats.property_graphs.table_rows import Row, add_rows
from kbgraph.formats.property_graphs.text_values import infer_types
from kbgraph.formats.property_graphs.values import storable
from kbgraph.formats.rejected_lines import RejectedLines
from kbgraph.formats.tables.typed_cells import text_of

_END_NAMES = (
    *(("subject", "object"), ("head", "tail"), ("node1", "node2"), ("entity1", "entity2"), ("x", "y")),
    *(("source", "target"), ("source", "destination"), ("src", "dst"), ("src", "tgt"), ("src", "dest")),
    *(("from", "to"), ("start", "end")),
)
# The titles of an edge's two ends, best first. `x` and `y` alone are coordinates.
_ENDS = [
    (source + suffix, target + suffix)
    for suffix in ("id", "nodeid", "index", "", "node", "name")
    for source, target in _END_NAMES
    if suffix or source != "x"
]
_IDS = (
    "id",
    "nodeindex",
    "nodeid",
    "vertexid",
    "entityid",
    "identifier",
    "uuid",
    "key",
    "uri",
    "iri",
    "node",
)


def end_columns(titles: Sequence[str], chosen: Sequence[str | int] | None = None) -> tuple[int, int] | None:
    """The positions of an edge's source and target. `chosen` is what --columns gave."""
    if chosen and {chosen[0], chosen[2]} <= set(titles):
        return titles.index(str(chosen[0])), titles.index(str(chosen[2]))
    plain = list(map(plain_title, titles))
    pairs = ((source, target) for source, target in _ENDS if source in plain and target in plain)
    return next(((plain.index(source), plain.index(target)) for source, target in pairs), None)


def id_column(titles: Sequence[str], name: str) -> int | None:
    """The position of the column by which edges most likely refer to the rows of the file `name`."""
    plain = list(map(plain_title, titles))
    stem = "".join(telling_words(name)).lower()
    wanted = (*_IDS, stem + "id", stem.removesuffix("s") + "id")
    if found := next((title for title in wanted if title in plain), None):
        return plain.index(found)
    is_first = plain and (plain[0] in ("name", "title") or re.search("([a-z]I[dD]|[_ ](id|ID))$", titles[0]))
    return 0 if is_first or names_nodes(name) else None


def check_header(file: InputFile, header: Row) -> None:
    """A row of data, or the upper half of a header, would silently give the wrong keys."""
    titles = header.cells
    numbers = sum(bool(re.fullmatch(r"[-+\d][\d.,:/ -]*", title)) for title in titles)
    is_sparse = 2 * titles[1:].count("") >= len(titles) > 2
    if is_sparse or 2 * numbers >= len(titles) or (numbers and titles[0].isdigit()):
        shown = ", ".join(titles)[:100]
        cause = f"{shown!r} does not look like a header. Add one, or name its line with --header-line"
        raise file.error(cause, header.number)


def read_node_table(
    file: InputFile, titles: list[str], rows: Iterator[Row], section: Section, rejects: RejectedLines
) -> Iterator[None]:
    keys = _keys_of(file, titles)
    position = id_column(titles, file.name)
    nodes: list[Node] = []

    def add(line: int, cells: list[Any]) -> None:
        node_id = None if position is None else _id_text(cells[position])
        nodes.append(Node(node_id or None, _attributes(keys, cells, section), line))

    yield from add_rows(rows, len(titles), rejects, add)
    if len(nodes) > 1 and _is_total(nodes[-1].attributes, nodes[-2].attributes):
        file.warn(f"{section.unit} {nodes.pop().line} holds totals, and is left out")
    if _is_text(file):
        infer_types([node.attributes for node in nodes], set(keys))
    _add_nodes(file, nodes, section)


def read_json_nodes(file: InputFile, section: Section, rejects: RejectedLines) -> Iterator[None]:
    nodes: list[Node] = []

    def records_in(value: Any) -> list[Any]:
        if type(value) is dict and len(value) == 1 and type(only := next(iter(value.values()))) is list:
            value = only if only and type(only[0]) is dict else value
        return value if type(value) is list else [value]

    def add(record: Any, line: int) -> None:
        if type(record) is not dict:
            raise ValueError("this is no JSON object, so it cannot be a node")
        nodes.append(Node(_id_text(record.get("id")) or None, storable(record, section.stored_as_text), line))

    file.found.append("JSON")
    yield from read_json_records(file, rejects, records_in, add)
    _add_nodes(file, nodes, section)


def read_edge_table(
    file: InputFile, titles: list[str], rows: Iterator[Row], section: Section, rejects: RejectedLines
) -> Iterator[None]:
    chosen = file.options.columns
    source, target = end_columns(titles, chosen) or (0, 1)
    keys = ["" if at in (source, target) else key for at, key in enumerate(_keys_of(file, titles))]
    if chosen and chosen[1] in keys and "predicate" not in keys:
        keys[keys.index(str(chosen[1]))] = "predicate"
    edges: list[Edge] = []

    def add(line: int, cells: list[Any]) -> None:
        ends = (_id_text(cells[source]), _id_text(cells[target]))
        if not all(ends):
            raise ValueError(f"the column {titles[target if ends[0] else source]} is empty")
        edges.append(Edge(*ends, _attributes(keys, cells, section), line))

    yield from add_rows(rows, len(titles), rejects, add)
    section.implied_node = (file.options.nodes or DEFAULT_LABEL, "id")
    section.is_edge_table = True
    default = type_from_name(file.name)
    key = add_edges(section, edges, default)
    if _is_text(file):
        infer_types([edge.attributes for edge in edges], set(keys))
    file.found.append(f"a table of edges, with {f'types from {key}' if key else f'the type {default}'}")


def _add_nodes(file: InputFile, nodes: list[Node], section: Section) -> None:
    """Rows that share an id are still nodes of their own, and the likeliest duplicates."""
    default = label_from_name(file.name)
    labels, key = take_labels(nodes, file.options.nodes, default)
    shared = []
    for node, own in zip(nodes, labels, strict=True):
        is_taken = ("", node.id) in section.nodes
        shared += [node] * is_taken
        section.add_node(None if is_taken or node.id is None else ("", node.id), own, node.attributes)
    if shared:
        file.warn(
            f"{len(shared):,} row(s) repeat an earlier id, such as {shared[0].id!r} in {section.unit} "
            f"{shared[0].line}. Each is a node, and edges lead to the first"
        )
    source = f"labels from {key}" if key else f"the label {file.options.nodes or default}"
    file.found.append(f"a table of nodes, with {source}")


def _keys_of(file: InputFile, titles: list[str]) -> list[str]:
    """A column without a title keeps its values, unless it comes first: pandas writes row numbers there."""
    keys = [title or (f"column{at + 1}" if at else "") for at, title in enumerate(titles)]
    if repeated := next((key for key in keys if keys.count(key) > 1), None):
        raise file.error(f"two columns have the title {repeated!r}. Give each its own, or use --header-line")
    return keys


def _is_total(last: Properties, previous: Properties) -> bool:
    first, *others = [str(value).strip() for value in last.values()] or [""]
    is_named = re.fullmatch(r"(?i)(grand )?(totals?|sum):?", first)
    has_sums = others and all(re.fullmatch(r"-?[\d.,]+", value) for value in others)
    return bool(is_named and has_sums) and len(last) < len(previous)


def _is_text(file: InputFile) -> bool:
    return not file.start.startswith((b"PK\x03\x04", b"PAR1"))


def _attributes(keys: list[str], cells: list[Any], section: Section) -> Properties:
    stated = {key: cell for key, cell in zip(keys, cells, strict=True) if key and cell != ""}
    return storable(stated, section.stored_as_text)


def _id_text(cell: Any) -> str:
    """pandas writes the id 1 as 1.0 in a column that has an empty cell."""
    text = text_of(cell).strip()
    return text.removesuffix(".0") if text.removesuffix(".0").isdigit() else text
