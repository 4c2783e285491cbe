import json
import re
from concurrent.futures import ThreadPoolExecutor

import neo4j
import pytest
from neo4j.exceptions import ClientError

import kbgraph
from kbgraph.mining.methods import CONFIGURATIONS
from kbgraph.proposals.proposal import proposal_id
from kbgraph.review.review_queue import ReviewQueue
from kbgraph.runs.request_options import OPTIONS
from kbgraph.shards import Threads
from kbgraph.store.schema import FORMAT_VERSION, ensure_schema
from kbgraph.sync.service.queued_runs import perform_next_run
from kbgraph.sync.service.service_state import ServiceState
from tests.reference.graphs import families
from tests.store.loaders import queued

EX = "http://example.org/"
FACTS = [tuple(EX + term for term in fact) for fact in families()[0]]
HOSTILE = "a` \\u0060]->() DETACH DELETE subject // $1 <<type>>"
PROCEDURES = {
    **dict.fromkeys(("constraints", "mine", "proposals", "rules", "status", "undo"), ()),
    **dict.fromkeys(("accept", "acceptAll", "cancel", "explain", "reject", "rejectAll"), ("p1234",)),
    "fill": ("p1234", 1),
}
embedded_only = pytest.mark.parametrize("server", ["embedded"], indirect=True)


def call(server, name, *arguments):
    parameters = {f"p{position}": value for position, value in enumerate(arguments)}
    return server.cypher(f"CALL kbgraph.{name}({', '.join('$' + key for key in parameters)})", **parameters)


def refusal(server, name, *arguments):
    with pytest.raises(ClientError) as raised:
        call(server, name, *arguments)
    assert "java" not in raised.value.message and "Refusal" not in raised.value.message
    return raised.value.message


def records(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def flat(rows):
    """A column is null where a record has no such key."""
    present = ({key: value for key, value in row.items() if value is not None} for row in rows)
    return [row.pop("details") | row for row in present]


def as_json(found):
    return [json.loads(json.dumps(each.to_record())) for each in found]


def mine_in_the_background(server, config):
    [run] = call(server, "mine", config)
    ensure_schema(server.connection)
    assert perform_next_run(server.connection, Threads(1), ServiceState())
    [run] = call(server, "status", run["id"])
    assert (run["status"], run["error"], run["progress"]) == ("done", None, 1.0)
    return run


@pytest.fixture
def mined(server):
    server.database.import_triples(FACTS)
    mine_in_the_background(server, {"name": "propose"})
    return server


def state(server):
    """All that decisions write, apart from times, random ids and the numbers of batches."""
    varying = re.compile(r"(^|_)(at|batch)$")
    rows = server.cypher(
        "MATCH (a)-[link]->(b) WHERE link.kb_amended OR link.kb_suspect IS NOT NULL "
        "RETURN link {.*, ends: [a.uri, type(link), b.uri]} AS row "
        "UNION ALL MATCH (d:KbDecision)-[:KB_ABOUT]->(p) RETURN d {.*, id: p.id} AS row "
        "UNION ALL MATCH (p:KbProposal) RETURN properties(p) AS row "
        "UNION ALL MATCH (pool:KbPool) RETURN pool {.dropped} AS row"
    )
    kept = (
        {key: True if varying.search(key) else value for key, value in row["row"].items()} for row in rows
    )
    return sorted(json.dumps(row, sort_keys=True) for row in kept)


def test_every_procedure_is_described_and_runs_with_the_callers_rights(server):
    rows = server.cypher("SHOW PROCEDURES YIELD name, description WHERE name STARTS WITH 'kbgraph.' RETURN *")
    assert sorted(row["name"] for row in rows if row["description"]) == [
        f"kbgraph.{n}" for n in sorted(PROCEDURES)
    ]
    assert [call(server, name) for name in ("status", "rules", "proposals")] == [[], [], []]
    server.cypher("CREATE OR REPLACE USER ada SET PASSWORD 'analytical' CHANGE NOT REQUIRED")
    with neo4j.GraphDatabase.driver(server.address.uri, auth=("ada", "analytical")) as driver:
        assert driver.execute_query("CALL kbgraph.mine()").records[0]["requested_by"] == "ada"
        with driver.session(default_access_mode="READ") as session, pytest.raises(ClientError, match="read"):
            session.run("CALL kbgraph.mine()").consume()
        assert len(driver.execute_query("CALL kbgraph.status()", routing_="r").records) == 1
    server.cypher("DROP USER ada")


def test_runs_are_requested_listed_and_cancelled(server):
    [first] = call(server, "mine", {"min_support": 3.0, "heads": "livesIn", "top": None, "min_pca": 1})
    assert (first["name"], first["status"]) == ("mine", "queued")
    assert "kbgraph sync" in first["hint"]
    assert server.database.find_run(first["id"]).options == {
        "min_support": 3,
        "heads": "livesIn",
        "min_pca": 1,
    }
    [second] = call(server, "mine", {"name": "link", "namespaces": ["a=x", "b=y"]})
    [cancelled] = call(server, "cancel", first["id"][:9])
    assert (cancelled["status"], cancelled["hint"]) == ("cancelled", None)
    listed = [(run["id"], run["status"]) for run in call(server, "status")]
    assert listed == [(second["id"], "queued"), (first["id"], "cancelled")]
    assert listed == [(run.id, run.status) for run in server.database.runs()]
    server.cypher("CREATE (:KbRun {id: 7, status: 'queued', progress: 'far', found: '[', requested_at: 1})")
    assert len(call(server, "status")) == 3

    assert "There is no run '100％s'." in refusal(server, "status", "100%s")
    assert "Several runs" in refusal(server, "cancel", "run-")
    assert "id must be a string, not null" in refusal(server, "cancel", None)
    assert "min_pca must be a number from 0 to 1, not 7" in refusal(server, "mine", {"min_pca": 7})
    assert "top must be an integer above 0, not 1.5" in refusal(server, "mine", {"top": 1.5})
    assert "list of strings" in refusal(server, "mine", {"heads": ["a", None]})
    choices = f"must be one of {', '.join(CONFIGURATIONS)}"
    assert choices in refusal(server, "mine", {"configurations": ["subject-object", "Subject-Object"]})
    assert choices in refusal(server, "rules", {"configuration": "subject"})
    assert "name must be one of" in refusal(server, "mine", {"name": 5})
    for name, options in OPTIONS.items():
        offered = ", ".join(sorted([*options, "name"]))
        message = refusal(server, "mine", {"name": name, "status": "done"})
        assert f"There is no config key 'status'. Choose from {offered}." in message


@embedded_only
def test_a_newer_format_is_refused(server):
    server.cypher("CREATE (:KbMeta {format_version: $version})", version=FORMAT_VERSION + 1)
    for name, arguments in PROCEDURES.items():
        assert f"reads up to {FORMAT_VERSION}. Nothing was changed" in refusal(server, name, *arguments)


def test_lists_equal_the_command_lines(mined):
    database = mined.database
    rules, proposals = flat(call(mined, "rules")), flat(call(mined, "proposals"))
    assert rules and rules == records(mined.cli("rules", "--format", "json"))
    assert len(proposals) == 20 and proposals == records(mined.cli("review", "list", "--format", "json"))
    expected = {(rule.id, rule.support) for rule in kbgraph.mine(FACTS)}
    assert {(rule["id"], rule["support"]) for rule in rules} == expected
    for config in (
        {"head": "livesIn", "top": 1},
        {"relation": f"<{EX}hasChild>", "min_confidence": 0.8},
        {"id": rules[1]["id"][:6], "method": "horn", "min_support": 2},
    ):
        assert flat(call(mined, "rules", config)) == as_json(database.rules(**config)) != []
    assert call(mined, "rules", {"head": "unknown"}) == []
    for config in (
        {"relation": "livesIn", "top": 500},
        {"rule": proposals[0]["evidence"][0]["rule"], "kind": "fact"},
        {"entity": proposals[3]["object"]},
        {"min_score": proposals[-1]["score"], "max_score": proposals[-1]["score"]},
    ):
        assert flat(call(mined, "proposals", config)) == as_json(database.proposals(**config)) != []
    call(mined, "reject", proposals[0]["id"])
    ReviewQueue(mined.connection).store_scores()
    for config in ({"top": 5000}, {"status": "rejected"}):
        assert flat(call(mined, "proposals", config)) == as_json(database.proposals(**config)) != []
    assert "No single stored rule" in refusal(mined, "proposals", {"rule": "nothing"})
    assert "There is no config key 'limit'" in refusal(mined, "rules", {"limit": 1})

    shown = proposals[1]
    head, *parts = call(mined, "explain", shown["id"][:8])
    assert [node["uri"] for node in head["nodes"]] == [shown["subject"], shown["object"]]
    assert (head["role"], head["text"], head["paths"]) == ("proposal", shown["name"], [])
    drawn = [
        [
            [path.start_node["uri"], EX + path.relationships[0].type[5:], path.end_node["uri"]]
            for path in paths
        ]
        for paths in (part["paths"] for part in parts if part["role"] == "rule")
    ]
    assert drawn == [match for rule in shown["evidence"] for match in rule["groundings"]] != []
    assert call(mined, "explain", proposals[0]["id"])[-1]["text"] == "reject by neo4j"


def test_decisions_equal_the_command_lines(mined):
    first, second, third, gone, fifth = (row["id"] for row in call(mined, "proposals", {"top": 5}))
    suspect = proposal_id("suspect", mined.database.proposal(fifth).triple)
    mined.connection.write("MATCH (p:KbProposal {id: $old}) SET p.id = $new", old=fifth, new=suspect)
    for ids, change in ((gone, "p.object_value = 'gone'"), (suspect, "p.kind = 'suspect', p.type = 'wrong'")):
        mined.connection.write(f"MATCH (p:KbProposal {{id: $id}}) SET {change}", id=ids)
    mined.connection.write(
        "MATCH (p:KbProposal {id: $id}), (a {uri: p.subject}), (b {uri: p.object}) CREATE (a)-[:wrong]->(b)",
        id=suspect,
    )
    mined.connection.write("MATCH (p:KbProposal {id: $id}) SET p.type = $type", id=second, type=HOSTILE)
    steps = [
        ("accept", [first[:7], second, gone, suspect, first], "checked"),
        ("accept", [first], None),
        ("reject", [third, gone], None),
        ("undo", None, "too quick"),
        ("undo", [second, suspect, third], None),
    ]
    nodes = mined.cypher("MATCH (own:KbProposal|KbPool) RETURN elementId(own) AS id, properties(own) AS all")

    def states(decide):
        seen = []
        for step in steps:
            decide(*step)
            ReviewQueue(mined.connection).store_scores()
            seen.append(state(mined))
        return seen

    def by_command(action, ids, note):
        if note:
            mined.cli("review", action, *ids or [], "--by", "neo4j", "--note", note)
        else:
            getattr(mined.database, action)(*ids, by="neo4j")

    def by_call(action, ids, note):
        rows = call(mined, action, ids, note) if note else call(mined, action, ids)
        outcomes.append([row["outcome"] for row in rows])

    outcomes = []
    by_plugin = states(by_call)
    assert outcomes == [
        ["decided", "decided", "obsolete", "decided"],
        ["unchanged"],
        ["decided", "obsolete"],
        ["decided"],
        ["decided", "decided", "unchanged"],
    ]
    assert any(json.dumps(HOSTILE) in row and "kb_amended" in row for row in by_plugin[0])
    assert mined.cypher("MATCH (change:KbChange) RETURN change") == []

    assert (
        f"by neo4j. Nothing was changed. To reject it, undo that first: CALL kbgraph.undo('{first}')"
        in refusal(mined, "reject", [third, first])
    )
    assert "There is no proposal 'p0'" in refusal(mined, "accept", [third, "p0"])
    assert "ids must be a string or a list of strings" in refusal(mined, "accept", None)
    assert call(mined, "undo", []) == []
    assert state(mined) == by_plugin[-1]
    call(mined, "undo")
    assert "There is no decision by neo4j to undo" in refusal(mined, "undo")

    mined.connection.write("MATCH (decision:KbDecision) DETACH DELETE decision")
    mined.connection.write(
        "UNWIND $nodes AS n MATCH (own) WHERE elementId(own) = n.id SET own = n.all", nodes=nodes
    )
    assert states(by_command) == by_plugin


@embedded_only
def test_concurrent_callers_write_each_amendment_once(mined):
    ids = [row["id"] for row in call(mined, "proposals", {"top": 6})]
    query = "UNWIND $ids AS id CALL kbgraph.accept(id) YIELD outcome RETURN outcome"
    with ThreadPoolExecutor(8) as pool:
        results = pool.map(lambda turn: mined.connection.write(query, ids=ids[turn:] + ids[:turn]), range(8))
        assert sum(row["outcome"] == "decided" for rows in results for row in rows) == len(ids)
    written = mined.cypher("MATCH ()-[link {kb_amended: true}]->() RETURN link.kb_proposal AS id")
    assert sorted(row["id"] for row in written) == sorted(ids)
    assert [len(call(mined, "explain", each)[0]["paths"]) for each in ids] == [1] * len(ids)


@embedded_only
def test_a_property_graph_is_explained_and_amended(server):
    def key(name):
        """Numbers, and texts that look like numbers."""
        number = int(re.sub(r"\D", "", name))
        return {"w": number, "h": str(number), "c": name, "t": number + 0.5}[name[0]]

    server.cypher("CREATE CONSTRAINT plugin_key FOR (node:`Some:thing`) REQUIRE node.key IS UNIQUE")
    try:
        for relation in ("marriedTo", "hasChild", "livesIn"):
            server.cypher(
                "UNWIND $pairs AS pair MERGE (a:`Some:thing` {key: pair[0]}) "
                f"MERGE (b:`Some:thing` {{key: pair[1]}}) CREATE (a)-[:{relation}]->(b)",
                pairs=[[key(s), key(o)] for s, p, o in families()[0] if p == relation],
            )
        mine_in_the_background(server, {"name": "run"})
    finally:
        server.cypher("DROP CONSTRAINT plugin_key")
    for relation in ("marriedTo", "hasChild", "livesIn"):
        [best] = call(server, "proposals", {"relation": relation, "top": 1})
        rules = [part for part in call(server, "explain", best["id"]) if part["role"] == "rule"]
        assert rules and all(len(each["paths"]) == len(each["details"]["facts"]) > 0 for each in rules)
        assert call(server, "accept", best["id"])[0]["status"] == "accepted"


def test_an_unknown_kind_is_refused_and_writes_nothing(server):
    server.database.import_triples(FACTS[:1])
    subject, predicate, target = FACTS[0]
    ids = queued(server.connection, ("suspect", FACTS[0]), ("fact", (target, predicate, subject)))
    server.cypher("MATCH (p:KbProposal {id: $id}) SET p.kind = 'guess'", id=ids[1])
    before = state(server)
    for action in ("accept", "reject", "undo"):
        message = refusal(server, action, ids)
        assert f"{ids[1]} has the unknown kind 'guess'. This plugin knows fact, sameAs, suspect" in message
    assert state(server) == before
