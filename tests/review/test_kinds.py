"""The table of kinds of proposal is complete, and a kind that is not in it writes nothing."""

import io
import json
import re
from dataclasses import asdict, replace
from importlib.resources import files

import pytest

import kbgraph
from kbgraph.cypher import statement
from kbgraph.proposals.kinds import KIND_TABLE, KINDS, graph_changes
from kbgraph.proposals.proposal import proposal_id
from kbgraph.sync.service.decision_requests import DecisionRequests
from kbgraph.sync.service.service_state import ServiceState
from tests.store.loaders import queued

EX = "http://example.org/"
KNOWN = (EX + "ada", EX + "knows", EX + "bob")
MISSING = (EX + "bob", EX + "knows", EX + "ada")
REFUSAL = "unknown kind 'guess'. This release knows fact, sameAs, suspect"


def owners_graph(connection):
    rows = connection.read("MATCH (a:Resource)-[r]->(b) RETURN a.uri, b.uri, properties(r)")
    return sorted(map(str, rows))


def relabel(connection, proposal):
    """As if a later release had stored it."""
    connection.write("MATCH (p:KbProposal {id: $id}) SET p.kind = 'guess'", id=proposal)


@pytest.fixture
def small(database):
    database.import_triples([KNOWN])
    return database


def test_every_kind_has_a_row_whose_statements_use_only_its_stored_fields():
    assert tuple(KIND_TABLE) == KINDS
    for change in graph_changes():
        for name in filter(None, asdict(change.statements).values()):
            assert (files("kbgraph.cypher") / f"{name}.cypher").is_file()
            text = statement(name, **dict.fromkeys(change.slots, "slot"))
            for variable in re.findall(r"UNWIND \$proposals AS (\w+)", text):
                assert set(re.findall(rf"\b{variable}\.(\w+)", text)) <= set(change.fields)


def test_an_unknown_kind_is_neither_queued_nor_decided(small, connection):
    before = owners_graph(connection)
    with pytest.raises(kbgraph.InputError, match=REFUSAL):
        queued(connection, ("guess", MISSING))
    unknown, suspect = queued(connection, ("fact", MISSING), ("suspect", KNOWN))
    relabel(connection, unknown)
    for decide in (small.accept, small.reject, small.undo):
        with pytest.raises(kbgraph.InputError, match=f"{unknown} has the {REFUSAL}"):
            decide(suspect, unknown)

    connection.write("CREATE (:KbRequest {action: 'accept', proposal: $id})", id=unknown)
    DecisionRequests(connection, ServiceState()).apply_requests()
    [request] = connection.read("MATCH (r:KbRequest) RETURN r.status AS status, r.error AS error")
    assert request["status"] == "failed" and REFUSAL in request["error"]
    assert owners_graph(connection) == before and small.decisions() == []


def test_an_unknown_kind_is_neither_restored_nor_backed_up(small, connection):
    before = owners_graph(connection)
    [fact] = queued(connection, ("fact", MISSING))
    small.accept(fact)
    stream = io.BytesIO()
    small.backup(stream)
    small.undo(fact)
    later = (
        stream.getvalue().decode().replace('"fact"', '"guess"').replace(fact, proposal_id("guess", MISSING))
    )
    with pytest.raises(kbgraph.InputError, match=f"line 2: .*{REFUSAL}.*Nothing was restored"):
        small.restore(io.BytesIO(later.encode()))
    assert owners_graph(connection) == before

    relabel(connection, fact)
    with pytest.raises(kbgraph.InputError, match=REFUSAL):
        small.backup(io.BytesIO())


def test_a_kind_about_a_node_gets_no_relationship_type_and_no_object_node(small, connection, monkeypatch):
    suspect = KIND_TABLE["suspect"]
    change = replace(suspect.change, slots=("subject_label", "subject_key"))
    monkeypatch.setitem(KIND_TABLE, "guess", replace(suspect, name="guess", change=change))
    queued(connection, ("guess", (KNOWN[0], "http://other.example/age", "")), ("fact", MISSING))
    rows = connection.read(
        "MATCH (p:KbProposal) RETURN p.subject_value, p.object_value, p.type ORDER BY p.kind"
    )
    assert [tuple(row.values())[:2] for row in rows] == [(MISSING[0], MISSING[2]), (KNOWN[0], None)]
    assert [row["p.type"] is None for row in rows] == [False, True]
    assert "other.example" not in json.dumps(connection.read("MATCH (n:_NsPrefDef) RETURN properties(n)"))
