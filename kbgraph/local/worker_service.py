"""Launches the embedded Celery worker."""

import hashlib
import sys
from pathlib import Path

import kbgraph
from kbgraph.local.broker import Broker
from kbgraph.local.service import Launch, Service

_COUNTING_PACKAGES = ("counting", "graph", "learning", "linking", "mining", "ranking", "rules")


class Worker(Service):
    """The background process that runs `kbgraph worker`."""

    name = "worker"
    title = "the worker"
    ready_text = "The worker is ready"
    seconds_to_stop = 3

    @property
    def key(self) -> str:
        # One worker for each broker, so that a command with other variables does not disturb a run.
        url = self.settings.broker_url
        return f"{self.name}.{hashlib.sha256(url.encode()).hexdigest()[:8]}" if url else self.name

    def is_needed(self) -> bool:
        """Someone who runs workers on their own broker has chosen where the work is done."""
        if self.settings.broker_url is None:
            return True
        from kbgraph.local.redis import count_workers

        return count_workers(self.settings.broker_url) == 0 or self.status().state != "stopped"

    def revision(self) -> str:
        """Changes with an upgrade or an edit, after which a running worker would count with old code."""
        package = Path(kbgraph.__file__).parent
        sources = [source for name in _COUNTING_PACKAGES for source in (package / name).rglob("*.py")]
        return f"{package} {max(source.stat().st_mtime_ns for source in sources)}"

    def launch(self) -> Launch:
        return Launch(
            command=[sys.executable, "-P", "-m", "kbgraph", "worker"],
            environment={
                "CELERY_BROKER_URL": self.settings.broker_url or Broker(self.settings).ensure()["url"],
                "KBGRAPH_BROKER_PASSWORD": "",  # the URL has it, if that broker needs one
                "KBGRAPH_HOME": str(self.settings.home),
                "KBGRAPH_CACHE": str(self.settings.cache),
                # If setproctitle is installed, Celery's titles would overwrite the mark in the environment.
                "SPT_NOENV": "1",
            },
        )
