"""Everything that holds triples, read as batches of statements."""

import os
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, Protocol, TypeAlias

import pyarrow as pa

from kbgraph import progress
from kbgraph.errors import InputError
from kbgraph.formats.detect import detect_format
from kbgraph.formats.files import input_file


class Frame(Protocol):
    """A pandas data frame or an Arrow table."""

    @property
    def columns(self) -> Any: ...


# An rdflib graph is an iterable of triples.
Source: TypeAlias = str | os.PathLike[str] | Frame | Iterable[Any]


def as_sources(value: Source | Iterable[Source]) -> list[Source]:
    """One source or several, as a list."""
    if isinstance(value, str | os.PathLike) or _is_from(value, "rdflib") or _is_frame(value):
        return [value]
    if isinstance(value, bytes | dict) or not isinstance(value, Iterable):
        raise InputError(
            f"Cannot read triples from a value of type {type(value).__name__}. "
            "Give a path, an rdflib graph, a data frame, or (subject, predicate, object) tuples."
        )
    rest = iter(value)
    for first in rest:
        items = chain([first], rest)
        if isinstance(first, tuple | list) and first and not isinstance(first[0], tuple | list):
            return [items if rest is value else value]
        return list(items)
    return []


def read_statements(sources: Iterable[Source]) -> Iterator[pa.Table]:
    """The statements of each source in turn, in tables with the schema STATEMENTS."""
    for source in as_sources(sources):
        if isinstance(source, str | os.PathLike):
            name, batches = os.fspath(source), _read_file(os.fspath(source))
        else:
            name, batches = f"The {type(source).__name__}", _read_object(source)
        is_empty = True
        for batch in batches:
            if len(batch):
                is_empty = False
                yield batch
        if is_empty:
            raise InputError(f"{name} holds no triples.")


# Each reader is imported when it is needed: start-up time counts for small jobs.


def _read_file(path: str) -> Iterator[pa.Table]:
    with input_file(path) as file, progress.task(f"Reading {file.short_name}", file.size) as advance:
        syntax = detect_format(file)
        if syntax == "tsv":
            from kbgraph.formats.tsv import read_tsv

            batches = read_tsv(file)
        else:
            from kbgraph.formats.rdf import read_rdf

            batches = read_rdf(file, syntax)
        reported = 0
        for batch in batches:
            position = max(file.position, reported)
            advance(position - reported)
            reported = position
            yield batch


def _read_object(source: Any) -> Iterator[pa.Table]:
    from kbgraph.formats import objects

    if _is_frame(source):
        return objects.read_frame(source)
    if _is_from(source, "rdflib"):
        return objects.read_rdflib(source)
    if isinstance(source, bytes) or not isinstance(source, Iterable):
        raise InputError(f"Cannot read triples from a value of type {type(source).__name__}.")
    return objects.read_tuples(source)


def _is_frame(value: object) -> bool:
    return isinstance(value, pa.Table | pa.RecordBatch) or (
        _is_from(value, "pandas") and hasattr(value, "columns")
    )


def _is_from(value: object, package: str) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)
