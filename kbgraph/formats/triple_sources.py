"""The entry point for reading triples: turns files, folders and Python objects into batches of statements."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, Protocol, TypeAlias

import pyarrow as pa

from kbgraph import progress
from kbgraph.errors import InputError, KbgraphError, is_out_of_memory
from kbgraph.formats.detect import detect_format
from kbgraph.formats.file_options import File, as_file
from kbgraph.formats.folders_and_zips import files_in
from kbgraph.formats.input_file import InputFile
from kbgraph.formats.property_graphs.collector import Section
from kbgraph.formats.property_graphs.reader import PropertyGraphReader
from kbgraph.formats.rejected_lines import RejectedLines, collect_rejects
from kbgraph.formats.tables.alike_names import with_check_of_names
from kbgraph.formats.tables.table_syntax import SYNTAXES
from kbgraph.graph.garbage_collection import paused_garbage_collection
from kbgraph.graph.statements import STATEMENTS


class Frame(Protocol):
    """A pandas data frame or an Arrow table."""

    @property
    def columns(self) -> Any: ...


# An rdflib graph is an iterable of triples, and a NetworkX graph one of nodes.
Source: TypeAlias = str | os.PathLike[str] | Frame | Iterable[Any]


def as_sources(value: Source | Iterable[Source]) -> list[Source]:
    """One source or several, as a list."""
    is_graph = _is_from(value, "rdflib") or (_is_from(value, "networkx") and hasattr(value, "adj"))
    if isinstance(value, str | os.PathLike) or is_graph or _is_frame(value):
        return [value]
    if isinstance(value, bytes | dict) or not isinstance(value, Iterable):
        raise InputError(
            f"Cannot read triples from a value of type {type(value).__name__}. "
            "Give a path, an rdflib or NetworkX graph, a data frame, or (subject, predicate, object) tuples."
        )
    rest = iter(value)
    for first in rest:
        items = chain([first], rest)
        if isinstance(first, tuple | list) and first and not isinstance(first[0], tuple | list):
            return [items if rest is value else value]
        return list(items)
    return []


@dataclass
class Part:
    """One file or Python object within a source, with its statements and what reading it found.

    The other fields are complete only once `batches` has been read.
    """

    name: str
    inner_name: str = ""  # within its folder or archive
    batches: Iterator[pa.Table] = field(default_factory=lambda: iter(()))
    found: list[str] = field(default_factory=list)  # its format, encoding and so on
    warnings: list[str] = field(default_factory=list)
    count: int = 0
    skipped: int = 0
    section: Section | None = None  # what it adds to a property graph, in place of batches
    may_be_empty: bool = False


def read_statements(
    sources: Iterable[Source], nodes: PropertyGraphReader | None = None
) -> Iterator[pa.Table]:
    """The statements of each source in turn, in tables with the schema STATEMENTS.

    The rows of a table come in their order, repeats included. The files of a property graph go to `nodes`.
    """
    for source in as_sources(sources):
        for part in parts_of(source, nodes):
            yield from part.batches


def parts_of(source: Source, nodes: PropertyGraphReader | None = None) -> Iterator[Part]:
    """Read each part's batches before you ask for the next part."""
    if isinstance(source, str | os.PathLike):
        yield from _file_parts(as_file(source), nodes)
        return
    part = Part(f"The {type(source).__name__}")
    if not (_is_from(source, "networkx") and hasattr(source, "adj")):
        part.batches = _counted(part, _read_object(source))
    elif nodes:
        part.batches = _counted(part, _read_networkx(source, part, nodes))
    else:
        raise InputError(f"{part.name} is a property graph, and here a list of triples is needed.")
    yield part
    if not part.count:
        raise InputError(f"{part.name} holds no triples.")


def _file_parts(source: File, nodes: PropertyGraphReader | None) -> Iterator[Part]:
    count = 0
    may_be_empty = source.allow_empty
    cause = f"{source} holds no triples"
    for inner_name, file in files_in(source):
        part = Part(file.name, inner_name, found=file.found, warnings=file.warnings)
        part.batches = _counted(part, _read_file(file, part, nodes))
        yield part
        count += part.count
        may_be_empty = may_be_empty or (part.may_be_empty and not inner_name)
        if not part.count and not part.may_be_empty:
            state = "holds no triples" if file.start.strip() else "is empty"
            if not inner_name:
                cause = f"{file.name}: the file {state}"
            elif not source.allow_empty:
                file.warn(f"the file {state}")
    if not count and not may_be_empty:
        raise InputError(f"{cause}. If that is right, add --allow-empty.")


def _counted(part: Part, batches: Iterable[pa.Table]) -> Iterator[pa.Table]:
    try:
        for batch in batches:
            if len(batch):
                part.count += len(batch)
                yield batch
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        raise KbgraphError(
            f"{part.name}: there is not enough memory to read it. "
            "Close other programs, or use a machine with more."
        ) from error


def _read_file(file: InputFile, part: Part, nodes: PropertyGraphReader | None) -> Iterator[pa.Table]:
    with progress.task(f"Reading {file.short_name}", file.size) as advance, collect_rejects(file) as rejects:
        reported = 0
        for batch in _batches_of(file, part, rejects, nodes):
            position = max(file.position, reported)
            advance(position - reported)
            reported = position
            yield batch
    part.skipped = rejects.count
    file.found += filter(None, [file.encoding if file.encoding != "utf-8" else None, file.compression])


def _batches_of(
    file: InputFile, part: Part, rejects: RejectedLines, nodes: PropertyGraphReader | None
) -> Iterator[pa.Table]:
    """The file of a property graph gives empty batches, which only show progress."""
    if nodes and nodes.is_left_out(file):
        part.may_be_empty = True
        return
    kind = detect_format(file)
    if nodes and (started := nodes.start(file, kind, rejects)):
        part.section, steps = started
        with paused_garbage_collection():
            yield from (STATEMENTS.empty_table() for _ in steps)
        part.count = part.section.statement_count()
        part.may_be_empty = part.section.is_header
    elif kind in ("apoc-json", "graphml"):
        raise file.error("this is a property graph, and here a list of triples is needed")
    else:
        yield from with_check_of_names(file, _read_format(file, kind, rejects))


# Each reader is imported when it is needed: start-up time counts for small jobs.


def _read_format(file: InputFile, kind: str, rejects: RejectedLines) -> Iterable[pa.Table]:
    if kind == "empty":
        return ()
    if kind == "table":
        from kbgraph.formats.tables.delimited import read_delimited

        return read_delimited(file, rejects)
    if kind in SYNTAXES:
        from kbgraph.formats.tables.table_readers import READERS

        return READERS[kind](file, rejects)
    if kind == "xlsx":
        from kbgraph.formats.tables.workbook import read_workbook

        return read_workbook(file, rejects)
    if kind == "parquet":
        from kbgraph.formats.tables.parquet import read_parquet

        return read_parquet(file, rejects)
    from kbgraph.formats.rdf.rdf_reader import read_rdf

    return read_rdf(file, kind, rejects)


def _read_networkx(graph: Any, part: Part, nodes: PropertyGraphReader) -> Iterator[pa.Table]:
    part.section = nodes.read_object(graph, part.name)
    part.count = part.section.statement_count()
    yield from ()


def _read_object(source: Any) -> Iterator[pa.Table]:
    from kbgraph.formats import python_objects

    if _is_frame(source):
        return python_objects.read_frame(source)
    if _is_from(source, "rdflib"):
        return python_objects.read_rdflib(source)
    if isinstance(source, bytes) or not isinstance(source, Iterable):
        raise InputError(f"Cannot read triples from a value of type {type(source).__name__}.")
    return python_objects.read_tuples(source)


def _is_frame(value: object) -> bool:
    return isinstance(value, pa.Table | pa.RecordBatch) or (
        _is_from(value, "pandas") and hasattr(value, "columns")
    )


def _is_from(value: object, package: str) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)
