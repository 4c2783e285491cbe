"""The database, for commands that are imported before it is needed."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from kbgraph.cli.options import chosen_scope, refuse_scope

if TYPE_CHECKING:
    from kbgraph.api.database import Database
    from kbgraph.formats.triple_sources import Source
    from kbgraph.mining.context import Context


def open_database() -> "Database":
    from kbgraph.api.connect import connect

    return connect(**chosen_scope())


@contextmanager
def open_graph(
    files: "Sequence[Source]",
    *,
    literals: bool = False,
    type_predicates: Collection[str] = (),
    include_accepted: bool = False,
    threads: int | None = None,
) -> "Iterator[Context]":
    """The graph in `files` with threads to count on it, or else the database's with its workers."""
    if files:
        from kbgraph.api.file_functions import context_of

        refuse_scope()
        yield context_of(list(files), type_predicates, threads)
        return
    with (
        open_database() as database,
        database._context(
            type_predicates=type_predicates, include_accepted=include_accepted, literals=literals
        ) as context,
    ):
        yield context
