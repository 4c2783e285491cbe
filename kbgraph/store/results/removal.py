"""Takes everything of kbgraph's out of a database. If it is interrupted, running it again finishes it."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import partial

from kbgraph.cypher import statement
from kbgraph.proposals.kinds import graph_changes, statement_names
from kbgraph.store.connection import Connection, Transaction, run
from kbgraph.store.graph.layout import Layout
from kbgraph.store.results.write_accepted import undo_in_graph
from kbgraph.store.schema import check_format

_OURS = re.compile(r"Kb[A-Z]")
_AT_ONCE = 10_000


@dataclass(frozen=True)
class Footprint:
    """Everything of kbgraph's that a database holds, which is what `remove` takes out."""

    nodes: dict[str, int]  # by label
    amendments: int
    flagged_relationships: int  # the user's own, which lose only the flags
    marked_nodes: int  # likewise
    constraints: list[str]
    indexes: list[str]
    kept_nodes: dict[str, int]  # labelled like ours, but the user's by their other labels or relationships
    flagged_values: int = 0  # the user's own, whose nodes lose only the flags
    added_values: int = 0  # properties and labels that accepted gaps added

    def __bool__(self) -> bool:
        return any(value for name, value in vars(self).items() if name != "kept_nodes")


def footprint(connection: Connection) -> Footprint:
    check_format(connection)
    rows = connection.read(statement("removal/count_nodes"))
    counts = Counter[str](connection.read(statement("removal/count_imported_nodes"))[0])
    for name in statement_names(lambda statements: statements.count_all):
        counts.update(connection.read(statement(name))[0])

    def names(kind: str) -> list[str]:
        found = connection.read(statement(f"removal/list_{kind}"))
        return sorted(row["name"] for row in found if all(map(_OURS.match, row["labels"])))

    return Footprint(
        nodes={row["label"]: row["nodes"] for row in rows if row["is_ours"]},
        constraints=names("constraints"),
        indexes=names("indexes"),
        kept_nodes={row["label"]: row["nodes"] for row in rows if not row["is_ours"]},
        **counts,
    )


def remove_all(connection: Connection) -> Footprint:
    found = footprint(connection)
    added = {change.statements.list_all for change in graph_changes() if change.undo_to_remove}
    for name in filter(None, added):
        ids = [row["id"] for row in connection.read(statement(name))]
        for start in range(0, len(ids), _AT_ONCE):
            connection.in_write(partial(_undo, ids=ids[start : start + _AT_ONCE]))
    for name in statement_names(lambda statements: statements.remove_all):
        _repeat(connection, statement(name))
    _repeat(connection, statement("removal/unmark_nodes"))
    connection.in_write(_move_names_to_n10s)
    # KbMeta vouches for the constraints, so it goes before they do.
    for label in sorted(found.nodes, key=lambda label: label == "KbMeta"):
        _repeat(connection, statement("removal/delete_nodes", label=label))
    for name in found.constraints:
        connection.write(statement("removal/drop_constraint", name=name))
    for name in found.indexes:
        connection.write(statement("removal/drop_index", name=name))
    return found


def _undo(transaction: Transaction, ids: list[str]) -> None:
    rows = run(transaction, statement("proposals/by_id"), {"ids": ids})
    undo_in_graph(transaction, (row["proposal"] for row in rows))


def _move_names_to_n10s(transaction: Transaction) -> None:
    """What an imported graph needs in order to be read moves to the nodes of n10s."""
    layout = Layout.within(transaction)
    run(transaction, statement("removal/aliases_to_mappings"), {})
    if layout.type_predicates:
        run(transaction, statement("removal/keep_type_predicates"), {"names": list(layout.type_predicates)})
    keys = [row["key"] for row in run(transaction, statement("read/property_keys"), {})]
    tokens = [*layout.token_map.relationship_types, *layout.token_map.labels, *keys]
    used = sorted({token.partition("__")[0] for token in tokens if "__" in token})
    for row in run(transaction, statement("removal/unused_prefixes"), {"used": used}):
        run(transaction, statement("removal/delete_prefix"), {"prefix": {row["prefix"]: None}})


def _repeat(connection: Connection, query: str) -> None:
    while connection.write(query, limit=_AT_ONCE)[0]["done"] == _AT_ONCE:
        pass
