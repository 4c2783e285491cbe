"""The database, for commands that are imported before it is needed."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kbgraph.api.database import Database


def open_database() -> "Database":
    from kbgraph.api.database import connect

    return connect()
