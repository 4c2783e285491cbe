"""Records which state of the graph the stored results are about, so that sync knows what is outdated."""

import json
from typing import Any, NamedTuple

from kbgraph.cypher import statement
from kbgraph.store.connection import Connection, Transaction, run

_KEPT_REFRESHES = 100


class FinishedRun(NamedTuple):
    """A run that the user made, whose settings sync repeats."""

    name: str
    settings: dict[str, Any]
    started: int  # milliseconds, by the server's clock
    finished: int


class Coverage(NamedTuple):
    """The digest of the graph that one step's stored results are about, and when it was stored."""

    digest: bytes
    at: int


def finished_runs(transaction: Transaction) -> list[FinishedRun]:
    """Oldest first, without those of the sync service."""
    rows = run(transaction, statement("coverage/runs"), {})
    return [FinishedRun(**row | {"settings": json.loads(row["settings"])}) for row in rows]


def stored_coverage(connection: Connection) -> dict[str, Coverage]:
    rows = connection.read(statement("coverage/list"))
    return {row["step"]: Coverage(bytes(row["digest"]), row["at"]) for row in rows}


def store_coverage(transaction: Transaction, step: str, digest: bytes) -> None:
    run(transaction, statement("coverage/store"), {"step": step, "digest": digest})


def delete_old_refreshes(transaction: Transaction) -> None:
    run(transaction, statement("coverage/delete_old_refreshes"), {"kept": _KEPT_REFRESHES})
