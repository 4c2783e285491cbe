"""Serves /healthz and /metrics. It only reads, and tells nothing of the graph but counts."""

import json
import logging
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer

from kbgraph.errors import KbgraphError
from kbgraph.sync.service.service_state import ServiceState

_log = logging.getLogger("kbgraph")


@contextmanager
def serve_health_and_metrics(
    host: str, port: int, state: ServiceState, metrics: Callable[[], str]
) -> Iterator[None]:
    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            path = self.path.partition("?")[0]
            if path == "/metrics":
                self._reply(HTTPStatus.OK, "text/plain; version=0.0.4", metrics())
            elif path == "/healthz":
                health = {"healthy": state.is_healthy, "role": "active" if state.is_active else "standby"}
                status = HTTPStatus.OK if health["healthy"] else HTTPStatus.SERVICE_UNAVAILABLE
                self._reply(status, "application/json", json.dumps(health) + "\n")
            else:
                self._reply(HTTPStatus.NOT_FOUND, "text/plain", "There is only /healthz and /metrics.\n")

        def _reply(self, status: HTTPStatus, kind: str, text: str) -> None:
            body = text.encode()
            self.send_response(status)
            self.send_header("Content-Type", f"{kind}; charset=utf-8")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, format: str, *args: object) -> None:
            _log.debug(format, *args)

    class Server(ThreadingTCPServer):
        address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        allow_reuse_address = True
        daemon_threads = True

        def handle_error(self, request: object, client_address: object) -> None:
            _log.debug("A request for metrics failed.", exc_info=True)

    try:
        server = Server((host, port), Handler)
    except OSError as error:
        raise KbgraphError(f"Cannot serve metrics on {host}, port {port}: {error.strerror}.") from error
    with server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://{f'[{host}]' if ':' in host else host}:{server.server_address[1]}"
        _log.info("Metrics are at %s/metrics, and the health check at /healthz.", url, extra={"url": url})
        try:
            yield
        finally:
            server.shutdown()
