"""Reads the entities and relationships that Microsoft GraphRAG writes as Parquet tables."""

from collections.abc import Iterator, Sequence
from typing import Any

from kbgraph.formats.input_file import InputFile
from kbgraph.formats.property_graphs.collector import DEFAULT_TYPE, Section
from kbgraph.formats.property_graphs.table_rows import Row, add_rows
from kbgraph.formats.property_graphs.values import storable
from kbgraph.formats.rejected_lines import RejectedLines

# The label that GraphRAG's entities usually have in Neo4j.
ENTITY_LABEL = "__Entity__"

_COMMON = {"human_readable_id", "description", "text_unit_ids"}


def is_entity_table(titles: Sequence[str]) -> bool:
    """Before release 1, an entity's `title` was its `name`."""
    return {*_COMMON, "type"} <= set(titles) and bool({"title", "name"} & set(titles))


def is_relationship_table(titles: Sequence[str]) -> bool:
    return {*_COMMON, "source", "target"} <= set(titles)


def read_entities(
    file: InputFile, titles: list[str], rows: Iterator[Row], section: Section, rejects: RejectedLines
) -> Iterator[None]:
    file.found.append("GraphRAG entities")
    key = "title" if "title" in titles else "name"

    def add(line: int, cells: list[Any]) -> None:
        record = dict(zip(titles, cells, strict=True))
        kind = str(record.pop("type") or "").strip(' "')
        labels = {ENTITY_LABEL, _label_of(kind)} if kind else {ENTITY_LABEL}
        # One title can have a row for each of several types. Relationships lead to the first.
        node_id = ("", str(record[key]))
        is_named = record[key] is not None and node_id not in section.nodes
        properties = storable(record, section.stored_as_text)
        section.add_node(node_id if is_named else None, tuple(sorted(labels)), properties)

    return add_rows(rows, len(titles), rejects, add)


def read_relationships(
    file: InputFile, titles: list[str], rows: Iterator[Row], section: Section, rejects: RejectedLines
) -> Iterator[None]:
    file.found.append("GraphRAG relationships")
    section.implied_node = (ENTITY_LABEL, "title")

    def add(line: int, cells: list[Any]) -> None:
        record = dict(zip(titles, cells, strict=True))
        source = record.pop("source")
        target = record.pop("target")
        if source is None or target is None:
            raise ValueError("the source or the target is empty")
        properties = storable(record, section.stored_as_text)
        section.add_relationship(("", str(source)), DEFAULT_TYPE, ("", str(target)), properties, line)

    return add_rows(rows, len(titles), rejects, add)


def _label_of(kind: str) -> str:
    """PERSON becomes Person, and LEGAL ENTITY becomes LegalEntity."""
    return "".join(word.capitalize() for word in kind.replace("_", " ").split()) or kind
