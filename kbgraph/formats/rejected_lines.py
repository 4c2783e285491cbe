"""Handles lines that cannot be read: the first is an error, unless --skip-bad saves them to a file."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path
from typing import IO

from kbgraph.errors import KbgraphError
from kbgraph.formats.input_file import InputFile

_MAX_LINES_LISTED = 10


class RejectedLines:
    """Collects one file's bad lines for --skip-bad. Without that flag, adding one raises the error."""

    def __init__(self, file: InputFile, stack: ExitStack) -> None:
        self.count = 0
        self.unit = "line"  # or row
        self._file = file
        self._stack = stack
        self._kept: IO[bytes] | None = None
        self._numbers: list[int] = []
        self._first_cause = ""

    def add(self, number: int, text: bytes, cause: str) -> None:
        if not self._file.options.skip_bad:
            advice = f"To leave out bad {self.unit}s, add --skip-bad"
            raise self._file.error(f"{cause.rstrip('.')}. {advice}", number, self.unit) from None
        from kbgraph.formats.spool import scratch_file

        with self._explained():
            self._kept = self._kept or self._stack.enter_context(scratch_file())
            self._kept.write(text.rstrip(b"\r\n") + b"\n")
        self.count += 1
        self._first_cause = self._first_cause or cause.rstrip(".")
        if self.count <= _MAX_LINES_LISTED:
            self._numbers.append(number)

    def report(self) -> None:
        if self._kept:
            with self._explained():
                path = self._save(self._kept)
            numbers = ", ".join(map(str, self._numbers)) + ", …" * (self.count > _MAX_LINES_LISTED)
            self._file.warn(
                f"{self.count:,} bad {self.unit}(s) are skipped and written to {path} "
                f"({self.unit} {numbers}). The first: {self._first_cause}"
            )

    def _save(self, kept: IO[bytes]) -> Path:
        """Overwrites nothing. A second reading of the same file finds its own result, and adds none."""
        import hashlib
        import shutil
        import tempfile

        folder = Path() if os.access(".", os.W_OK) else Path(tempfile.gettempdir())
        kept.seek(0)
        digest = hashlib.file_digest(kept, "sha256").digest()  # type: ignore[call-overload]
        for attempt in count(1):
            path = folder / f"{self._file.short_name[:100]}{f'.{attempt}' * (attempt > 1)}.rejected"
            try:
                with path.open("xb") as target:
                    kept.seek(0)
                    shutil.copyfileobj(kept, target)
                break
            except FileExistsError:
                if path.is_file():
                    with path.open("rb") as earlier:
                        if hashlib.file_digest(earlier, "sha256").digest() == digest:
                            break
        return path

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise KbgraphError(
                f"Cannot save the bad lines of {self._file.name}: {error.strerror}."
            ) from error


@contextmanager
def collect_rejects(file: InputFile) -> Iterator[RejectedLines]:
    with ExitStack() as stack:
        rejects = RejectedLines(file, stack)
        yield rejects
        rejects.report()
