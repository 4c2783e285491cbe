import pytest

import kbgraph


@pytest.fixture
def database(connection):
    """The public API on the session's Neo4j, which is empty."""
    with kbgraph.connect() as database:
        yield database
