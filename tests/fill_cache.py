"""Fetches both Neo4j releases and compiles the kernels at once. The tests would wait for each in turn."""

from kbgraph.local.neo4j import Neo4j
from kbgraph.runs.precompile import compiling_meanwhile
from kbgraph.settings import Settings
from tests.plugin.conftest import CalendarRelease

if __name__ == "__main__":
    settings = Settings.from_environment()
    with compiling_meanwhile(settings):
        Neo4j(settings).libraries()
        release = CalendarRelease(settings, jar=None)
        release.libraries()
        release.n10s()
