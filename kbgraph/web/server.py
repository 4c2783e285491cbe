"""Runs the review page in the foreground."""

import logging
import os
import socket
import sys
from collections.abc import Collection
from contextlib import suppress

from kbgraph.errors import KbgraphError
from kbgraph.local import ports
from kbgraph.local.access_tokens import VARIABLE, Tokens, sign_in_address
from kbgraph.local.review_service import ReviewPage
from kbgraph.settings import Settings
from kbgraph.web.base_path import checked_base_path

_log = logging.getLogger("kbgraph")


def serve(
    settings: Settings, *, host: str, port: int | None, allowed_hosts: Collection[str], base_path: str = ""
) -> None:
    base_path = checked_base_path(base_path)
    token = Tokens(settings).own()
    listener = _listen(host, _usual_port(settings) if port is None else port)
    address, port = listener.getsockname()[:2]
    shown = "127.0.0.1" if address in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    page = f"http://{shown}:{port}{base_path}/"
    # Whoever supplied the token knows it, and the output may go to a log.
    url = page if os.environ.get(VARIABLE, "").strip() else sign_in_address(page, token)
    # Connections wait in the socket's backlog meanwhile, so `up` need not wait for the imports.
    print(url, flush=True)
    _log.info("%s.", ReviewPage.ready_text)
    if not (address.startswith("127.") or address == "::1"):
        _log.warning("Other machines can connect, and tokens travel unencrypted. Put a TLS proxy in front.")

    import uvicorn

    from kbgraph.web.app import create_app

    names = [name for given in (shown, *allowed_hosts) for name in given.split(",")]
    # An access log would hold the tokens of those who sign in.
    config = uvicorn.Config(
        create_app(settings, allowed_hosts=names, base_path=base_path),
        access_log=False,
        log_level="warning",
        lifespan="off",
        ws="none",
        server_header=False,
        timeout_keep_alive=30,
        timeout_graceful_shutdown=1,
    )
    sys.setswitchinterval(0.001)  # a refit must not hold up the next proposal
    with listener, suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


def _usual_port(settings: Settings) -> int:
    """The one in Browser's settings, unless the page that `up` started has it."""
    embedded = ReviewPage(settings)
    if embedded.status().state == "stopped":
        return embedded.port(free=True)
    return ports.choose(settings.home / "serve-port.json", "http")[0]


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=512)
    except OSError as error:
        raise KbgraphError(f"Cannot listen on {host}, port {port}: {error.strerror or error}.") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
