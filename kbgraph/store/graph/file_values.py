"""Converts between the property values of files and those of the database."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from neo4j import spatial
from neo4j.vector import Vector

from kbgraph.formats.batches import TEXT
from kbgraph.formats.property_graphs.property_graph import Properties
from kbgraph.formats.property_graphs.values import Point, Temporal
from kbgraph.formats.terms import XSD_STRING
from kbgraph.graph.long_values import TEXT_LIMITS, is_long_list, shortened
from kbgraph.graph.vocabulary import XSD
from kbgraph.store.graph.property_values import EXACT_PREFIX, literals_in, literals_listed
from kbgraph.store.graph.read_properties import LITERAL_TEXT, ConversionWarnings, KeyLiterals
from kbgraph.store.graph.token_map import TokenMap

PropertyHolders = tuple[str, list[int], list[Properties]]  # a key, the nodes that have it, and all they have


def as_read(value: Any) -> Any:
    """A value as cypher/read/properties.cypher gives it."""
    items = value if type(value) is list else [value]
    if items and type(items[0]) is Temporal:
        return {"temporal": [item.text for item in items]}
    return as_parameter(value)


def as_parameter(value: Any) -> Any:
    """A value as the driver takes it. A date, time or duration is text, of which the server makes one."""
    if type(value) is Point:
        kind = spatial.WGS84Point if value.is_geographic else spatial.CartesianPoint
        return kind(value.coordinates)
    if type(value) is Temporal:
        return value.text
    if type(value) is list and value and type(value[0]) in (Point, Temporal):
        return list(map(as_parameter, value))
    return value


def from_server(value: Any) -> Any:
    """The inverse, for a value as cypher/read/whole_nodes.cypher gives it. Raises UnknownValueError."""
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, spatial.Point):
        return Point(value.srid or 0, tuple(value))
    if isinstance(value, list):
        return (
            value if not value or isinstance(value[0], str | int | float) else list(map(from_server, value))
        )
    if isinstance(value, dict):
        kind = value["type"].removesuffix(" NOT NULL").removeprefix("ZONED").replace(" ", "").lower()
        texts = value["text"] if isinstance(value["text"], list) else [value["text"]]
        items = [Temporal(kind, text) for text in texts]
        return items if isinstance(value["text"], list) else items[0]
    if isinstance(value, bytes | bytearray):
        return bytes(value)
    if isinstance(value, Vector):
        return value.to_native()
    return literals_listed(value)[0].text


def literal_columns(
    columns: Iterable[PropertyHolders], token_map: TokenMap, *, whole_texts: bool
) -> Iterator[KeyLiterals]:
    """The literals of each key, without vectors and long lists."""
    warnings = ConversionWarnings()
    for key, nodes, holders in columns:
        values = [properties[key] for properties in holders]
        is_plain = not token_map.has_resources
        kinds = set(map(type, values))
        if is_plain and kinds in ({str}, {int}):
            if kinds == {str} and not whole_texts and max(map(len, values)) > TEXT_LIMITS["text"]:
                values = list(map(shortened, values))
            texts = pa.array(values, TEXT if kinds == {str} else pa.int64()).cast(TEXT)
            datatype = pa.scalar(XSD_STRING if kinds == {str} else XSD + "integer", TEXT)
            rest = [pa.repeat(datatype, len(texts)), pa.nulls(len(texts), TEXT)]
            yield key, np.array(nodes, np.int64), pa.Table.from_arrays([texts, *rest], schema=LITERAL_TEXT)
            continue
        subjects: list[int] = []
        literals: list[tuple[str | None, ...]] = []
        for node, value, properties in zip(nodes, values, holders, strict=True):
            if is_long_list(value):
                warnings.long_lists[key] += 1
                continue
            if is_plain and type(value) is str and not whole_texts:
                value = shortened(value)
            found = literals_in(as_read(value), properties.get(EXACT_PREFIX + key))
            literals += map(tuple, map(token_map.unmarked, found) if token_map.marks_literals else found)
            subjects += [node] * len(found)
        if literals:
            text = pa.array(literals, pa.struct(list(LITERAL_TEXT))).flatten()
            yield key, np.array(subjects, np.int64), pa.Table.from_arrays(text, schema=LITERAL_TEXT)
    warnings.report()
