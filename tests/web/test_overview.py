"""The report in a real browser: as a file of its own, and as the review page's first screen."""

from functools import partial

import pytest
from playwright.sync_api import expect

import kbgraph
from kbgraph.constraints.constraint import ConstraintCheck
from kbgraph.review import queue_overview
from kbgraph.store.results.stored_constraints import replace_constraints
from kbgraph.store.runs.run_results import recorded_run
from tests.reporting.shop import MARKUP, NULL_NOTES, create_graph, shop, write_graph
from tests.web.test_page import assert_accessible

SHOWN_MARKUP = MARKUP[:30]


@pytest.mark.server
def test_the_file_needs_nothing_else_and_shows_text_as_text(cli, window, tmp_path):
    graph = write_graph(tmp_path / "<b>shop.jsonl", *shop())
    (tmp_path / "report.html").write_text(cli("report", graph, "--format", "html").stdout, encoding="utf-8")
    page, requests = window.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    window.unroute_all()  # the list above shows more
    page.goto((tmp_path / "report.html").as_uri())

    expect(page.locator("h1")).to_have_text("Report on <b>shop.jsonl")
    expect(page.locator("#missing")).to_contain_text(SHOWN_MARKUP)
    assert requests == [page.url] and page.locator("img, script, b").count() == 0
    assert page.locator(".schema .name").all_text_contents() == ["Order", "Product", "Shop"]
    expect(page.locator(".label li", has_text="price")).to_contain_text("97%")
    expect(page.locator(".label li", has_text="note").locator(".doubted")).to_have_attribute("width", "15")
    notes = page.locator(".causes > li", has_text="Order.note")
    notes.get_by_text("9 more").click()
    expect(notes.locator(".findings li:visible")).to_have_count(NULL_NOTES)
    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 375, "height": 700})
    assert_accessible(page)


def test_the_page_opens_on_the_causes_and_each_leads_into_its_queue(connection, page, server, monkeypatch):
    create_graph(connection, *shop())
    with kbgraph.connect() as database:
        report = database.report(kinds=["suspect", "value", "gap"])
    facts = [
        kbgraph.Proposal("fact", "Order:1001", "CONTAINS", f"Product:p{number}", score)
        for number, score in ((7, 0.9), (8, 0.6), (9, 0.2))
    ]
    with recorded_run(connection, "run", {}) as results:
        results.proposals |= {"constraints": report.findings, "propose": facts}
        check = ConstraintCheck(report.constraints, report.findings, report.unchecked)
        results.writes.append(partial(replace_constraints, check=check))
    monkeypatch.setattr(queue_overview, "_QUICK_RELATIONSHIPS", 10)

    page.goto(server.url)
    expect(page.locator(".total.wrong strong")).to_have_text("16")
    expect(page.locator("#missing")).to_contain_text(SHOWN_MARKUP)
    page.get_by_role("button", name="Count them").click()
    expect(page.locator(".schema .name")).to_have_count(3)
    expect(page.locator(".doubted")).to_have_count(2)
    expect(page.get_by_text("Too few cases to check: Shop (1)")).to_be_visible()
    assert_accessible(page)

    for title, waiting in (
        ("12 wrong Order.note values", NULL_NOTES),
        ("2 missing CONTAINS relationships", 2),
    ):
        page.goto(server.url)
        page.get_by_role("link", name=title).click()
        expect(page.get_by_text(f"{waiting} waiting")).to_be_visible()
        expect(page.locator(".card")).to_be_visible()
    page.keyboard.press("r")
    expect(page.locator("#toast")).to_contain_text("Rejected")
    page.get_by_role("link", name="Overview").click()
    expect(page.get_by_text("20 proposals waiting")).to_be_visible()
    expect(page.get_by_role("link", name="2 missing CONTAINS")).to_have_count(0)
