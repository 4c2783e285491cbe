"""Tells whether the user's graph has changed, at less cost than reading it."""

from typing import NamedTuple

from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.proposals.kinds import kinds_adding_relationships
from kbgraph.store.connection import Connection

_DRAINED_AT_ONCE = 10_000


class ChangeCounters(NamedTuple):
    """Counts that move when the graph is edited, but not with a run or a decision. Cheap on any graph."""

    revision: int  # raised by imports
    links: int
    entities: int
    journalled: int  # transactions that wait in the plugin's journal


def read_change_counters(connection: Connection) -> ChangeCounters:
    return ChangeCounters(
        **connection.read(statement("changes/counters"), kinds=kinds_adding_relationships())[0]
    )


def drain_journal(connection: Connection) -> None:
    while (
        connection.write(statement("changes/drain"), limit=_DRAINED_AT_ONCE)[0]["drained"] == _DRAINED_AT_ONCE
    ):
        pass


def link_checksums(connection: Connection) -> dict[str, int]:
    """One pass over all relationships, inside the server."""
    return {row["type"]: row["checksum"] for row in connection.read(statement("changes/checksums"))}


def has_journal(connection: Connection) -> bool:
    try:
        return bool(connection.read(statement("changes/has_journal")))
    except KbgraphError:  # a login may lack the right to list procedures
        return False
