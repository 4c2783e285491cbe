"""A reviewer decides clusters of duplicates and a synonym on the page, by keyboard."""

from dataclasses import replace

from playwright.sync_api import expect

from kbgraph.proposals.proposal import Comparison
from tests.review.fixes.scripts import queue, synonym
from tests.review.name_clusters import linked, links_of, queue_clusters
from tests.web.conftest import MARKUP
from tests.web.test_page import assert_accessible, press, settled


def test_members_are_taken_out_and_a_survivor_is_chosen(connection, page, server):
    small = links_of("Ada", "Ada Lovelace", "Lady Ada", MARKUP)
    queue_clusters(connection, [*small, *links_of("Bob", *(f"Bob {n}" for n in range(24)), score=0.8)])
    uses = Comparison("relationships", ("Apple → Jobs",), ("Wozniak → Apple",), None, 0)
    queue(connection, [replace(synonym("FOUNDED_BY", "FOUNDED", "reverse"), evidence=(uses,))], "synonyms")

    page.goto(f"{server.url}/queue?kind=sameAs")
    expect(page.locator(".members mark").get_by_text("Lovelace")).to_be_visible()
    expect(page.locator(".members")).to_contain_text(MARKUP)
    expect(page.locator(".upcoming li")).to_have_count(1)
    page.keyboard.press("2")
    for key in ("m", "Tab", "Tab", "Tab", "Tab", "ArrowLeft"):
        page.keyboard.press(key)
    expect(page.locator(".outcome")).to_contain_text("link 2 nodes to Lady Ada, and record that 1 other")
    assert_accessible(page)
    press(page, "a")
    assert linked(connection) == {"Ada": "Lady Ada", "Ada Lovelace": "Lady Ada"}

    expect(page.locator(".members tbody tr")).to_have_count(20)
    page.get_by_role("button", name="Show 5 more").press("Enter")
    expect(page.locator(".members tbody tr")).to_have_count(25)
    page.set_viewport_size({"width": 380, "height": 700})
    assert_accessible(page)
    page.set_viewport_size({"width": 1280, "height": 720})
    press(page, "s")
    expect(page.get_by_text("Only skipped proposals are left")).to_be_visible()
    page.keyboard.press("u")
    expect(page.locator(".outcome")).to_contain_text("link 3 nodes to Lady Ada")
    assert linked(connection) == {}

    page.locator(".card a.id").click()
    page.wait_for_url("**/proposals/*")
    page.get_by_role("radio", name="Ada Lovelace").check()
    page.keyboard.press("a")
    expect(page.locator(".card .badge.accepted")).to_be_visible()
    settled(page)
    assert set(linked(connection).values()) == {"Ada Lovelace"}
    page.keyboard.press("u")
    expect(page.locator(".outcome")).to_contain_text("link 3 nodes to Ada Lovelace")

    page.goto(f"{server.url}/queue?kind=synonym")
    expect(page.locator(".sentence")).to_have_text("FOUNDED_BY is the inverse of FOUNDED")
    expect(page.locator(".uses")).to_contain_text("Wozniak → Apple")
    expect(page.locator(".suggestion")).to_contain_text("Reverse each FOUNDED_BY, and call it FOUNDED")
    assert_accessible(page)
