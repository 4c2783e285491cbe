"""`kbgraph export`: writes the graph, or its accepted amendments, to a file."""

import bz2
import gzip
import logging
import lzma
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, cast

import click

from kbgraph.cli.open_graph import open_database
from kbgraph.cli.shared_flags import key_option
from kbgraph.errors import InputError, KbgraphError

_FORMATS = ("nt", "ttl", "tsv", "apoc-json")
_COMPRESSED = (".gz", ".bz2", ".xz", ".zst")


@click.command("export")
@click.option(
    "--format",
    "format_name",
    type=click.Choice(_FORMATS),
    help="N-Triples, Turtle, tab-separated, or a property graph.  [default: by the extension, else nt]",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write to this file instead of stdout. A name that ends in .gz, .bz2, .xz or .zst is compressed.",
)
@click.option("--amendments", is_flag=True, help="Only the accepted amendments.")
@click.option(
    "--fixes",
    is_flag=True,
    help="A Cypher script that deletes, replaces, merges and renames what was accepted. You run it yourself.",
)
@key_option
def command(format_name: str | None, output: Path | None, amendments: bool, fixes: bool) -> None:
    """Write out every triple in the database, or its nodes and relationships.

    Accepted amendments are included, each once, and look like any other triple. In RDF, a plain name
    becomes an IRI under urn:kbgraph:name:, which `kbgraph import` turns back into the name.

    \b
    Examples:
      kbgraph export > graph.nt
      kbgraph export --output graph.ttl.gz
      kbgraph export --output graph.jsonl
      kbgraph export --amendments --format tsv
      kbgraph export --fixes --output fixes.cypher
    """
    if fixes:
        if format_name or amendments:
            raise InputError("--fixes writes a Cypher script, so it takes neither --format nor --amendments.")
        _export_fixes(output)
        return
    format_name = format_name or _format_of(output)
    unit = "nodes and relationships" if format_name == "apoc-json" else "triples"
    with _opened(output) as stream, open_database() as database:
        count = database.export(stream, format=format_name, amendments=amendments)
    if output:
        logging.getLogger("kbgraph").info("Wrote %s %s to %s.", f"{count:,}", unit, output)
    elif not count:
        logging.getLogger("kbgraph").info("There are no %s.", "accepted amendments" if amendments else unit)


def _export_fixes(output: Path | None) -> None:
    with _opened(output) as stream, open_database() as database:
        count = database.export_fixes(stream)
    log = logging.getLogger("kbgraph")
    if not count:
        log.info("There is nothing to fix.")
    elif output:
        log.info("Wrote the fixes for %s proposal(s) to %s. Read it before you run it.", f"{count:,}", output)


def _format_of(output: Path | None) -> str:
    suffixes = [each.lower() for each in output.suffixes if each.lower() not in _COMPRESSED] if output else []
    suffix = suffixes[-1].lstrip(".") if suffixes else ""
    if suffix in ("json", "jsonl", "ndjson"):
        return "apoc-json"
    if suffix in ("cypher", "cql"):
        raise InputError(f"Cannot export the graph as .{suffix}. For the script of fixes, add --fixes.")
    if suffix in ("rdf", "owl", "xml", "graphml", "jsonld", "csv", "xlsx", "parquet", "zip"):
        raise InputError(f"Cannot export as .{suffix}. Choose --format {', '.join(_FORMATS)}.")
    return suffix if suffix in _FORMATS else "nt"


@contextmanager
def _opened(output: Path | None) -> Iterator[BinaryIO]:
    """A failed export leaves an earlier file of that name as it was."""
    if output is None:
        yield sys.stdout.buffer
        return
    is_device = output.exists() and not output.is_file()
    target = output if is_device else output.resolve()
    draft = target if is_device else target.with_name(f".kbgraph-export-{os.getpid()}")
    try:
        with ExitStack() as stack:
            try:
                stream: BinaryIO = stack.enter_context(draft.open("wb"))
            except OSError as error:
                raise InputError(f"Cannot write {output}: {error.strerror}.") from error
            if output.suffix.lower() in _COMPRESSED:
                stream = stack.enter_context(_compressing(stream, output.suffix.lower()))
            yield stream
        if not is_device:
            draft.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise KbgraphError(f"Cannot write {output}: {error.strerror or error}.") from error
    finally:
        if not is_device:
            draft.unlink(missing_ok=True)


def _compressing(stream: BinaryIO, suffix: str) -> BinaryIO:
    import pyarrow as pa

    if suffix == ".zst":
        return cast(BinaryIO, pa.CompressedOutputStream(stream, "zstd"))
    if suffix == ".gz":
        return cast(BinaryIO, gzip.GzipFile("", "wb", 6, stream))
    return cast(BinaryIO, bz2.BZ2File(stream, "wb") if suffix == ".bz2" else lzma.LZMAFile(stream, "wb"))
