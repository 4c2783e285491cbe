"""`kbgraph backup`: saves the decisions and amendments to a file."""

import io
import logging
import os
import sys
from pathlib import Path

import click

from kbgraph.cli.open_graph import open_database
from kbgraph.errors import InputError


@click.command("backup")
@click.argument("file", required=False, type=click.Path(dir_okay=False, allow_dash=True, path_type=Path))
def command(file: Path | None) -> None:
    """Save every decision and amendment, to FILE or to stdout.

    They are what no run can make again. The graph itself is not in the backup: `kbgraph export` writes that.

    \b
    Examples:
      kbgraph backup decisions.jsonl
      kbgraph restore decisions.jsonl
    """
    buffer = io.BytesIO()
    with open_database() as database:
        count = database.backup(buffer)
    if file is None or str(file) == "-":
        sys.stdout.buffer.write(buffer.getvalue())
    else:
        _replace(file, buffer.getvalue())
    logging.getLogger("kbgraph").info("Decisions saved: %s.", f"{count:,}")


def _replace(file: Path, data: bytes) -> None:
    """A failure leaves an earlier backup of that name as it was."""
    try:
        if file.exists() and not file.is_file():
            file.write_bytes(data)
            return
        target = file.resolve()
        draft = target.with_name(f".kbgraph-backup-{os.getpid()}")
        try:
            with draft.open("wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {file}: {error.strerror or error}.") from error
