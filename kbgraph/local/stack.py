"""Starts, stops and locates the services of one home (KBGRAPH_HOME).

The user's own servers are used where they are configured. Otherwise embedded ones start on demand.
"""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from contextvars import copy_context
from dataclasses import dataclass, field
from pathlib import Path
from threading import Thread

from kbgraph.background_timer import repeat_in_background
from kbgraph.local.broker import Broker
from kbgraph.local.neo4j import DATABASE, USER, Neo4j
from kbgraph.local.review_service import ReviewPage
from kbgraph.local.service import Service, ServiceStatus
from kbgraph.local.sync_process import Sync
from kbgraph.local.urls import without_password
from kbgraph.local.worker_service import Worker
from kbgraph.settings import Settings

# Each may depend on those before it, so they stop in reverse.
_ESSENTIAL: tuple[type[Service], ...] = (Neo4j, Broker, Worker)
_SERVICES: tuple[type[Service], ...] = (*_ESSENTIAL, Sync, ReviewPage)
_SECONDS_BETWEEN_CHECKS = 1.0


@dataclass(frozen=True)
class Neo4jAddress:
    """Everything needed to connect to a Neo4j database."""

    uri: str
    user: str
    password: str = field(repr=False)
    database: str | None
    """None is the login's default database."""


@dataclass(frozen=True)
class Status:
    """The services of a home and their addresses, as `kbgraph status` shows them.

    It holds no password. An address is None while its embedded service is stopped.
    """

    home: Path
    neo4j_uri: str | None
    neo4j_user: str
    neo4j_password_file: Path | None
    browser_url: str | None
    review_url: str | None
    broker_url: str | None
    services: list[ServiceStatus]


class Stack:
    """All services of one home. Asking for a service's address starts it if need be.

    Safe to use from several threads and processes at once.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    def neo4j(self) -> Neo4jAddress:
        own = self.settings
        if own.neo4j_uri:
            return Neo4jAddress(own.neo4j_uri, own.neo4j_user, own.neo4j_password, own.neo4j_database)
        server = Neo4j(self.settings)
        return Neo4jAddress(server.ensure()["uri"], USER, server.password(), DATABASE)

    def neo4j_is_running(self) -> bool:
        """Whether the embedded one is in use, and up."""
        server = Neo4j(self.settings)
        return server.is_needed() and server.status().state == "running"

    def broker_url(self) -> str:
        return self.settings.broker_url or Broker(self.settings).ensure()["url"]

    def ensure_worker(self) -> bool:
        """See that a worker listens on the broker. False if the user's own do, so that none is embedded."""
        self.broker_url()
        return _ensure_if_needed(Worker(self.settings))

    def ensure_sync(self) -> None:
        """The service starts the broker and the worker by itself, when it first needs them."""
        Sync(self.settings).ensure()

    def up(self, *, essential_only: bool = False) -> None:
        """Start every service that is needed. A job can do without sync and the review page."""
        services = self._services()
        _ensure_at_once(services[: len(_ESSENTIAL)])
        if not essential_only:
            _ensure_at_once(services[len(_ESSENTIAL) :])

    def supervised(self) -> AbstractContextManager[None]:
        """Meanwhile the embedded Neo4j is started again if it dies, so that retried transactions succeed."""
        server = Neo4j(self.settings)
        return (
            repeat_in_background(_SECONDS_BETWEEN_CHECKS, server.revive)
            if server.is_needed()
            else nullcontext()
        )

    def down(self) -> list[str]:
        """Stop this home's processes, whatever the variables select now. Returns the names of those found."""
        return [service.name for service in reversed(self._services()) if service.stop()]

    def status(self) -> Status:
        """Starts nothing, writes nothing and opens no connection."""
        own = self.settings
        found = {service.name: service.status() for service in self._services()}
        external = {Neo4j.name: own.neo4j_uri, Broker.name: own.broker_url}
        for name, address in external.items():
            if address and found[name].state == "stopped":
                found[name] = ServiceStatus(name, "external")
        neo4j = {"uri": without_password(own.neo4j_uri)} if own.neo4j_uri else found[Neo4j.name].addresses
        broker = {"url": without_password(own.broker_url)} if own.broker_url else found[Broker.name].addresses
        return Status(
            home=own.home,
            neo4j_uri=neo4j.get("uri"),
            neo4j_user=own.neo4j_user if own.neo4j_uri else USER,
            neo4j_password_file=None if own.neo4j_uri else Neo4j(own).password_file,
            browser_url=neo4j.get("browser_url"),
            review_url=found[ReviewPage.name].addresses.get("url"),
            broker_url=broker.get("url"),
            services=list(found.values()),
        )

    def _services(self) -> list[Service]:
        return [service(self.settings) for service in _SERVICES]


def _ensure_at_once(services: Sequence[Service]) -> None:
    errors: list[Exception] = []

    def start(service: Service) -> None:
        try:
            _ensure_if_needed(service)
        except Exception as error:
            errors.append(error)

    first, *others = services
    threads = [Thread(target=copy_context().run, args=(start, other), daemon=True) for other in others]
    for thread in threads:
        thread.start()
    # Neo4j stays on this thread, where Ctrl-C can interrupt its download.
    start(first)
    for thread in threads:
        thread.join()
    if errors:
        raise errors[0]


def _ensure_if_needed(service: Service) -> bool:
    if is_needed := service.is_needed():
        service.ensure()
    return is_needed
