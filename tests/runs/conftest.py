import pytest

import kbgraph
from tests.runs.faults import Processes


@pytest.fixture
def database(connection):
    """The public API on the session's Neo4j, which is empty."""
    with kbgraph.connect() as database:
        yield database


@pytest.fixture
def processes(tmp_path):
    started = Processes(tmp_path)
    yield started
    started.end()
