"""What linking keeps in the database besides proposals: patterns, weights, and each entity's file."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pyarrow as pa

from kbgraph.cypher import statement
from kbgraph.formats.batches import TEXT
from kbgraph.graph.short_names import short_name
from kbgraph.store.connection import Connection, Row, Transaction, run

if TYPE_CHECKING:
    from kbgraph.linking.link_results import Pattern


def stored_files(connection: Connection) -> dict[str, pa.Array]:
    """For each imported file, the entities that it was the first to describe."""
    return {row["file"]: pa.array(row["names"], TEXT) for row in connection.read(statement("links/files"))}


def hosts_with_literals(connection: Connection) -> list[str]:
    """At most two."""
    return [row["host"] for row in connection.read(statement("links/hosts"))]


def replace_patterns(transaction: Transaction, patterns: Sequence["Pattern"]) -> None:
    run(transaction, statement("links/delete_patterns"), {})
    run(transaction, statement("links/create_patterns"), {"patterns": list(map(_row, patterns))})


def _row(pattern: "Pattern") -> Row:
    edges = [" – ".join(edge) for edge in pattern.edges]
    properties = {
        "name": ", ".join(edges),
        "edges": edges,
        "sources": sorted({source for edge in pattern.edges for source in edge}),
        "instances": pattern.instances,
        "weight_floor": pattern.weight_floor,
    }
    weights = [
        {
            "name": short_name(attribute),
            "source": source,
            "attribute": attribute,
            "weight": weight,
            "used": weight >= pattern.weight_floor,
        }
        for source, attribute, weight in pattern.weights
    ]
    return {"properties": properties, "weights": weights}
