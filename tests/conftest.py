"""One real embedded stack for each test process. Each service starts when a test first needs it."""

import gc
import logging
import os
from contextlib import closing
from pathlib import Path

import pytest

import kbgraph
from kbgraph.local.neo4j import Neo4j
from kbgraph.local.review_service import ReviewPage
from kbgraph.local.stack import Stack
from kbgraph.local.sync_process import Sync
from kbgraph.settings import Settings
from kbgraph.store.connection import connect
from tests.command_line import run_in_a_new_process, run_in_this_process
from tests.run_order import mark_server_tests, order_for_xdist

# A home whose servers outlive the test run, so that the next one need not wait for Neo4j.
_KEPT_HOME = os.environ.get("KBGRAPH_TEST_HOME")
# The tests' servers are short-lived and hold tiny graphs, so optimising and verifying their code costs
# more than it saves. `test_the_life_of_a_home` starts one without these options.
_JAVA_OPTIONS = (
    "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=240m "
    "-XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote"
)
# Every test empties and fills the database, so by default Neo4j would plan each query anew every 10 seconds.
_NEO4J_SETTINGS = "\ndbms.cypher.min_replan_interval=300s\n"


def pytest_configure():
    gc.set_threshold(100_000, 20, 100)  # tests make millions of objects and little cyclic garbage


@pytest.hookimpl(tryfirst=True)  # before -m selects by the marks
def pytest_collection_modifyitems(config, items):
    mark_server_tests(items)
    if hasattr(config, "workerinput"):
        order_for_xdist(items, Path(__file__).parent)


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """Keeps every test away from the developer's own home and servers. The download cache is shared."""
    folder = Path(_KEPT_HOME) if _KEPT_HOME else tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("NEO4J_", "CELERY_", "KBGRAPH_NEO4J_")):
                patch.delenv(name)
        patch.setenv("KBGRAPH_HOME", str(folder))
        patch.setenv("JAVA_TOOL_OPTIONS", _JAVA_OPTIONS)
        shipped = Neo4j.configuration
        patch.setattr(Neo4j, "configuration", lambda server: shipped(server) + _NEO4J_SETTINGS)
        yield folder
        if not _KEPT_HOME:
            Stack(Settings.from_environment(folder)).down()


@pytest.fixture(scope="session")
def stack(home):
    """The session's services. A test that takes this, even through another fixture, is marked `server`."""
    return Stack(Settings.from_environment(home))


@pytest.fixture(autouse=True)
def without_leftover_services(home):
    """`up`, `run` and `--background` start these two, which would act on the next test's data."""
    settings = Settings.from_environment(home)
    yield
    for service in (ReviewPage(settings), Sync(settings)):
        if any((home / "run").glob(f"{service.name}*.json")):
            service.stop()


@pytest.fixture(autouse=True)
def restored_logger():
    """A command that ran inside this process, in a test or a fixture, has configured this logger for good."""
    logger = logging.getLogger("kbgraph")
    logger.setLevel(logging.NOTSET)
    logger.propagate = True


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
def cli():
    """Runs a command against the session's home, inside the test's process."""
    return run_in_this_process


@pytest.fixture(scope="session")
def cli_process():
    """As `cli`, for tests of start-up, signals, real streams or commands that race."""
    return run_in_a_new_process
