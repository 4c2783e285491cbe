"""Routing and bookmarks on one real server. It has no followers or roles, so their errors are injected."""

import logging
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import neo4j
import pytest
from neo4j.exceptions import Neo4jError

from kbgraph.errors import KbgraphError
from kbgraph.local.sync_process import Sync
from kbgraph.settings import Settings
from kbgraph.store import retries as retrying
from kbgraph.store.connection import Connection, can_write, connect
from kbgraph.store.graph import find_keys as keys
from kbgraph.store.runs.attempts import is_outage

NOT_A_LEADER = "Neo.ClientError.Cluster.NotALeader"
FORBIDDEN = "Neo.ClientError.Security.Forbidden"
UNAVAILABLE = "Neo.TransientError.General.DatabaseUnavailable"
TO_ADA = "on database 'neo4j' is not allowed for user 'ada' with roles [PUBLIC, custom]."


@pytest.fixture
def routed(stack, connection):
    """Opens connections with the neo4j:// scheme."""
    address = stack.neo4j()
    uri = address.uri.replace("bolt://", "neo4j://")
    with ExitStack() as opened:
        yield lambda: opened.enter_context(closing(connect(uri, address.user, address.password, "neo4j")))


@pytest.fixture
def fail(monkeypatch):
    """Makes queries with some text in them fail, as often as asked. Returns the failures that are left."""
    monkeypatch.setattr(retrying, "_FIRST_PAUSE", 0.001)

    def inject(text, code, message="No.", times=1000):
        left = [Neo4jError._basic_hydrate(neo4j_code=code, message=message) for _ in range(times)]
        real = neo4j.Transaction.run

        def run(transaction, query, *parameters):
            if text in query and left:
                raise left.pop()
            return real(transaction, query, *parameters)

        monkeypatch.setattr(neo4j.Transaction, "run", run)
        return left

    return inject


@pytest.fixture
def begun(monkeypatch):
    """The access mode and the bookmarks of each transaction, as they go to the server."""
    sent = []
    real = neo4j.Transaction._begin

    def begin(transaction, database, user, bookmarks, access, *others, **named):
        sent.append((access, set(bookmarks)))
        return real(transaction, database, user, bookmarks, access, *others, **named)

    monkeypatch.setattr(neo4j.Transaction, "_begin", begin)
    return sent


@pytest.fixture
def messages(caplog):
    caplog.set_level(logging.INFO, "kbgraph")
    return caplog


def latest_bookmarks(connection):
    with connection.driver.session(database="neo4j") as session:
        session.run("RETURN 1").consume()
        return set(session.last_bookmarks().raw_values)


def test_a_read_waits_for_every_earlier_write(connection, routed, begun):
    def waits_for_all(read):
        begun.clear()
        read("RETURN 1")
        [(_, sent)] = begun
        return sent >= latest_bookmarks(connection) != set()

    connection.write("CREATE (:ByAnotherProcess)")
    first = routed()
    assert waits_for_all(first.read)
    second = routed()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(second.write, "CREATE (:ByAnotherConnection)").result()
    assert waits_for_all(first.read)

    borrowed = Connection(first.driver, "neo4j", borrowed=True)
    first.driver.execute_query("CREATE (:ByTheCaller)", database_="neo4j")
    assert waits_for_all(borrowed.read)
    borrowed.write("CREATE (:ForTheCaller)")
    assert set(first.driver.execute_query_bookmark_manager.get_bookmarks()) == latest_bookmarks(connection)

    begun.clear()
    first.read("RETURN 1")
    first.resuming(lambda resumed: resumed.read("RETURN 1"))
    assert [access for access, _ in begun] == [neo4j.READ_ACCESS, neo4j.WRITE_ACCESS]


def test_a_bookmark_that_the_server_refuses_is_replaced(connection, routed):
    own = routed()
    manager = own.driver.execute_query_bookmark_manager
    manager.update_bookmarks([], ["FB:of another server"])
    assert own.read("RETURN 1 AS one") == [{"one": 1}]
    assert set(manager.get_bookmarks()) == latest_bookmarks(connection)


def test_a_follower_is_not_taken_for_a_read_only_database(connection, routed, fail):
    left = fail("CREATE", NOT_A_LEADER, times=4)
    with pytest.raises(KbgraphError, match=r"not its cluster's leader.*neo4j://") as refusal:
        can_write(connection)
    assert len(left) == 3 and is_outage(refusal.value)
    assert can_write(routed()) and not left
    assert connection.read("MATCH (node) RETURN node") == []


def test_an_outage_is_reported_once_and_not_awaited_for_ever(connection, fail, messages, monkeypatch):
    fail("RETURN 1", UNAVAILABLE, times=5)
    assert connection.read("RETURN 1 AS one") == [{"one": 1}]
    assert messages.messages == ["Neo4j is out of reach. Waiting up to 120 s for it.", "Neo4j is back."]

    left = fail("RETURN 2", UNAVAILABLE)
    with pytest.raises(KbgraphError, match="DatabaseUnavailable"):
        connection.resuming(lambda resumed: resumed.read("RETURN 2"))
    assert len(left) == 995
    monkeypatch.setattr(retrying, "_SECONDS_FOR_AN_OUTAGE", 0.05)
    start = time.monotonic()
    with pytest.raises(KbgraphError, match="DatabaseUnavailable"):
        connection.read("RETURN 2")
    assert time.monotonic() - start > 0.05


def test_a_missing_database_is_named(stack, tmp_path):
    address = stack.neo4j()
    for uri in (address.uri, address.uri.replace("bolt://", "neo4j://")):
        with pytest.raises(KbgraphError, match=r"no database 'elsewhere'.*NEO4J_DATABASE"):
            connect(uri, address.user, address.password, "elsewhere")

    def service(user, database):
        return Sync(Settings(tmp_path, tmp_path, address.uri, user, neo4j_database=database)).key

    assert service("ada", None) != service("bob", None) and service("ada", "one") == service("bob", "one")


def test_a_refusal_names_the_privilege(connection, fail):
    for action, privilege in {
        "Schema operation 'create_constraint'": "CREATE CONSTRAINT ON DATABASE",
        "Schema operation 'drop_index'": "DROP INDEX ON DATABASE",
        "Show indexes": "SHOW INDEX ON DATABASE",
        "Creating new property name": "NAME MANAGEMENT ON DATABASE",
        "Create relationship with type 'knows'": "WRITE ON GRAPH",
        "Set property for property 'kb_suspect'": "WRITE ON GRAPH",
        "Something new": "own-neo4j.md",
    }.items():
        fail("RETURN 1", FORBIDDEN, f"{action} {TO_ADA}", times=1)
        with pytest.raises(KbgraphError) as refusal:
            connection.write("RETURN 1")
        assert f"{action} {TO_ADA}" in str(refusal.value) and privilege in str(refusal.value)


def test_restricted_roles_do_what_they_may(database, connection, fail, messages, monkeypatch):
    database.import_triples([("a", "knows", "b")])
    fail("CREATE CONSTRAINT", FORBIDDEN, f"Schema operation 'create_constraint' {TO_ADA}")
    assert database.import_triples([("b", "knows", "c")]).statements_added == 1
    connection.write("DROP CONSTRAINT n10s_unique_uri")
    with pytest.raises(KbgraphError, match="needs CREATE CONSTRAINT"):
        database.import_triples([("c", "knows", "d")])

    fail("CREATE ()", FORBIDDEN, f"Create node with labels '' {TO_ADA}")
    assert can_write(connection) and not connection.read("MATCH (run:KbRun) RETURN run")
    fail("CREATE (", FORBIDDEN, f"Create node with labels 'KbRun' {TO_ADA}")
    assert not can_write(connection)

    fail("SHOW CONSTRAINTS", FORBIDDEN, f"Show constraints {TO_ADA}")
    assert [keys.find_keys(connection.read, ["Person"], [], {}) for _ in range(2)] == [{}, {}]
    assert messages.text.count("lacks SHOW CONSTRAINT") == 1
    monkeypatch.undo()
    assert database.import_triples([("c", "knows", "d")]).statements_added == 1
