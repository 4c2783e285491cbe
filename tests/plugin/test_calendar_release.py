"""kbgraph on a calendar release of Neo4j whose default language is Cypher 25."""

import socket

import psutil
import pytest

from kbgraph.shards import Threads
from kbgraph.sync.synchronizer import Synchronizer
from tests.reference.graphs import families, write_tsv

pytestmark = pytest.mark.parametrize("server", ["calendar"], indirect=True)


def test_the_test_server_stays_on_loopback(server, calendar_release):
    sockets = psutil.Process(calendar_release.status().pid).net_connections()
    assert {(each.type, each.laddr.ip) for each in sockets} == {(socket.SOCK_STREAM, "127.0.0.1")}


def test_the_main_job_and_sync_work(server, tmp_path):
    facts, withheld = families()
    assert server.cypher("SHOW DEFAULT DATABASE YIELD defaultLanguage") == [{"defaultLanguage": "CYPHER 25"}]
    summary = server.database.run(write_tsv(tmp_path / "facts.tsv", facts), engine="cypher")
    proposed = {each.triple: each.id for each in summary.proposals}
    assert summary.rules and set(withheld) <= set(proposed)
    assert len(server.database.accept(proposed[withheld[0]])) == 1

    subject, relation, target = withheld[1]
    query = f"MATCH (a {{uri: $a}}), (b {{uri: $b}}) CREATE (a)-[:{relation}]->(b)"
    server.cypher(query, a=subject, b=target)
    Synchronizer(server.connection, Threads(1)).sync_now()
    assert server.database.proposal(proposed[withheld[1]]).status == "obsolete"
    assert server.cypher("MATCH (change:KbChange) RETURN change") == []
