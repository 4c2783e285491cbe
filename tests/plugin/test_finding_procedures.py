"""The procedures list and decide findings as the Python API does, with or without a node."""

import io
from datetime import date

from tests.plugin.test_procedures import call, refusal
from tests.review import product_findings as shop
from tests.review.product_findings import MANY, NULLS, PLACEHOLDER, create_shop, owners_graph


def test_findings_are_listed_filled_and_decided_by_cause(server):
    database = server.database
    # The least likely of the largest cause, so that it is held, with a date to carry.
    held_gap = shop.finding("gap", "Product:tea", "since", "2021-03-04", shop.SINCE.repair, PLACEHOLDER, 0.1)
    create_shop(server.connection, [*shop.FINDINGS, *NULLS, held_gap])
    before = owners_graph(server.connection)
    assert [row["id"] for row in call(server, "constraints")] == [each.id for each in database.constraints()]
    [found] = call(server, "constraints", {"family": "range"})
    assert (found["text"], found["cases"], found["learned"]) == ("range of price", 200, {"low": 0})
    for filters in ({}, {"constraint": PLACEHOLDER.id[:7], "max_score": 0.7}, {"entity": NULLS[-1].subject}):
        listed = [(row["id"], row["reason"]) for row in call(server, "proposals", {"top": 999, **filters})]
        assert listed == [(each.id, each.reason) for each in database.proposals(top=None, **filters)]
    claim, cause = call(server, "explain", NULLS[-1].id[:9])
    assert [node["id"] for node in claim["nodes"]] == [f"p{MANY - 1}"] and cause["text"] == NULLS[-1].reason

    assert "only a gap takes a value" in refusal(server, "fill", shop.PRICE.id, 1)
    assert "No node is named" in refusal(server, "fill", shop.NO_SUPPLIER.id, "nobody")
    call(server, "fill", shop.NO_PRICE.id, 2.5)
    call(server, "fill", shop.NO_SUPPLIER.id, "Supplier:acme")
    call(server, "acceptAll", shop.REQUIRED.id)
    assert len(call(server, "acceptAll", PLACEHOLDER.id)) == MANY + 1
    after = owners_graph(server.connection)
    assert (after["jam"]["price"], after["tea"]["since"]) == (2.5, date(2021, 3, 4))
    assert ["SUPPLIES", "jam", True] in after["acme"]["links"]

    # Restoring writes it all again, in Python.
    backup = io.BytesIO()
    database.backup(backup)
    server.cypher("MATCH (n) DETACH DELETE n")
    create_shop(server.connection, [*shop.FINDINGS, *NULLS, held_gap])
    database.restore(io.BytesIO(backup.getvalue()))
    assert owners_graph(server.connection) == after
    call(server, "undo", [each.id for each in database.proposals(top=None, status="accepted")])
    assert owners_graph(server.connection) == before

    assert len(call(server, "rejectAll", shop.RANGE.id)) == 2
    assert [row["id"] for row in call(server, "constraints", {"status": "rejected"})] == [shop.RANGE.id]
    call(server, "undo")
    assert call(server, "constraints", {"status": "rejected"}) == []
