"""Takes everything of kbgraph's out of a database. If it is interrupted, running it again finishes it."""

import re
from dataclasses import dataclass
from typing import Any

from kbgraph.cypher import statement
from kbgraph.store.connection import Connection, Transaction, run
from kbgraph.store.graph.layout import Layout
from kbgraph.store.schema import check_format

_OURS = re.compile(r"Kb[A-Z]")
_AT_ONCE = 10_000
# Listed one by one, since a graph may have a kb_id of its own. kb_uri and kb_exact__* are the user's data.
_NODE_MARKS = ["kb_file"]
_RELATIONSHIP_MARKS = ["kb_suspect", "kb_suspect_by", "kb_suspect_at", "kb_needs_review"]


@dataclass(frozen=True)
class Footprint:
    nodes: dict[str, int]  # by label
    amendments: int
    flagged_relationships: int  # the user's own, which lose only the flags
    marked_nodes: int  # likewise
    constraints: list[str]
    indexes: list[str]
    kept_nodes: dict[str, int]  # labelled like ours, but the user's by their other labels or relationships

    def __bool__(self) -> bool:
        return any(value for name, value in vars(self).items() if name != "kept_nodes")


def footprint(connection: Connection) -> Footprint:
    check_format(connection)
    rows = connection.read(statement("removal/count_nodes"))
    [marks] = connection.read(
        statement("removal/count_marks"), node_marks=_NODE_MARKS, relationship_marks=_RELATIONSHIP_MARKS
    )

    def names(kind: str) -> list[str]:
        found = connection.read(statement(f"removal/list_{kind}"))
        return sorted(row["name"] for row in found if all(map(_OURS.match, row["labels"])))

    return Footprint(
        nodes={row["label"]: row["nodes"] for row in rows if row["is_ours"]},
        constraints=names("constraints"),
        indexes=names("indexes"),
        kept_nodes={row["label"]: row["nodes"] for row in rows if not row["is_ours"]},
        **marks,
    )


def remove_all(connection: Connection) -> Footprint:
    found = footprint(connection)
    _repeat(connection, statement("removal/delete_amendments"))
    _repeat(connection, statement("removal/unmark_relationships"), marks=dict.fromkeys(_RELATIONSHIP_MARKS))
    _repeat(connection, statement("removal/unmark_nodes"), marks=dict.fromkeys(_NODE_MARKS))
    connection.in_write(_hand_over_names)
    # KbMeta vouches for the constraints, so it goes before they do.
    for label in sorted(found.nodes, key=lambda label: label == "KbMeta"):
        _repeat(connection, statement("removal/delete_nodes", label=label))
    for name in found.constraints:
        connection.write(statement("removal/drop_constraint", name=name))
    for name in found.indexes:
        connection.write(statement("removal/drop_index", name=name))
    return found


def _hand_over_names(transaction: Transaction) -> None:
    """What an imported graph needs in order to be read moves to the nodes of n10s."""
    layout = Layout.within(transaction)
    run(transaction, statement("removal/aliases_to_mappings"), {})
    if layout.type_predicates:
        run(transaction, statement("removal/keep_type_predicates"), {"names": list(layout.type_predicates)})
    keys = [row["key"] for row in run(transaction, statement("read/property_keys"), {})]
    tokens = [*layout.naming.relationship_types, *layout.naming.labels, *keys]
    used = sorted({token.partition("__")[0] for token in tokens if "__" in token})
    for row in run(transaction, statement("removal/unused_prefixes"), {"used": used}):
        run(transaction, statement("removal/delete_prefix"), {"prefix": {row["prefix"]: None}})


def _repeat(connection: Connection, query: str, **parameters: Any) -> None:
    while connection.write(query, most=_AT_ONCE, **parameters)[0]["done"] == _AT_ONCE:
        pass
