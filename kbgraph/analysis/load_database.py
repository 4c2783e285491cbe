"""The database's graph, ready for counting."""

from collections.abc import Collection

from kbgraph.errors import InputError
from kbgraph.graph.graph import Graph
from kbgraph.graph.snapshot import Snapshot
from kbgraph.store.connection import Connection
from kbgraph.store.graph.read_graph import read_graph


def read_snapshot(
    connection: Connection,
    *,
    include_accepted: bool = False,
    type_predicates: Collection[str] = (),
    literals: bool,
) -> Snapshot:
    return Snapshot(
        checked_graph(
            connection, include_accepted=include_accepted, type_predicates=type_predicates, literals=literals
        )
    )


def checked_graph(
    connection: Connection, *, include_accepted: bool, type_predicates: Collection[str], literals: bool
) -> Graph:
    """Refuses an empty one. Without `literals`, only labels are read."""
    graph = read_graph(
        connection, include_accepted=include_accepted, type_predicates=type_predicates, literals=literals
    )
    if not len(graph.entities) and not literals:
        # Its entities may have nothing but literals.
        return checked_graph(
            connection, include_accepted=include_accepted, type_predicates=type_predicates, literals=True
        )
    if not len(graph.entities):
        raise InputError("The database has no triples. Add some with `kbgraph import FILE`.")
    graph.check_type_predicates(type_predicates)
    return graph
