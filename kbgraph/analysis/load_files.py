"""A graph from files or Python objects, for the commands that need no server."""

from collections.abc import Collection, Iterable
from threading import Thread

from kbgraph.errors import InputError
from kbgraph.formats.triple_sources import Source, as_sources, read_statements
from kbgraph.graph.graph import Graph
from kbgraph.graph.snapshot import Snapshot


def load_snapshot(sources: Source | Iterable[Source], type_predicates: Collection[str]) -> Snapshot:
    listed = as_sources(sources)
    if not listed:
        raise InputError("No triples were given.")
    named = [type_predicates] if isinstance(type_predicates, str) else list(type_predicates)
    # Reading hardly needs the GIL, so meanwhile the first kernel loads, on an empty graph.
    warm_up = Thread(target=Snapshot, args=(Graph.from_statements([]),), daemon=True)
    warm_up.start()
    graph = Graph.from_statements(read_statements(listed), type_predicates=named)
    graph.check_type_predicates(named)
    return Snapshot(graph)


def listed_triples(source: Source) -> list[tuple[str, str, str]]:
    """In order, repeats included."""
    batches = read_statements(as_sources(source))
    columns = ([batch[name].to_pylist() for name in ("subject", "predicate", "object")] for batch in batches)
    return [triple for some in columns for triple in zip(*some, strict=True)]
