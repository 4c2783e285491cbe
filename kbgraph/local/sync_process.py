"""Launches the sync service in the background, for `up`, `run` and `--background`."""

import hashlib
import sys
from pathlib import Path

import kbgraph
from kbgraph.local.neo4j import Neo4j
from kbgraph.local.service import Launch, Service


class Sync(Service):
    """The background process that runs `kbgraph sync`."""

    name = "sync"
    title = "the sync service"
    ready_text = "The sync service is ready"
    seconds_to_stop = 10

    @property
    def key(self) -> str:
        # One for each database and broker, so that a command with other variables does not disturb a run.
        own = self.settings
        # Unless one is named, each login has its own home database.
        home_database = f"home of {own.neo4j_user}" if own.neo4j_uri else None
        digest = _digest(own.neo4j_uri, own.neo4j_database or home_database, own.broker_url)
        return f"{self.name}.{digest}" if own.neo4j_uri or own.broker_url else self.name

    def revision(self) -> str:
        """Changes with an upgrade, a new login, or a new port of the embedded Neo4j."""
        own = self.settings
        package = Path(kbgraph.__file__)
        uri = own.neo4j_uri or Neo4j(own).ensure()["uri"]
        login = _digest(uri, own.neo4j_user, own.neo4j_password)
        return f"{package} {package.stat().st_mtime_ns} {login}"

    def launch(self) -> Launch:
        own = self.settings
        return Launch(
            command=[sys.executable, "-P", "-m", "kbgraph", "sync", "--embedded"],
            environment={**own.database_variables(), "CELERY_BROKER_URL": own.broker_url or ""},
        )


def _digest(*parts: str | None) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:8]
