"""Lets a reverse proxy show the review page under a path such as `/kbgraph`."""

import re

from kbgraph.errors import InputError

_FORM = re.compile(r"(/[\w~-][\w.~-]*)+", re.ASCII)  # needs no escaping in HTML, a cookie or an address
_RESERVED = ("api", "browser", "entity", "healthz", "history", "proposals", "rules", "runs", "static")


def checked_base_path(given: str) -> str:
    """With a slash in front and none behind; the root is the empty string."""
    if not given.strip("/"):
        return ""
    path = "/" + given.strip("/")
    if not _FORM.fullmatch(path):
        raise InputError(
            f"The base path is {given!r}, but must be a path such as /tools/kbgraph: "
            "letters, digits and signs from ._~- with no dot after a slash."
        )
    if (first := path.split("/")[1]) in _RESERVED:
        # It could not be told whether the proxy has removed the base path from a request.
        raise InputError(f"The base path cannot start with /{first}, which the review page itself uses.")
    return path


def without_base_path(path: str, base_path: str) -> str:
    """Some proxies remove the base path from a request, and some leave it."""
    is_under = f"{path}/".startswith(f"{base_path}/")
    return (path.removeprefix(base_path) or "/") if is_under else path
