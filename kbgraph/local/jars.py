"""Fetch jars by their Maven coordinates into the cache, and verify each against a committed checksum."""

import hashlib
import json
import logging
import shutil
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import nullcontext
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from kbgraph import progress
from kbgraph.errors import KbgraphError
from kbgraph.local.private_files import locked, read_json, write_private
from kbgraph.local.urls import without_password

_log = logging.getLogger(__name__)
_CONNECTIONS = 8
_TRIES = 3


@dataclass(frozen=True)
class Jar:
    """One Java library to download, with the checksum that it must have."""

    coordinates: str
    """group:artifact:version[:classifier]"""
    size: int
    sha256: str

    @property
    def filename(self) -> str:
        return "-".join(self.coordinates.split(":")[1:]) + ".jar"

    @property
    def repository_path(self) -> Path:
        group, artifact, version, *_ = self.coordinates.split(":")
        return Path(*group.split("."), artifact, version, self.filename)

    def matches(self, path: Path) -> bool:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256


def read_manifest(name: str) -> list[Jar]:
    """The jars of a list that ships in this package."""
    return parse_manifest(files("kbgraph.local").joinpath(name).read_text(encoding="utf-8"))


def parse_manifest(text: str) -> list[Jar]:
    rows = (line.split() for line in text.splitlines() if not line.startswith("#"))
    return [Jar(coordinates, int(size), sha256) for coordinates, size, sha256 in rows]


def ensure_jars(jars: Sequence[Jar], folder: Path, *, title: str, mirror: str | None) -> list[Path]:
    """The verified files of `jars` in `folder`, after fetching those that are missing or damaged."""
    with locked(folder / "lock", waiting_message=f"Waiting for another process to download {title}."):
        # A file is hashed again only when its size or time of change differs from the last check.
        stamps_file = folder / "verified.json"
        stamps = read_json(stamps_file)
        unsure = [jar for jar in jars if stamps.get(jar.filename, "") != _stamp(jar, folder)]
        missing = [jar for jar in unsure if not (_stamp(jar, folder) and jar.matches(folder / jar.filename))]
        if missing:
            _fetch_all(missing, folder, title, mirror)
        if unsure:
            stamps |= {jar.filename: _stamp(jar, folder) for jar in unsure}
            write_private(stamps_file, json.dumps(stamps))
    return [folder / jar.filename for jar in jars]


def _stamp(jar: Jar, folder: Path) -> str | None:
    try:
        stat = (folder / jar.filename).stat()
    except FileNotFoundError:
        return None
    return f"{jar.sha256} {stat.st_size} {stat.st_mtime_ns} {stat.st_ctime_ns}"


def _fetch_all(jars: Sequence[Jar], folder: Path, title: str, mirror: str | None) -> None:
    total = sum(jar.size for jar in jars)
    _log.info("Downloading %s (%.0f MB) to %s. This happens once.", title, total / 1e6, folder)
    # Files reach `folder` only when whole and verified, so an interruption loses just the open ones.
    staging = folder / "partial"
    shutil.rmtree(staging, ignore_errors=True)
    abandoned = threading.Event()
    reporting = threading.Lock()
    with progress.task(f"Downloading {title}", total) as advance:

        def received(amount: int) -> None:
            if abandoned.is_set():
                raise KbgraphError("The download was stopped.")
            with reporting:
                advance(amount)

        def fetch(jar: Jar) -> None:
            _fetch_verified(jar, staging, mirror, received).replace(folder / jar.filename)

        pool = ThreadPoolExecutor(_CONNECTIONS)
        try:
            largest_first = sorted(jars, key=lambda jar: -jar.size)
            for future in as_completed([pool.submit(fetch, jar) for jar in largest_first]):
                future.result()
        finally:
            abandoned.set()
            pool.shutdown(cancel_futures=True)
            shutil.rmtree(staging, ignore_errors=True)


def _fetch_verified(jar: Jar, staging: Path, mirror: str | None, received: Callable[[int], None]) -> Path:
    path = staging / jar.repository_path
    path.parent.mkdir(parents=True, exist_ok=True)
    for _ in range(_TRIES):
        received(0)  # Raises if the download was stopped meanwhile.
        path.unlink(missing_ok=True)
        try:
            if mirror and not mirror.startswith(("http://", "https://")):
                shutil.copyfile(Path(mirror.removeprefix("file://")).expanduser() / jar.repository_path, path)
                received(jar.size)
            else:
                _download(jar, staging, mirror, received)
        except OSError as error:
            cause = without_password(str(error))
        except RuntimeError:
            cause = "the repository does not offer it"
        else:
            if jar.matches(path):
                return path
            cause = "its SHA-256 checksum is not the expected one"
    source = without_password(mirror) if mirror else "Maven's default repository"
    raise KbgraphError(
        f"Cannot download {jar.coordinates} from {source}: {cause}.\n"
        "Run the command again to go on from here, or set KBGRAPH_MAVEN_MIRROR to another repository."
    )


def _download(jar: Jar, staging: Path, mirror: str | None, received: Callable[[int], None]) -> None:
    from jgo.maven import MavenContext, PythonResolver

    context = MavenContext(
        resolver=PythonResolver(progress_callback=lambda name, size: nullcontext(received)),
        repo_cache=staging,
        remote_repos={"mirror": mirror.rstrip("/")} if mirror else None,
        timeout=20,
    )
    group, artifact, version, *classifier = jar.coordinates.split(":")
    context.project(group, artifact).at_version(version).artifact(*classifier).resolve()
