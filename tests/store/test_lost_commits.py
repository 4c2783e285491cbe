"""A commit that takes effect, but whose acknowledgement is lost with the connection."""

import logging

import neo4j
import pytest
from neo4j.exceptions import IncompleteCommit

from kbgraph.cli import terminal
from kbgraph.errors import KbgraphError


@pytest.fixture
def lose(monkeypatch):
    """Loses the acknowledgement of the first transaction that runs a query with some text in it."""

    def inject(text):
        chosen = []
        run = neo4j.Transaction.run
        commit = neo4j.Transaction.commit

        def noting(transaction, query, *parameters):
            if text in query and not chosen:
                chosen.append(transaction)
            return run(transaction, query, *parameters)

        def losing(transaction):
            commit(transaction)
            if transaction in chosen:
                raise IncompleteCommit("Failed to read from defunct connection")

        monkeypatch.setattr(neo4j.Transaction, "run", noting)
        monkeypatch.setattr(neo4j.Transaction, "commit", losing)
        return chosen

    return inject


def test_an_import_carries_on_and_adds_nothing_twice(database, connection, lose):
    lost = lose("CREATE (subject)-[link")
    database.import_triples([("a", "knows", "b"), ("b", "knows", "c")])
    assert lost and connection.read("MATCH (:Resource)-[link]->() RETURN count(link) AS n") == [{"n": 2}]


def test_another_write_is_not_repeated_and_a_read_is_not_lost(connection, lose):
    lose("CREATE (:Once)")
    with pytest.raises(KbgraphError, match="either whole or not at all"):
        connection.write("CREATE (:Once)")
    lost = lose("MATCH (once:Once)")
    assert connection.read("MATCH (once:Once) RETURN count(once) AS n") == [{"n": 1}] and lost


def test_only_debugging_shows_the_log_of_the_driver(caplog):
    for debug in (False, True):
        with terminal.reporting(debug=debug):
            logging.getLogger("neo4j.io").error("Lost with debug=%s", debug)
    assert caplog.messages == ["Lost with debug=True"]
