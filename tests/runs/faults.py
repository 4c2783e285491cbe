"""Ways to hold work at a known point, so that a test can kill it there."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import psutil

from kbgraph.shards import Threads
from kbgraph.store.sync.lease import LeasePriority
from kbgraph.sync.service.main_loop import ServiceLoop
from tests.waiting import wait_until

KBGRAPH = [sys.executable, "-m", "kbgraph"]


class Processes:
    """Each has a folder of its own, and a process group that ends with the test."""

    def __init__(self, folder):
        self._folder, self._started = folder, []

    def start(self, command, env=None):
        folder = self._folder / f"process-{len(self._started)}"
        folder.mkdir()
        variables = {**os.environ, **({"KBGRAPH_HOME": str(folder / "home"), **env} if env else {})}
        with (folder / "log").open("w") as log:
            process = subprocess.Popen(
                list(map(str, command)), env=variables, cwd=folder, stdout=log, stderr=log, process_group=0
            )
        process.log = folder / "log"
        self._started.append(process)
        return process

    def end(self):
        for process in self._started:
            kill(process)


class IdleThreads(Threads):
    def release(self):
        pass


def serve_once(connection):
    loop = ServiceLoop(connection, IdleThreads(), LeasePriority.ONCE)
    loop.serve_once()
    return loop.state


def kill(process):
    if process.poll() is None:
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def logged(process, text):
    wait_until(lambda: text in process.log.read_text() or process.poll() is not None)
    assert text in process.log.read_text()


@contextmanager
def locked(connection, pattern, **parameters):
    """Whoever writes to a matching `node` waits meanwhile. Yields a function that waits until one does."""
    with connection.driver.session(database=connection.database) as session:
        transaction = session.begin_transaction()
        transaction.run(f"MATCH {pattern} SET node.held = true", parameters).consume()

        def until_blocked(count=1):
            query = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN status"
            wait_until(lambda: len(connection.read(query)) >= count)

        try:
            yield until_blocked
        finally:
            # Neo4j may have been killed.
            with suppress(Exception):
                transaction.rollback()


@contextmanager
def paused_children(*pids):
    """The workers go on beating and taking shards, but finish none."""
    children = [child for pid in pids for child in psutil.Process(pid).children()]
    for child in children:
        child.suspend()
    try:
        yield children
    finally:
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.resume()


def age_heartbeats(connection):
    """Spares a test the wait until silence counts."""
    connection.write(
        "MATCH (run:KbRun {status: 'running'}) SET run.heartbeat_at = datetime() - duration({minutes: 1})"
    )


def amendments(connection):
    rows = connection.read("MATCH ()-[link {kb_amended: true}]->() RETURN link.kb_proposal AS id")
    return sorted(row["id"] for row in rows)


def counted(rules):
    return {rule.id: (rule.support, rule.body_size, rule.pca_body_size) for rule in rules}
