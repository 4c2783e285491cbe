"""Lists the data files behind a path: the file itself, or those in a folder or a zip archive."""

import logging
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from kbgraph.errors import InputError
from kbgraph.formats.detect import suffix_of
from kbgraph.formats.file_options import INPUT_FORMATS, File
from kbgraph.formats.input_file import InputFile, input_file, local_path

_DATA_SUFFIXES = {*INPUT_FORMATS, "", "n3", "owl", "xml", "json", "txt", "tab", "psv", "zip", "xlsm", "pq"}
_DATA_SUFFIXES |= {
    "ntriples",
    "nquads",
    "turtle",
    "rdfs",
    "ntx",
    "ttls",
    "sif",
    "srj",
    "srx",
    "jsonl",
    "ndjson",
    "graphml",
    "graphmlz",
}
_METADATA_FILE = r"(?i)(readme|licen[cs]e|copying|notice|change(log|s)|citation|authors|(md5|sha\d*)sums)\b"
# Written by the system, by Excel or by Spark.
_HIDDEN = r"(^|/)(\.|~\$|__MACOSX/|_SUCCESS$|_(common_)?metadata$|Thumbs\.db$|desktop\.ini$)"

_log = logging.getLogger("kbgraph")


def files_in(source: File, *, quiet: bool = False) -> Iterator[tuple[str, InputFile]]:
    """Each file with its name inside the folder or archive. That is empty for a file by itself."""
    name = os.fspath(source)
    if name == "-" or not os.path.isdir(folder := local_path(name)):  # noqa: PTH112
        with input_file(source) as file:
            yield from _unzipped("", file, quiet)
        return
    for inner in _data_files(name, sorted(_walk(folder)), quiet):
        with input_file(replace(source, path=Path(name, inner))) as file:
            yield from _unzipped(inner, file, quiet)


def _walk(folder: Path) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: {error.strerror}.") from error

    seen = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        # A link may lead back to a folder above it.
        is_new = (real := Path(parent).resolve()) not in seen
        seen.add(real)
        folders[:] = sorted(name for name in folders if is_new and not name.startswith("."))
        paths = (Path(parent, name) for name in names if is_new)
        yield from (
            path.relative_to(folder).as_posix() for path in paths if path.is_file() or path.is_symlink()
        )


def _data_files(container: str, names: list[str], quiet: bool) -> list[str]:
    names = [name for name in names if not re.search(_HIDDEN, name)]
    data = [name for name in names if not re.match(_METADATA_FILE, PurePosixPath(name).name)]
    if len(data) > 1:
        data = [name for name in data if suffix_of(PurePosixPath(name).name) in _DATA_SUFFIXES]
    if not quiet and (others := sorted(set(names) - set(data))):
        some = ", ".join(others[:10]) + ", …" * (len(others) > 10)
        _log.warning(
            "%s: %s file(s) are not read, as their names are not those of data: %s.",
            container,
            len(others),
            some,
        )
    return data


def _unzipped(inner: str, file: InputFile, quiet: bool) -> Iterator[tuple[str, InputFile]]:
    if not file.start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        yield inner, file
        return
    import zipfile

    with file.on_disk() as path:
        try:
            archive = zipfile.ZipFile(path)
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
            raise file.error(f"the zip archive or workbook is cut short or damaged ({error})") from error
        with archive:
            members = {
                info.filename.removeprefix("./"): info for info in archive.infolist() if not info.is_dir()
            }
            # zipfile gives no more of a member than its declared size.
            file.check_ratio(sum(info.file_size for info in members.values()), file.packed_size)
            if "xl/workbook.xml" in members:
                yield inner, file
                return
            if members.keys() & {"[Content_Types].xml", "mimetype", "Index/Document.iwa"}:
                raise file.error("this is an office document, but no xlsx workbook. Save it as xlsx or CSV")
            if file.is_member:
                raise file.error("this is an archive inside an archive. Unpack it first")
            for name in _data_files(file.name, sorted(members), quiet):
                info = members[name]
                if info.flag_bits & 1:
                    raise file.error(f"{name} is encrypted. Unpack the archive first")
                member = (partial(archive.open, info), info.file_size, info.compress_size)
                unpacked = InputFile(f"{file.name}/{name}", path, file.options, member)
                yield from _unzipped(f"{inner}/{name}".lstrip("/"), unpacked, quiet)
