"""Reads the environment variables that say where state lives and which servers to use."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

import platformdirs

from kbgraph.errors import InputError


@dataclass(frozen=True)
class Settings:
    """Where kbgraph keeps its state and which servers it uses."""

    home: Path
    """The embedded database, its password, and the state and logs of the services."""
    cache: Path
    """What can be made again and is shared by all homes: jars and compiled kernels."""
    neo4j_uri: str | None = None
    """The user's own server. None selects the embedded one, which ignores the next three fields."""
    neo4j_user: str = "neo4j"
    neo4j_password: str = field(default="", repr=False)
    neo4j_database: str | None = None
    broker_url: str | None = field(default=None, repr=False)
    """The user's own Redis. None selects the embedded one."""
    maven_mirror: str | None = field(default=None, repr=False)
    """The URL or folder of a Maven repository to take Neo4j's jars from."""
    neo4j_heap_mb: int | None = None
    """None sizes it from the machine's memory; so does the page cache."""
    neo4j_page_cache_mb: int | None = None

    @classmethod
    def from_environment(cls, home: Path | None = None) -> "Settings":
        default_home = _variable("KBGRAPH_HOME") or platformdirs.user_data_dir("kbgraph", appauthor=False)
        return cls(
            home=Path(home or default_home).expanduser().resolve(),
            cache=cache_dir(),
            neo4j_uri=_variable("NEO4J_URI"),
            neo4j_user=_variable("NEO4J_USERNAME") or "neo4j",
            neo4j_password=os.environ.get("NEO4J_PASSWORD", ""),
            neo4j_database=_variable("NEO4J_DATABASE"),
            broker_url=_broker_url(),
            maven_mirror=_variable("KBGRAPH_MAVEN_MIRROR"),
            neo4j_heap_mb=_megabytes("KBGRAPH_NEO4J_HEAP"),
            neo4j_page_cache_mb=_megabytes("KBGRAPH_NEO4J_PAGE_CACHE"),
        )

    def database_variables(self) -> dict[str, str]:
        """For a child process that is to use the same home, cache and database."""
        return {
            "KBGRAPH_HOME": str(self.home),
            "KBGRAPH_CACHE": str(self.cache),
            "NEO4J_URI": self.neo4j_uri or "",
            "NEO4J_USERNAME": self.neo4j_user,
            "NEO4J_PASSWORD": self.neo4j_password,
            "NEO4J_DATABASE": self.neo4j_database or "",
        }


def cache_dir() -> Path:
    """The cache folder, which may not exist yet."""
    folder = _variable("KBGRAPH_CACHE") or platformdirs.user_cache_dir("kbgraph", appauthor=False)
    return Path(folder).expanduser().resolve()


def _variable(name: str) -> str | None:
    return os.environ.get(name, "").strip() or None


def _broker_url() -> str | None:
    """KBGRAPH_BROKER_PASSWORD serves those who cannot percent-encode, such as a compose file."""
    url = _variable("CELERY_BROKER_URL")
    password = os.environ.get("KBGRAPH_BROKER_PASSWORD")
    parts = re.fullmatch(r"([\w+]+://)(?:([^:/@]*):?@)?([^@]*)", url or "")  # only one without a password
    if not (password and parts):
        return url
    return f"{parts[1]}{parts[2] or ''}:{quote(os.fsencode(password), safe='')}@{parts[3]}"


def _megabytes(name: str) -> int | None:
    text = _variable(name)
    if text is None:
        return None
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([mg])(?:i?b)?", text.lower())
    size = int(float(match[1]) * (1024 if match[2] == "g" else 1)) if match else 0
    if not size:
        raise InputError(f"{name} is {text!r}, but must be a size such as 512m or 8g.")
    return size
