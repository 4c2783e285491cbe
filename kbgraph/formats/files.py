"""Input files as streams of UTF-8, whatever their compression or byte-order mark."""

import codecs
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pyarrow as pa

from kbgraph.errors import InputError

_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"\x28\xb5\x2f\xfd": "zstd"} | {
    b"BZh%d1AY&SY" % level: "bz2" for level in range(1, 10)
}
# UTF-32's mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_BLOCK_BYTES = 1 << 20


class InputFile:
    """A file that can be read many times. `name` is what the user called it."""

    def __init__(self, name: str, path: Path) -> None:
        self.name = name
        self.short_name = Path(name).name
        self.size = path.stat().st_size
        self._path = path
        self._readers: list[pa.NativeFile] = []
        with path.open("rb") as raw:
            magic = raw.read(10)
        self._compression = next((kind for m, kind in _COMPRESSIONS.items() if magic.startswith(m)), None)
        self._mark = b""
        with self.open() as stream:
            start = stream.read(4)
        self._mark = next((mark for mark in _MARKS if start.startswith(mark)), b"")

    @property
    def is_transcoded(self) -> bool:
        return self._mark not in (b"", codecs.BOM_UTF8)

    @property
    def position(self) -> int:
        """How many of the file's `size` bytes its outermost reader has used."""
        return int(self._readers[0].tell()) if self._readers else self.size

    @contextmanager
    def open(self) -> Iterator[pa.NativeFile]:
        try:
            with pa.OSFile(os.fsencode(self._path)) as raw:
                stream = pa.CompressedInputStream(raw, self._compression) if self._compression else raw
                stream.read(len(self._mark))
                if self.is_transcoded:
                    stream = pa.transcoding_input_stream(stream, _MARKS[self._mark], "utf-8")
                self._readers.append(raw)
                try:
                    yield stream
                finally:
                    self._readers.remove(raw)
        except OSError as error:
            if self._compression:
                raise self.error(f"the {self._compression} data is cut short or damaged ({error})") from error
            raise self.error(str(error)) from error
        except UnicodeDecodeError as error:
            raise self.error(f"the text is not valid {error.encoding} ({error.reason})") from error

    def blocks(self, size: int = _BLOCK_BYTES) -> Iterator[bytes]:
        """The content in pieces of about `size` bytes, each of whole lines."""
        with self.open() as stream:
            rest = b""
            while data := stream.read(size):
                # A final CR may be half of a CRLF.
                end = data.rfind(b"\n") + 1 or data.rfind(b"\r", 0, -1) + 1
                if end:
                    yield rest + data[:end]
                    rest = data[end:]
                else:
                    rest += data
            if rest:
                yield rest

    def lines(self) -> Iterator[bytes]:
        for block in self.blocks():
            yield from block.splitlines(keepends=True)

    def line_with(self, text: str) -> int | None:
        wanted = text.encode()
        return next((number for number, line in enumerate(self.lines(), 1) if wanted in line), None)

    def error(self, cause: str, line: int | None = None) -> InputError:
        place = f"{self.name}, line {line}" if line else self.name
        return InputError(f"{place}: {cause.rstrip('.')}.")


@contextmanager
def input_file(name: str) -> Iterator[InputFile]:
    if "://" in name and not Path(name).exists():
        raise InputError(f"{name}: kbgraph reads only local files. Download it first.")
    with ExitStack() as stack:
        try:
            path = Path(name).expanduser() if name.startswith("~/") else Path(name)
            if path.is_dir():
                raise InputError(f"{name}: this is a folder. Name the files in it.")
            if not path.is_file():
                path = stack.enter_context(_copy_of_pipe(path))
            file = InputFile(name, path)
        except OSError as error:
            raise InputError(f"{name}: {error.strerror}.") from error
        yield file


@contextmanager
def _copy_of_pipe(path: Path) -> Iterator[Path]:
    import shutil
    import tempfile

    with path.open("rb") as pipe, tempfile.TemporaryDirectory(prefix="kbgraph-") as folder:
        copy = Path(folder, "input")
        with copy.open("wb") as target:
            shutil.copyfileobj(pipe, target)
        yield copy
