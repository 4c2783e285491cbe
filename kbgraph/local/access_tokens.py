"""Manages the tokens that open the review page: the home's own, and one for each named reviewer."""

import hashlib
import json
import os
import re
import secrets
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from typing import Any
from urllib.parse import quote

from kbgraph.errors import InputError
from kbgraph.local.private_files import locked, read_json, write_private
from kbgraph.settings import Settings

VARIABLE = "KBGRAPH_REVIEW_TOKEN"

_USABLE = re.compile(r"[!-~]{8,}")  # what the header Authorization can hold
_MAX_NAME_LENGTH = 80


class Tokens:
    """Creates, checks and revokes the review page's access tokens.

    Of named tokens only hashes are kept. A running server sees a change at its next request.
    """

    def __init__(self, settings: Settings) -> None:
        self._home = settings.home
        self._file = settings.home / "review-tokens.json"
        self._known: tuple[object, dict[str, str]] = None, {}

    def own(self) -> str:
        """The token in `review_url`."""
        if given := os.environ.get(VARIABLE, "").strip():
            if not _USABLE.fullmatch(given):
                raise InputError(
                    f"{VARIABLE} must be 8 or more ASCII letters, digits or signs, without spaces."
                )
            return given
        file = self._home / "review-token"
        with self._lock():
            if not (file.exists() and _USABLE.fullmatch(file.read_text("ascii", "replace").strip())):
                write_private(file, secrets.token_urlsafe(24) + "\n")
            return file.read_text("ascii").strip()

    def add(self, name: str) -> str:
        if not name.strip() or name != name.strip() or not name.isprintable() or len(name) > _MAX_NAME_LENGTH:
            raise InputError(
                f"A reviewer's name is up to {_MAX_NAME_LENGTH} printable characters: not {name!r}."
            )
        token = secrets.token_urlsafe(24)
        with self._lock():
            entries = self._entries()
            if name in entries:
                raise InputError(f"{name} has a token already. Revoke it to make a new one.")
            entries[name] = {"sha256": digest(token), "created": datetime.now(UTC).isoformat("T", "seconds")}
            write_private(self._file, json.dumps(entries, indent=1))
        return token

    def revoke(self, name: str) -> None:
        with self._lock():
            entries = self._entries()
            if not entries.pop(name, None):
                raise InputError(f"{name!r} has no token. `kbgraph tokens list` shows who has.")
            write_private(self._file, json.dumps(entries, indent=1))

    def created(self) -> dict[str, str]:
        """When each reviewer's token was made."""
        return {name: str(entry.get("created", "")) for name, entry in sorted(self._entries().items())}

    def name_of(self, token: str) -> str | None:
        try:
            stat = self._file.stat()
        except OSError:
            return None
        version = stat.st_ino, stat.st_mtime_ns, stat.st_size
        if self._known[0] != version:
            self._known = version, {entry["sha256"]: name for name, entry in self._entries().items()}
        return self._known[1].get(digest(token))

    def _entries(self) -> dict[str, Any]:
        entries = read_json(self._file).items()
        return {name: entry for name, entry in entries if isinstance(entry, dict) and "sha256" in entry}

    def _lock(self) -> AbstractContextManager[None]:
        return locked(self._home / "run" / "tokens.lock", waiting_message="Waiting for the list of tokens.")


def sign_in_address(page: str, token: str) -> str:
    return f"{page}?token={quote(token, safe='')}"


def digest(token: str) -> str:
    """Comparing digests tells an observer nothing about a token."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
