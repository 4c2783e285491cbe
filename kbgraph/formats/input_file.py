"""Opens an input file as a stream of UTF-8, whatever its compression or encoding."""

import codecs
import errno
import io
import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from copy import copy as shallow_copy
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from kbgraph.errors import InputError, KbgraphError
from kbgraph.formats.encodings import detect_encoding, encoding_from_bom, is_western
from kbgraph.formats.file_options import LIMITS, File, as_file

_COMPRESSIONS = {
    b"\x1f\x8b": "gzip",
    b"\xfd7zXZ\x00": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\x50\x2a\x4d\x18": "zstd",  # a skippable frame, with which pzstd starts
    **{b"BZh%d1AY&SY" % level: "bz2" for level in range(1, 10)},
}
_BLOCK_BYTES = 1 << 20
_READ_AHEAD = 1 << 16  # of a decompressor
HEAD_BYTES = 1 << 16
# So much may be unpacked at any ratio: small files are often very regular.
RATIO_EXEMPT_BYTES = 1 << 25

_log = logging.getLogger("kbgraph")


class InputFile:
    """Gives readers a file's text, unpacked and as UTF-8, as many times as they ask.

    `name` is what the user called it.

    A member of an archive has `open_member`, its own `size`, and its size inside the archive.
    """

    def __init__(
        self,
        name: str,
        path: Path,
        options: File,
        member: tuple[Callable[[], Any], int, int] | None = None,
    ) -> None:
        self.name = name
        self.short_name = Path(name).name
        self.options = options
        self.found: list[str] = []  # what the file turned out to be
        self.warnings: list[str] = []
        self.is_quiet = False
        self.is_member = member is not None
        self._path = path
        self._readers: list[Any] = []
        size = path.stat().st_size
        self._open, self.size, self.packed_size = member or (
            partial(pa.OSFile, os.fsencode(path)),
            size,
            size,
        )

        self.compression: str | None = None
        magic = b"".join(self._unpacked(10, once=True))
        self.compression = next((kind for m, kind in _COMPRESSIONS.items() if magic.startswith(m)), None)
        self.start = b"".join(self._unpacked(HEAD_BYTES, once=True))  # before any decoding
        self._mark, marked = encoding_from_bom(self.start)
        encoding = marked or options.encoding or detect_encoding(self.start[:1024])
        try:
            self.encoding = codecs.lookup(File(name, encoding=encoding).encoding or "").name
        except InputError:
            raise self.error(
                f"its encoding, {encoding}, is unknown. Name the right one with --encoding"
            ) from None
        self.is_encoding_certain = bool(marked or options.encoding) or self.encoding != "utf-8"

    @property
    def position(self) -> int:
        """How many of the file's `size` bytes its outermost reader has used."""
        return int(self._readers[0].tell()) if self._readers else self.size

    @cached_property
    def is_western(self) -> bool:
        """Ask only after meeting text that is not UTF-8: a yes comes with a warning."""
        if self.is_encoding_certain or self.options.strict or not is_western(self.blocks()):
            return False
        self.found.append("Windows-1252")
        self.warn("this is not UTF-8, and is read as Windows-1252. --encoding names another encoding")
        return True

    def head(self) -> bytes:
        """The start of the text. It is the whole text if it is shorter than HEAD_BYTES."""
        if self.encoding == "utf-8" and not self._mark:
            return self.start
        head = b""
        for chunk in self.chunks(HEAD_BYTES):
            head += chunk
            if len(head) >= HEAD_BYTES:
                break
        return head

    def chunks(self, size: int = _BLOCK_BYTES) -> Iterator[bytes]:
        """The text in pieces that may end anywhere."""
        pieces = self._unpacked(size, skip=len(self._mark))
        return pieces if self.encoding == "utf-8" else self._transcoded(pieces)

    def blocks(self, size: int = _BLOCK_BYTES) -> Iterator[bytes]:
        """The text in pieces of about `size` bytes, each of whole lines."""
        longest = self.options.max_line
        # No line inside such a piece can be too long, so only those that span pieces need a look.
        size = min(size, longest)
        rest = b""
        for data in self.chunks(size):
            if len(rest) + len(data) > longest and len(rest) + _first_line_bytes(data) > longest:
                raise self.beyond("line", f"a line is longer than {longest:,} bytes", self._first_long_line())
            # A final CR may be half of a CRLF.
            end = data.rfind(b"\n") + 1 or data.rfind(b"\r", 0, -1) + 1
            if end:
                yield rest + memoryview(data)[:end] if rest or end < len(data) else data
                rest = data[end:]
            else:
                rest += data
        if rest:
            yield rest

    def numbered_blocks(self, size: int) -> Iterator[tuple[int, bytes]]:
        """Each block with the number of its first line."""
        number = 1
        previous = b""
        for block in self.blocks(size):
            number += count_line_ends(previous)
            yield number, block
            previous = block

    def lines(self) -> Iterator[bytes]:
        for block in self.blocks():
            yield from block.splitlines(keepends=True)

    def line_with(self, text: str) -> int | None:
        wanted = text.encode()
        number = 1
        rest = b""
        for chunk in self.chunks():
            if (at := (rest + chunk).find(wanted)) >= 0:
                return number + chunk[: max(at - len(rest), 0)].count(b"\n")
            number = number + chunk.count(b"\n")
            rest = chunk[-len(wanted) :]
        return None

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        """The unpacked bytes as a file, for formats that are not read from start to end."""
        if self.compression or self.is_member:
            with _copy_of(self._unpacked(_BLOCK_BYTES), self.name) as copy:
                yield copy
        else:
            yield self._path

    def check_ratio(self, unpacked: float, packed: float) -> None:
        if unpacked > RATIO_EXEMPT_BYTES + self.options.max_ratio * packed:
            raise self.beyond("ratio", f"it unpacks to more than {self.options.max_ratio:,} times its size")

    def error(self, cause: str, line: int | None = None, unit: str = "line") -> InputError:
        place = f"{self.name}, {unit} {line}" if line else self.name
        return InputError(f"{place}: {cause.rstrip('.')}.")

    def beyond(self, limit: str, cause: str, line: int | None = None) -> InputError:
        can_rise = self.options.limit(limit) != LIMITS[limit]
        return self.error(cause + f". If that is right, raise it with --limit {limit}=N" * can_rise, line)

    def warn(self, message: str) -> None:
        self.warnings.append(message)
        if not self.is_quiet:
            _log.warning("%s: %s.", self.name, message)

    def quiet_copy(self) -> "InputFile":
        """For a look at the file that leaves its warnings to the reading itself."""
        other = shallow_copy(self)
        other.found = []
        other.warnings = []
        other.is_quiet = True
        return other

    def _unpacked(self, size: int, *, skip: int = 0, once: bool = False) -> Iterator[bytes]:
        try:
            with self._open() as raw:
                stream = self._decompressed(raw)
                total = 0
                stream.read(skip)
                self._readers.append(raw)
                try:
                    # While the ratio is in doubt, data is held back: unpacking is far quicker than parsing.
                    held = []
                    while data := stream.read(size):
                        total += len(data)
                        packed = raw.tell() * self.packed_size / max(self.size, 1)
                        self.check_ratio(total, packed)
                        held.append(data)
                        if once:
                            break
                        if not self.compression or total <= self.options.max_ratio * (packed - _READ_AHEAD):
                            yield from held
                            held = []
                    yield from held
                finally:
                    self._readers.remove(raw)
        except (KbgraphError, MemoryError):
            raise
        except Exception as error:  # each codec has errors of its own
            if kind := self.compression or ("zip" if self.is_member else None):
                raise self.error(f"the {kind} data is cut short or damaged ({error})") from error
            code = getattr(error, "errno", None)
            raise self.error(os.strerror(code) if code else str(error)) from error

    def _decompressed(self, raw: Any) -> Any:
        if self.compression == "xz":
            import lzma

            return lzma.LZMAFile(raw)
        return pa.CompressedInputStream(raw, self.compression) if self.compression else raw

    def _transcoded(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.encoding)()
        line = 1
        try:
            for piece in pieces:
                if text := decoder.decode(piece).encode():
                    yield text
                    line += text.count(b"\n")
            if text := decoder.decode(b"", final=True).encode():
                yield text
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                line += error.object[: error.start].decode(self.encoding, "replace").count("\n")
            cause = f"the text is not valid {self.encoding}. Name its encoding with --encoding"
            raise self.error(cause, line) from error

    def _first_long_line(self) -> int | None:
        number = 1
        length = 0
        for chunk in self.chunks():
            for line in chunk.splitlines(keepends=True):
                length += len(line)
                if length > self.options.max_line:
                    return number
                if line.endswith((b"\n", b"\r")):
                    number = number + 1
                    length = 0
        return None


class ChunkReader(io.RawIOBase):
    """Presents pieces of bytes as a stream, for a parser that wants one. One read never spans two pieces."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self._pieces = filter(None, pieces)
        self._current = io.BytesIO()

    def read(self, size: int = -1) -> bytes:
        if data := self._current.read(size):
            return data
        self._current = io.BytesIO(next(self._pieces, b""))
        return self._current.read(size)


def count_line_ends(text: bytes) -> int:
    feeds = int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))  # 5x as fast as `count`
    return feeds + (text.count(b"\r") - text.count(b"\r\n") if b"\r" in text else 0)


@contextmanager
def input_file(source: str | os.PathLike[str]) -> Iterator[InputFile]:
    """One file, or stdin for "-"."""
    options = as_file(source)
    name = os.fspath(source)
    with ExitStack() as stack:
        try:
            path = local_path(name)
            if name == "-":
                name = "stdin"
                path = stack.enter_context(_copy_of(iter(partial(sys.stdin.buffer.read, 1 << 16), b""), name))
            elif path.is_dir():
                raise InputError(f"{name}: this is a folder. Name a file in it.")
            elif not path.is_file():
                pipe = stack.enter_context(path.open("rb"))
                path = stack.enter_context(_copy_of(iter(partial(pipe.read, 1 << 16), b""), name))
            file = InputFile(name, path, options)
        except OSError as error:
            if "://" in name:
                raise InputError(f"{name}: kbgraph reads only local files. Download it first.") from error
            raise InputError(f"{name}: {error.strerror}.") from error
        yield file


def local_path(name: str) -> Path:
    if not name or "\0" in name:
        raise InputError(f"{name!r} is not the name of a file.")
    return Path(name).expanduser() if name.startswith("~/") else Path(name)


def _first_line_bytes(data: bytes) -> int:
    end = data.find(b"\n")
    end = len(data) if end < 0 else end
    return end if (earlier := data.find(b"\r", 0, end)) < 0 else earlier


@contextmanager
def _copy_of(pieces: Iterable[bytes], name: str) -> Iterator[Path]:
    import tempfile

    with ExitStack() as stack:
        try:
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="kbgraph-")), "input")
            with copy.open("wb") as target:
                target.writelines(pieces)
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise
            raise KbgraphError(
                f"Cannot keep a copy of {name} in {tempfile.gettempdir()}: {error.strerror}. "
                "Free some space, or set TMPDIR to another folder."
            ) from error
        yield copy
