"""Stores trained models, as KbModel nodes. They hold data, never code, and can be trained again."""

from kbgraph.cypher import statement
from kbgraph.store.connection import Connection, Transaction, run


def store_model(transaction: Transaction, *, name: str, data: bytes | None) -> None:
    run(transaction, statement("models/store"), {"name": name, "data": data})


def stored_model(connection: Connection, name: str) -> bytes | None:
    rows = connection.read(statement("models/read"), name=name)
    return bytes(rows[0]["data"]) if rows and rows[0]["data"] else None
