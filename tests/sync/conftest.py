import pytest

from kbgraph.shards import Threads
from kbgraph.sync.synchronizer import Synchronizer
from tests.sync.editing import Clock, Editor


@pytest.fixture
def editor(connection):
    return Editor(connection)


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def synchronizer(connection, clock):
    """Makes a new one on each call, as a restart would."""
    return lambda **options: Synchronizer(connection, Threads(), clock=clock, **options)
