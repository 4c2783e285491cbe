"""Deciding wrong values, gaps and whole causes, and the findings that are held without nodes."""

import io
import json
from dataclasses import replace
from datetime import date

import pytest

import kbgraph
from kbgraph.graph.vocabulary import RDF_TYPE, XSD
from kbgraph.proposals.proposal import Repair
from kbgraph.review.export_amendments import exported_amendments
from kbgraph.store.results.held_proposals import beyond_room
from kbgraph.store.results.stored_constraints import rejected_ids, stored_check, without_settled_gaps
from kbgraph.store.results.stored_evidence import mark_obsolete, proposal_summaries
from kbgraph.store.results.stored_proposals import add_pending, count_by_status
from kbgraph.store.results.stored_queue import rebuild_pool
from tests.review import product_findings as shop
from tests.review.product_findings import MANY, NULLS, PLACEHOLDER, create_shop, owners_graph, store_findings
from tests.store.loaders import queued

EX = "http://example.org/"


def ids(proposals):
    return [each.id for each in proposals]


def backup_of(database):
    stream = io.BytesIO()
    database.backup(stream)
    return io.BytesIO(stream.getvalue())


def exported(database, **options):
    stream = io.BytesIO()
    database.export(stream, **options)
    return set(stream.getvalue().decode().splitlines())


def test_accepting_flags_and_adds_and_all_of_it_can_be_taken_back(database, connection):
    create_shop(connection)
    before = owners_graph(connection)
    triples = exported(database)
    assert len(set(ids(shop.FINDINGS))) == len(shop.FINDINGS)
    for proposal, value, message in [
        (shop.NO_PRICE, "cheap", "'cheap' is no integer"),
        (shop.NO_SUPPLIER, "Supplier:nobody", "No single node is named"),
        (shop.PRICE, "1", "only a gap takes a value"),
    ]:
        with pytest.raises(kbgraph.InputError, match=message):
            database.accept(proposal.id, value=value)
    assert database.decisions() == []

    assert database.accept(shop.NO_PRICE.id, value="3")[0].value == "3"
    database.accept(shop.NO_SUPPLIER.id, value="Supplier:acme")
    with pytest.raises(kbgraph.ConflictError, match="undo that first"):
        database.accept(shop.NO_PRICE.id, value="4")
    assert len(database.accept(*ids(shop.FINDINGS))) == len(shop.FINDINGS) - 2
    after = owners_graph(connection)
    assert after["tea"] == before["tea"] | {
        shop.KEY: shop.ODD_KEY.object,
        "kb_amended_keys": [shop.KEY],
        "kb_amended_proposals": [shop.ODD_KEY.id],
        "kb_suspect_keys": ["price", "tags"],
        "kb_suspect_proposals": sorted(ids([shop.PRICE, shop.TAG])),
    }
    assert after["jam"] == before["jam"] | {
        "price": 3,
        "since": date(2020, 2, 29),
        "labels": ["Offer", "Product"],
        "links": [["IN", "drinks", True]],
        "kb_amended_keys": [":Offer", "price", "since"],
        "kb_amended_proposals": sorted(ids([shop.NO_PRICE, shop.SINCE, shop.LABEL])),
    }
    assert after["acme"]["links"] == [["SUPPLIES", "jam", True], ["SUPPLIES", "tea", None]]

    added = exported(database, amendments=True)
    assert len(added) == 6 and any(f'"3"^^<{XSD}integer>' in line for line in added)
    assert set(exported_amendments(connection, "nt").splitlines()) == added
    assert exported(database) == triples | added  # and so no flag

    backup = backup_of(database)
    footprint = database.remove()
    assert (footprint.added_values, footprint.flagged_values, footprint.amendments) == (4, 2, 2)
    assert owners_graph(connection) == before
    restored = database.restore(backup)
    assert (restored.decisions, restored.unplaced) == (len(shop.FINDINGS), [])
    assert owners_graph(connection) == after
    assert database.proposal(shop.NO_PRICE.id).suggestion == "3"

    connection.write("MATCH (jam {id: 'jam'}) SET jam.price = 5")
    database.undo(*ids(shop.FINDINGS))
    assert owners_graph(connection) == before | {"jam": before["jam"] | {"price": 5}}


def test_a_finding_that_the_owner_has_mended_is_obsolete_and_writes_nothing(database, connection):
    create_shop(connection)
    connection.write(
        "MATCH (tea {id: 'tea'}), (jam {id: 'jam'}) SET tea.price = 2, jam.since = 'ever', jam:Offer"
    )
    before = owners_graph(connection)
    assert database.accept(*ids([shop.PRICE, shop.SINCE, shop.LABEL])) == []
    assert owners_graph(connection) == before
    assert len(database.proposals(status="obsolete")) == 3

    database.reject(shop.NO_PRICE.id)
    guessed = replace(shop.NO_PRICE, object="7")
    assert without_settled_gaps(connection, [guessed, shop.NO_SUPPLIER]) == [shop.NO_SUPPLIER]
    database.accept(*queued(connection, ("fact", ("Supplier:acme", "SUPPLIES", "Product:jam"))))
    assert without_settled_gaps(connection, [shop.NO_SUPPLIER, shop.NO_CUSTOMER]) == [shop.NO_CUSTOMER]


def test_values_and_gaps_of_an_rdf_graph_keep_their_spelling(database, connection, tmp_path):
    path = tmp_path / "people.ttl"
    path.write_text(
        f'@prefix : <{EX}> . :ada a :Person; :name "Ada"@en; :born "01815"^^<{XSD}int> . :bob :age 3 .'
    )
    database.import_triples(path)
    triples = exported(database)
    findings = [
        shop.finding("value", EX + "ada", EX + "born", "01815", Repair("property", "remove", XSD + "int")),
        shop.finding("gap", EX + "bob", EX + "name", "Bob", Repair("property", "add", language="en")),
        shop.finding("gap", EX + "bob", RDF_TYPE, EX + "Person", Repair("label", "add")),
    ]
    store_findings(connection, findings)
    assert len(database.accept(*ids(findings))) == 3
    added = {f'<{EX}bob> <{EX}name> "Bob"@en .', f"<{EX}bob> <{RDF_TYPE}> <{EX}Person> ."}
    assert exported(database) - triples == exported(database, amendments=True) == added
    database.undo()
    assert exported(database) == triples


def test_every_cause_gets_a_node_before_any_gets_a_second():
    rows = [{"id": number, "constraint": cause} for number, cause in enumerate("aaabac")]
    assert [row["id"] for row in beyond_room(rows, 4)] == [2, 4]
    assert beyond_room(rows, -1) == rows


def test_findings_beyond_the_budget_are_listed_and_decided_like_the_others(database, connection, cli):
    everything = [*shop.FINDINGS, *NULLS]
    create_shop(connection, everything)
    before = owners_graph(connection)
    last = NULLS[-1]
    nodes = {row["id"] for row in connection.read("MATCH (p:KbProposal) RETURN p.id AS id")}
    assert len(nodes) == 125 and last.id not in nodes
    assert count_by_status(connection) == {"pending": len(everything)}
    assert database.proposals(top=None) == stored_check(connection).findings == everything
    assert database.proposals(top=None, constraint=PLACEHOLDER.id[:6]) == NULLS
    assert (
        database.proposals(entity=last.subject, relation="region")
        == [database.proposal(last.id[:9])]
        == [last]
    )
    with pytest.raises(kbgraph.InputError, match="No stored constraint or cause"):
        database.proposals(constraint="c00000")

    database.reject(last.id)
    store_findings(connection, everything)
    assert database.proposal(last.id).status == "rejected"
    assert "139 proposals" in cli("review", "accept", "--constraint", PLACEHOLDER.id, "--yes").stdout
    assert sum("kb_suspect_keys" in node for node in owners_graph(connection).values()) == MANY - 1
    assert len(database.undo()) == MANY - 1
    assert owners_graph(connection) == before
    assert len(database.proposals(top=None, constraint=PLACEHOLDER.id)) == MANY - 1


def test_sync_can_add_to_held_findings_and_withdraw_them(database, connection):
    create_shop(connection, NULLS[:-2])
    withdrawn = NULLS[-3]
    changed = replace(NULLS[-4], reason="another")

    def update(transaction):
        add_pending(transaction, "sync", "constraints", [changed, *NULLS[-2:]])
        mark_obsolete(transaction, [withdrawn.id])
        rebuild_pool(transaction)

    connection.in_write(update)
    expected = [*NULLS[:-4], changed, *NULLS[-2:]]
    assert database.proposals(top=None) == expected
    assert sorted(ids(proposal_summaries(connection, "value", "pending"))) == sorted(ids(expected))
    assert connection.read("MATCH (p:KbProposal) RETURN count(p) AS count") == [{"count": 125}]


def test_a_rejected_constraint_withdraws_its_findings_until_that_is_undone(database, connection):
    create_shop(connection, [shop.PRICE, shop.SINCE])
    assert ids(database.proposals(constraint=shop.RANGE.id)) == [shop.PRICE.id]
    database.reject(constraint=shop.RANGE.id)
    assert rejected_ids(connection) == {shop.RANGE.id, shop.PRICE.id}
    store_findings(connection, [shop.PRICE, shop.TAG, shop.SINCE], [shop.REQUIRED])
    assert ids(database.proposals()) == [shop.SINCE.id]
    assert database.constraints() == [shop.REQUIRED]

    backup = backup_of(database)
    assert json.loads(backup.getvalue().splitlines()[0])["version"] == 2
    database.undo()
    assert rejected_ids(connection) == set() and shop.RANGE in database.constraints()

    connection.write("MATCH (n) WHERE n:KbProposal OR n:KbDecision DETACH DELETE n")
    store_findings(connection, [shop.PRICE, shop.TAG, shop.SINCE])
    database.restore(backup)
    assert ids(database.proposals()) == [shop.SINCE.id] and shop.RANGE not in database.constraints()


def test_constraints_beyond_the_budget_are_kept_without_nodes(database, connection):
    many = [shop.constraint("required", f"key{number}") for number in range(100)]
    create_shop(connection, [])
    store_findings(connection, [shop.PRICE], [*many, shop.RANGE])
    assert connection.read("MATCH (c:KbConstraint) RETURN count(c) AS count") == [{"count": 75}]
    assert database.constraints() == [shop.RANGE, *many]


def test_the_terminal_takes_a_value_and_decides_a_whole_cause(database, connection, cli):
    create_shop(connection, [replace(shop.NO_PRICE, score=0.95), shop.PRICE, shop.TAG, NULLS[0]])
    shown = cli("review", input="vcheap\nv3\ncaucr").stdout
    assert "Reason: 198 of 200" in shown and "'cheap' is no integer" in shown
    assert "Accepted 1, rejected 2, skipped 0." in shown
    assert owners_graph(connection)["jam"]["price"] == 3
    assert shop.RANGE.id in rejected_ids(connection)
