"""Tells whether a source's files have changed, or are being written, without reading them."""

import os
import signal
import sys
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from kbgraph.errors import InputError
from kbgraph.formats.file_options import File


class Stamp(NamedTuple):
    """A fingerprint of a source's files, to compare with the one from its last sync."""

    text: str  # changes with any file's name, size or time, and with the options for reading
    files: list[Path]
    modified: float  # the latest time of any of them, in seconds since 1970


def stamp_of(source: File, path: Path) -> Stamp:
    digest = sha256(repr(replace(source, path="")).encode(errors="replace"))
    files = []
    modified = 0.0
    for file in _files(path):
        try:
            status = file.stat()
        except OSError as error:
            if file == path:
                raise InputError(f"{source}: {error.strerror}. What it stated stays in the graph.") from error
            continue  # removed just now, or a broken link, which the reader reports
        # The time of the last change of status cannot be set back, as `cp -p` sets the other.
        digest.update(os.fsencode(f"{file}\0{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}\0"))
        files.append(file)
        modified = max(modified, status.st_ctime)
    if files == [path] and not path.is_file():
        raise InputError(
            f"{source}: only a file or a folder can be synced, since it is read again and again."
        )
    return Stamp(digest.hexdigest()[:32], files, modified)


def is_open_for_writing(file: Path) -> bool:
    """Linux tells a file's owner, by refusing a read lease. False wherever it cannot be known."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        with file.open("rb") as opened:
            # A writer that comes during the lease raises a signal, and the default one would end the process.
            fcntl.fcntl(opened, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(opened, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = []
    seen = set()
    for parent, folders, names in os.walk(path, followlinks=True):
        is_new = (real := Path(parent).resolve()) not in seen
        seen.add(real)
        folders[:] = sorted(name for name in folders if is_new and not name.startswith("."))
        files += [Path(parent, name) for name in sorted(names) if is_new and not name.startswith(".")]
    return [file for file in files if file.is_file()]
