"""Keeps the services' state safe on disk: owner-only folders, atomic writes and locks between processes."""

import json
import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from kbgraph.errors import KbgraphError

_log = logging.getLogger(__name__)
_SECONDS_BEFORE_NOTICE = 2


def private_folder(path: Path) -> Path:
    """Create `path` for its owner alone. A folder that exists keeps its mode: it may be the user's."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise KbgraphError(
            f"Cannot create the folder {path}: {error.strerror}. Check KBGRAPH_HOME and KBGRAPH_CACHE."
        ) from error
    return path


def write_private(path: Path, text: str) -> None:
    """Replace `path` in one step with a file that only its owner can read."""
    descriptor, temporary = tempfile.mkstemp(dir=private_folder(path.parent), prefix=f".{path.name}.")
    with os.fdopen(descriptor, "w", encoding="utf-8", errors="surrogateescape") as file:
        file.write(text)
        file.flush()
        os.fsync(descriptor)
    Path(temporary).replace(path)


def read_json(path: Path) -> dict[str, Any]:
    """The object in `path`. These files can all be made again, so a missing or damaged one is empty."""
    try:
        value = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return value if isinstance(value, dict) else {}


@contextmanager
def locked(path: Path, *, waiting_message: str) -> Iterator[None]:
    """Hold a lock that the system releases when its holder dies."""
    from filelock import FileLock, Timeout

    lock = FileLock(private_folder(path.parent) / path.name)
    try:
        lock.acquire(timeout=_SECONDS_BEFORE_NOTICE)
    except Timeout:
        _log.info(waiting_message)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
