"""A graph from files or Python objects, for the commands that need no server."""

from collections.abc import Callable, Collection, Iterable
from concurrent.futures import Future
from contextvars import copy_context
from threading import Thread
from typing import TYPE_CHECKING

from kbgraph.errors import InputError
from kbgraph.formats.sources import Source, as_sources, read_statements
from kbgraph.graph.graph import Graph

if TYPE_CHECKING:
    from kbgraph.graph.snapshot import Snapshot


def start_loading(
    sources: Source | Iterable[Source], type_predicates: Collection[str]
) -> Callable[[], "Snapshot"]:
    """Reads in the background, while the caller imports the kernels. Call the result to wait for it."""
    listed = as_sources(sources)
    if not listed:
        raise InputError("No triples were given.")
    named = [type_predicates] if isinstance(type_predicates, str) else list(type_predicates)
    graph: Future[Graph] = Future()

    def read() -> None:
        try:
            graph.set_result(Graph.from_statements(read_statements(listed), type_predicates=named))
        except BaseException as error:
            graph.set_exception(error)

    def wait() -> "Snapshot":
        from kbgraph.graph.snapshot import Snapshot

        if unused := set(named) - graph.result().type_predicates:
            raise InputError(f"No triple has the type predicate {min(unused)}.")
        return Snapshot(graph.result())

    Thread(target=copy_context().run, args=(read,), daemon=True).start()
    return wait
