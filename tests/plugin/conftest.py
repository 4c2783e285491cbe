"""Tests that take `server` run twice: on the embedded Neo4j, and on a calendar release as the user's own."""

import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from kbgraph.api.database import Database
from kbgraph.api.session import Session
from kbgraph.local import jars
from kbgraph.local.neo4j import DATABASE, USER, Neo4j
from kbgraph.local.stack import Neo4jAddress
from kbgraph.store.connection import connect

# Without the first two, the release calls home and broadcasts on the local network.
CALENDAR_SETTINGS = """
dbms.fleet_manager.enabled=false
server.fleet_discovery.enabled=false
db.query.default_language=CYPHER_25
"""


class CalendarRelease(Neo4j):
    """With kbgraph's plugin and n10s."""

    main_class = "org.neo4j.server.Neo4jCommunity"

    def __init__(self, settings, jar):
        super().__init__(settings)
        self.jar = jar

    def libraries(self):
        return self._provide("calendar-jars.txt", "a later Neo4j")

    def n10s(self):
        return self._provide("n10s-jars.txt", "n10s")

    def _provide(self, name, title):
        listed = jars.parse_manifest(Path(__file__).with_name(name).read_text())
        folder = self.settings.cache / "test-jars"
        return jars.ensure_jars(listed, folder, title=title, mirror=self.settings.maven_mirror)

    def plugins(self, folder):
        folder.mkdir(exist_ok=True)
        return [Path(shutil.copy(jar, folder)) for jar in (self.jar, *self.n10s())]

    def configuration(self):
        lines = super().configuration().splitlines()
        return "\n".join(line for line in lines if not line.startswith("internal.")) + CALENDAR_SETTINGS


class Server:
    """An empty database, with the API, the command line and a user's own Cypher on it."""

    def __init__(self, address, connection, database, cli):
        self.connection, self.database, self.address, self._cli = connection, database, address, cli

    def cypher(self, query, /, **parameters):
        """In a transaction that is not marked as kbgraph's own."""
        with self.connection.driver.session() as session:
            return [dict(record) for record in session.run(query, parameters)]

    def cli(self, *arguments):
        own = {"NEO4J_URI": self.address.uri, "NEO4J_PASSWORD": self.address.password}
        return self._cli(*arguments, env=own)


@pytest.fixture(scope="package")
def calendar_release(stack, cli, tmp_path_factory):
    home = tmp_path_factory.mktemp("calendar")
    jar = Path(cli("plugin", "build", "--output", home).stdout.strip())
    release = CalendarRelease(replace(stack.settings, home=home), jar)
    try:
        release.ensure()
        yield release
    finally:
        release.stop()


@pytest.fixture(params=["embedded", "calendar"])
def server(request, stack, cli):
    if request.param == "embedded":
        address = stack.neo4j()
    else:
        release = request.getfixturevalue("calendar_release")
        address = Neo4jAddress(release.ensure()["uri"], USER, release.password(), DATABASE)
    settings = replace(stack.settings, neo4j_uri=address.uri, neo4j_password=address.password)
    connection = connect(address.uri, address.user, address.password, address.database)
    with closing(connection), Database(Session(settings)) as database:
        connection.write("MATCH (node) DETACH DELETE node")
        yield Server(address, connection, database, cli)
