"""Opens the database, or the graph in some files, with the keys and filters of the running command."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from kbgraph.cli.shared_flags import chosen_scope
from kbgraph.graph.read_options import ReadOptions, scope_of

if TYPE_CHECKING:
    from kbgraph.api.database import Database
    from kbgraph.api.session import Session
    from kbgraph.formats.triple_sources import Source
    from kbgraph.mining.context import Context


def open_session() -> "Session":
    from kbgraph.api.session import Session
    from kbgraph.settings import Settings

    return Session(Settings.from_environment(), scope_of(**chosen_scope()))


def open_database(session: "Session | None" = None) -> "Database":
    from kbgraph.api.database import Database

    return Database(session or open_session())


@contextmanager
def open_graph(
    files: "Sequence[Source]",
    *,
    literals: bool = False,
    threads: int | None = None,
    **reading: Any,
) -> "Iterator[Context]":
    """The graph in `files` with threads to count on it, or else the database's with its workers."""
    if files:
        from kbgraph.api.file_functions import context_of

        yield context_of(list(files), ReadOptions.of(reading), threads)
        return
    with (
        open_session() as session,
        session.context(session.read_options(**reading), literals=literals) as context,
    ):
        yield context
