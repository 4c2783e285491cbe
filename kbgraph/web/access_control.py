"""Keeps out requests without a valid token, and those from other sites. Every request passes here."""

import ipaddress
from collections.abc import Collection
from urllib.parse import quote, unquote, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from kbgraph.local.access_tokens import Tokens, digest
from kbgraph.web.base_path import without_base_path

# The same for every installation, so they tell nothing. Neo4j Browser cannot send a token.
_PUBLIC_PATHS = {
    *("/healthz", "/static/base.css", "/static/icon.svg"),
    *("/browser/guide.html", "/browser/style.grass", "/browser/queries.zip"),
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
}
_SAFE_METHODS = ("GET", "HEAD")
_MAX_BODY_BYTES = 32 << 20
_SECONDS_SIGNED_IN = 30 * 24 * 3600


class AccessControl:
    """Checks the host, the origin and the token, and puts the reviewer's name in the request's state."""

    def __init__(
        self,
        app: ASGIApp,
        *,
        tokens: Tokens,
        owner: str,
        hosts: Collection[str],
        base_path: str,
        sign_in_page: str,
    ) -> None:
        self._app = app
        self._tokens = tokens
        self._sign_in_page = sign_in_page
        self._owner = owner
        self._own_digest = digest(tokens.own())
        self._hosts = {"localhost", *filter(None, map(_host_name, hosts))}
        self._base_path = base_path
        # Browsers share cookies between ports, so the name tells the servers of one machine apart.
        self._cookie = f"kbgraph_{digest(tokens.own() + base_path)[:8]}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        path = without_base_path(scope["path"], self._base_path)
        scope = {**scope, "root_path": self._base_path, "path": self._base_path + path}
        request = HTTPConnection(scope)
        extra = dict(_HEADERS)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(extra)
                headers.setdefault("Cache-Control", "no-store")
                if "Location" in headers:
                    # Behind a proxy, the scheme and host that we see may not be the browser's.
                    headers["Location"] = (
                        urlsplit(headers["Location"])._replace(scheme="", netloc="").geturl()
                    )
            await send(message)

        await (self._refusal(request, path, extra) or self._app)(scope, receive, send_with_headers)

    def _refusal(self, request: HTTPConnection, path: str, extra: dict[str, str]) -> Response | None:
        headers = request.headers
        is_safe_method = request.scope["method"] in _SAFE_METHODS
        if path == "/healthz":  # a container's probe may use any name
            return None
        if not self._is_own_host(headers.get("host", "")):
            return _error(403, "This host name is not allowed. Add it with `kbgraph serve --allow-host`.")
        if path in _PUBLIC_PATHS and is_safe_method:
            return None
        if not self._is_same_origin(request) and not (is_safe_method and _is_navigation(request)):
            return _error(403, "Requests from other sites are refused.")

        scheme, _, bearer = headers.get("authorization", "").partition(" ")
        in_header = bearer.strip() if scheme.lower() == "bearer" else ""
        in_address = self._token_in_address(request)
        token = in_header or in_address or unquote(request.cookies.get(self._cookie, ""))
        reviewer = self._reviewer(token)
        if reviewer is None:
            challenge = {"WWW-Authenticate": "Bearer"}
            if _is_navigation(request) and not path.startswith("/api"):
                return HTMLResponse(self._sign_in_page, 401, challenge)
            return _error(
                401, "A valid token is needed. `kbgraph status` shows an address with one.", challenge
            )
        # A browser attaches the cookie by itself, but no other site can make it add a header.
        if not (is_safe_method or in_header or in_address or "x-requested-with" in headers):
            return _error(403, "A change needs the token in the header `Authorization: Bearer`.")
        if (size := headers.get("content-length", "")).isdigit() and int(size) > _MAX_BODY_BYTES:
            return _error(413, "The request is too large.")
        if in_address and not in_header:
            is_secure = "https" in (request.scope["scheme"], headers.get("x-forwarded-proto"))
            flags = f"Max-Age={_SECONDS_SIGNED_IN}; Path={self._base_path or '/'}; HttpOnly; SameSite=Lax"
            extra["Set-Cookie"] = f"{self._cookie}={quote(token, safe='')}; {flags}" + "; Secure" * is_secure
        request.state.reviewer = reviewer
        return None

    def _reviewer(self, token: str) -> str | None:
        return self._owner if digest(token) == self._own_digest else self._tokens.name_of(token)

    def _token_in_address(self, request: HTTPConnection) -> str:
        """A `+` arrives as a space. Typed into an address it means a plus; from the form, a space."""
        given = request.query_params.get("token", "")
        as_typed = given.replace(" ", "+")
        return as_typed if " " in given and self._reviewer(as_typed) else given.strip()

    def _is_own_host(self, host: str) -> bool:
        """Only a name can be made to point here by someone else, so any address will do."""
        name = _host_name(host)
        try:
            ipaddress.ip_address(name)
        except ValueError:
            return name in self._hosts
        return True

    def _is_same_origin(self, request: HTTPConnection) -> bool:
        origin = request.headers.get("origin")
        site = request.headers.get("sec-fetch-site")
        if site == "same-origin":  # holds behind a proxy too, which may rewrite Host
            return True
        is_own = origin is None or origin.partition("://")[2].lower() == request.headers["host"].lower()
        return is_own and site in (None, "none")


def _is_navigation(request: HTTPConnection) -> bool:
    return "origin" not in request.headers and "text/html" in request.headers.get("accept", "")


def _host_name(host: str) -> str:
    try:
        return "" if "@" in host else urlsplit(host if "://" in host else f"//{host}").hostname or ""
    except ValueError:
        return ""


def _error(status: int, message: str, headers: dict[str, str] | None = None) -> Response:
    return JSONResponse({"detail": message}, status, headers)
