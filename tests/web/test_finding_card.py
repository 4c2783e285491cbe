"""A reviewer fills a gap and decides a whole cause on the page."""

from dataclasses import replace

from playwright.sync_api import expect

from tests.review import product_findings as shop
from tests.review.product_findings import create_shop, owners_graph
from tests.web.conftest import MARKUP
from tests.web.test_page import assert_accessible, press


def test_a_gap_is_filled_and_a_cause_is_rejected_and_undone(connection, page, server, api):
    marked = replace(shop.PRICE, object=MARKUP, reason=MARKUP, suggestion=MARKUP, score=0.95)
    create_shop(connection, [shop.NO_PRICE, marked, shop.TAG])
    page.goto(f"{server.url}/queue?constraint={shop.REQUIRED.id}")
    expect(page.locator(".sentence")).to_have_text("Product:jam lacks price")
    assert_accessible(page)
    page.keyboard.press("v")
    page.keyboard.type("3")
    page.keyboard.press("Enter")
    press(page, "a")
    assert owners_graph(connection)["jam"]["price"] == 3

    page.get_by_role("button", name="Show all proposals").click()
    for part in (".sentence", ".reason", ".suggestion"):
        expect(page.locator(part)).to_contain_text(MARKUP)
    page.keyboard.press("c")
    page.get_by_role("button", name="Reject all 2").click()
    expect(page.locator(".card")).to_have_count(0)
    assert shop.RANGE.id not in [each["id"] for each in api.get("/constraints").json()["items"]]
    page.keyboard.press("u")
    expect(page.locator(".card")).to_have_count(1)
    assert api.get("/proposals", params={"constraint": shop.RANGE.id}).json()["total"] == 2
    assert api.post("/constraints/c0000000/accept").status_code == 404
