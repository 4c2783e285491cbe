"""One real embedded stack for each test process. Each service starts when a test first needs it."""

import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import kbgraph
from kbgraph.local.review_service import ReviewPage
from kbgraph.local.stack import Stack
from kbgraph.local.sync_process import Sync
from kbgraph.settings import Settings
from kbgraph.store.connection import connect

# A home whose servers outlive the test run, so that the next one need not wait for Neo4j.
_KEPT_HOME = os.environ.get("KBGRAPH_TEST_HOME")


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """Keeps every test away from the developer's own home and servers. The download cache is shared."""
    folder = Path(_KEPT_HOME) if _KEPT_HOME else tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("NEO4J_", "CELERY_", "KBGRAPH_NEO4J_")):
                patch.delenv(name)
        patch.setenv("KBGRAPH_HOME", str(folder))
        yield folder


@pytest.fixture(scope="session", autouse=True)
def stack(home):
    stack = Stack(Settings.from_environment(home))
    yield stack
    if not _KEPT_HOME:
        stack.down()


@pytest.fixture(autouse=True)
def without_leftover_services(stack):
    """`up`, `run` and `--background` start these two, which would act on the next test's data."""
    yield
    for service in (ReviewPage(stack.settings), Sync(stack.settings)):
        if any((stack.settings.home / "run").glob(f"{service.name}*.json")):
            service.stop()


@pytest.fixture
def connection(stack):
    """A connection to the session's Neo4j, which holds no node. Indexes and constraints stay."""
    address = stack.neo4j()
    with closing(connect(address.uri, address.user, address.password, address.database)) as connection:
        connection.write("MATCH (node) DETACH DELETE node")
        yield connection


@pytest.fixture
def database(connection):
    """The public API on the session's Neo4j, which is empty."""
    with kbgraph.connect() as database:
        yield database


@pytest.fixture
def celery_executor(stack):
    from kbgraph.worker.executor import CeleryExecutor

    stack.ensure_worker()
    with closing(CeleryExecutor(stack.broker_url(), revive=stack.ensure_worker)) as executor:
        yield executor


@pytest.fixture(scope="session")
def cli(stack):
    """Runs the command line against the session's home. `env` adds variables; None as a value removes one."""

    def run(*args, check=True, input=None, env=None):
        variables = {**os.environ, **(env or {})}
        result = subprocess.run(
            [sys.executable, "-m", "kbgraph", *map(str, args)],
            input=input or "",
            env={name: str(value) for name, value in variables.items() if value is not None},
            capture_output=True,
            encoding="utf-8",
            timeout=600,
        )
        if check:
            assert result.returncode == 0, f"kbgraph {args} exited with {result.returncode}:\n{result.stderr}"
        return result

    return run
