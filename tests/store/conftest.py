import io
from contextlib import ExitStack

import pytest

from kbgraph.api.connect import connect


@pytest.fixture
def opened(connection):
    """`kbgraph.connect` on the session's Neo4j, which is empty."""
    with ExitStack() as stack:
        yield lambda *driver, **options: stack.enter_context(connect(*driver, **options))


@pytest.fixture
def exported():
    def export(database, **options):
        stream = io.BytesIO()
        database.export(stream, **options)
        return sorted(stream.getvalue().decode().splitlines())

    return export
