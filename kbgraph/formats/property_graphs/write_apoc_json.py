"""Writes a property graph as the JSON lines that apoc.import.json and `kbgraph import` read."""

import json
import math
from base64 import b64encode
from typing import Any, BinaryIO

from kbgraph.formats.property_graphs.apoc_json import TYPES_FIELD
from kbgraph.formats.property_graphs.property_graph import Properties, PropertyGraph
from kbgraph.formats.property_graphs.values import CARTESIAN_AXES, GEOGRAPHIC_AXES, SYSTEMS, Point, Temporal

_SYSTEM_NAMES = {srid: name for name, srid in SYSTEMS.items()}
_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), allow_nan=False)
_PLAIN_TYPES = (str, int, bool)


def write_apoc_json(graph: PropertyGraph, stream: BinaryIO) -> int:
    """Returns the number of records. The id of each is its position."""
    for node, (labels, properties) in enumerate(zip(graph.labels, graph.properties, strict=True)):
        _write(stream, {"type": "node", "id": str(node), "labels": labels, **_fields_of(properties)})
    relationships = zip(graph.starts, graph.types, graph.ends, graph.relationship_properties, strict=True)
    for number, (start, kind, end, properties) in enumerate(relationships):
        ends = {
            "start": {"id": str(start), "labels": graph.labels[start]},
            "end": {"id": str(end), "labels": graph.labels[end]},
        }
        record = {"type": "relationship", "id": str(number), "label": kind}
        _write(stream, {**record, **_fields_of(properties), **ends})
    return len(graph.labels) + len(graph.types)


def _write(stream: BinaryIO, record: dict[str, Any]) -> None:
    stream.write(_ENCODER.encode(record).encode() + b"\n")


def _fields_of(properties: Properties) -> dict[str, Any]:
    values = dict(sorted(properties.items()))
    kinds = {}
    for key, value in values.items():
        if type(value) not in _PLAIN_TYPES:
            items = value if type(value) is list else [value]
            values[key] = list(map(_as_json, value)) if type(value) is list else _as_json(value)
            if kind := next(filter(None, map(_kind_that_json_lacks, items)), None):
                kinds[key] = kind
    return {name: field for name, field in (("properties", values), (TYPES_FIELD, kinds)) if field}


def _as_json(value: Any) -> Any:
    if type(value) is float and not math.isfinite(value):
        return json.dumps(value)
    if type(value) is Temporal:
        return value.text
    if type(value) is bytes:
        return b64encode(value).decode()
    if type(value) is Point:
        axes = GEOGRAPHIC_AXES if value.is_geographic else CARTESIAN_AXES
        return {"crs": _SYSTEM_NAMES[value.srid], **dict(zip(axes, (*value.coordinates, None), strict=False))}
    return value


def _kind_that_json_lacks(value: Any) -> str | None:
    if type(value) is float:
        return None if math.isfinite(value) else "float"
    return value.kind if type(value) is Temporal else "bytes" if type(value) is bytes else None
