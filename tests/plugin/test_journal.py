from datetime import UTC, datetime

import pytest
from neo4j.exceptions import ConstraintError

from kbgraph.store.schema import ensure_schema
from kbgraph.store.sync.change_counters import drain_journal, has_journal
from tests.waiting import wait_until

CAPACITY = 1000
PAIR = "MATCH (a {uri: 'a'}), (b {uri: 'b'}) "
# Each statement, with the types and the `nodes` flag of its entry; None if it must leave none.
EDITS = [
    ("CREATE (:Resource {uri: 'a'})-[:knows]->(:Resource {uri: 'b'})", (["knows"], True)),
    (PAIR + "CREATE (a)-[:likes]->(b), (a)-[:likes]->(b), (b)-[:`é x`]->(a)", (["likes", "é x"], False)),
    (PAIR + "MATCH (a)-[old:knows]->(b) DELETE old CREATE (b)-[:knows]->(a)", (["knows"], False)),
    (PAIR + "SET a.age = 36", ([], True)),
    (PAIR + "REMOVE a.age", ([], True)),
    (PAIR + "SET a:Kbd", ([], True)),
    (PAIR + "REMOVE a:Kbd", ([], True)),
    ("CREATE ()", ([], True)),
    ("MATCH (bare) WHERE labels(bare) = [] DELETE bare", ([], True)),
    ("MATCH (node) RETURN count(node)", None),
    ("CREATE (brief:Brief) DELETE brief", None),
    ("MATCH ()-[link:likes]->() SET link.since = 1843", None),
    ("CREATE (:KbDecision {id: 'd'})-[:KB_ABOUT]->(:KbProposal {id: 'p'})", None),
    ("MATCH (own:KbDecision) SET own.note = 'x' REMOVE own.id", None),
    ("MATCH (own:KbDecision|KbProposal) DETACH DELETE own", None),
    (PAIR + "CREATE (a)-[:met {kb_amended: true}]->(b), (a)-[:saw {kb_amended: true}]->(b)", None),
    ("MATCH ()-[amendment:met]->() DELETE amendment", None),
    ("MATCH ()-[amendment:saw]->() REMOVE amendment.kb_amended", (["saw"], False)),
    ("MATCH (node {uri: 'a'}) DETACH DELETE node", (["knows", "likes", "saw", "é x"], True)),
]


def journal(server):
    return [row["entry"] for row in server.cypher("MATCH (c:KbChange) RETURN properties(c) AS entry")]


def test_each_edit_of_the_users_graph_leaves_one_entry(server):
    ensure_schema(server.connection)
    assert has_journal(server.connection)
    for query, expected in EDITS:
        start = datetime.now(UTC)
        server.cypher(query)
        entries = journal(server)
        assert [(each["types"], each["nodes"]) for each in entries] == [expected] * bool(expected), query
        assert all(each["at"].to_native() >= start for each in entries)
        drain_journal(server.connection)


def test_nothing_is_written_where_kbgraph_is_not_or_for_its_own_work(server):
    server.cypher("CREATE (:Person)-[:KNOWS]->(:Person)")
    ensure_schema(server.connection)
    server.connection.write("CREATE (:Person)-[:KNOWS]->(:Person)")
    with server.connection.driver.session() as session, session.begin_transaction() as transaction:
        transaction.run("CREATE (:Person)").consume()
        transaction.rollback()
    with pytest.raises(ConstraintError):
        server.cypher("CREATE (:Person), (:KbRun {id: 'twice'}), (:KbRun {id: 'twice'})")
    assert journal(server) == []
    server.cypher("MATCH (node) DETACH DELETE node")
    assert server.cypher("MATCH (node) RETURN node") == []


def test_a_full_journal_stops_growing_and_says_so_anew(server):
    def marks():
        return [each["at"] for each in journal(server) if each.get("overflow")]

    ensure_schema(server.connection)
    server.connection.write("UNWIND range(1, $count) AS n CREATE (:KbChange)", count=CAPACITY - 2)
    server.cypher("CREATE (:Person)")
    assert marks() == []
    server.cypher("CREATE (:Person)")
    [first] = marks()
    server.cypher("UNWIND range(1, 50) AS n CALL () { CREATE (:Person) } IN TRANSACTIONS OF 1 ROW")
    wait_until(lambda: any(at > first for at in marks()))
    # A read may see the earlier mark beside the one that is just replacing it.
    wait_until(lambda: (len(journal(server)), len(marks())) == (CAPACITY, 1))
    assert server.cypher("MATCH (person:Person) RETURN count(person) AS count") == [{"count": 52}]


def test_a_journal_that_cannot_be_written_does_not_fail_the_user(server):
    ensure_schema(server.connection)
    server.cypher("CREATE CONSTRAINT obstacle FOR (change:KbChange) REQUIRE change.nodes IS UNIQUE")
    try:
        for _ in range(2):
            server.cypher("CREATE (:Person)")
        assert server.cypher("MATCH (person:Person) RETURN count(person) AS count") == [{"count": 2}]
    finally:
        server.cypher("DROP CONSTRAINT obstacle")
