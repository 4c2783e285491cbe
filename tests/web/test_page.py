import re
from importlib.resources import files

from playwright.sync_api import expect

from tests.waiting import wait_until
from tests.web.conftest import MARKUP, SCRIPT_IRI

AXE = (files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8")


def settled(page):
    expect(page.locator("h1")).to_be_visible()
    expect(page.locator(".loading, [aria-busy]")).to_have_count(0)


def press(page, key):
    """Returns the id of the card that was showing, once another has taken its place."""
    settled(page)
    shown = page.locator(".card").get_attribute("data-id")
    page.keyboard.press(key)
    expect(page.locator(f'.card[data-id="{shown}"]')).to_have_count(0)
    settled(page)
    return shown


def assert_accessible(page):
    settled(page)
    page.evaluate(f"() => {{ {AXE} }}")
    violations = page.evaluate("async () => (await axe.run({resultTypes: ['violations']})).violations")
    serious = [each for each in violations if each["impact"] in ("serious", "critical")]
    assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == [], page.url
    assert page.evaluate("() => document.documentElement.scrollWidth <= innerWidth"), page.url


def test_review_by_keyboard_then_see_the_amendment_in_neo4j_browser(filled, page, server, api, stack):
    page.goto(f"{server.url}/?token={server.token}&kind=fact")
    expect(page.locator(".sentence")).to_contain_text(MARKUP)
    expect(page.locator(".lane.proposed .edge")).to_have_css("border-top-style", "dashed")
    assert page.url == f"{server.url}/queue?kind=fact" and page.locator("main img").count() == 0

    page.keyboard.press("n")
    page.keyboard.type("sure, as <b>always</b>")
    page.keyboard.press("Enter")
    accepted, skipped, rejected = (press(page, key) for key in "asr")
    press(page, "u")
    expect(page.locator(".card")).to_have_attribute("data-id", rejected)
    stored = [api.get(f"/proposals/{each}").json() for each in (accepted, skipped, rejected)]
    assert [[each["action"] for each in one["decisions"]] for one in stored] == [
        ["accept"],
        [],
        ["reject", "undo"],
    ]
    assert stored[0]["decisions"][0]["note"] == "sure, as <b>always</b>"

    browser = page.context.new_page()
    browser.goto(stack.status().browser_url)
    browser.get_by_test_id("username").fill("neo4j")
    browser.get_by_test_id("password").fill(stack.neo4j().password)
    browser.get_by_test_id("connect").click()
    expect(browser.get_by_text("What this graph is missing, and why")).to_be_visible()
    browser.locator("pre.runnable", has_text="kb_amended").first.click()
    browser.get_by_test_id("editor-Run").click()
    # Browser also draws the other relationships between the two nodes.
    edges = browser.locator("svg .relationship")
    expect(edges.first.locator(".b-outline")).to_have_attribute("fill", "#8590A2")  # from our style

    def properties_of(edge):
        edge.locator(".overlay").dispatch_event("mousedown")
        return "".join(browser.get_by_test_id("viz-details-pane-properties-table").all_text_contents())

    wait_until(lambda: any(accepted in properties_of(edge) for edge in edges.all()))


def test_a_conflict_is_shown_and_bulk_decisions_have_a_preview(filled, page, server, api, as_ada):
    page.goto(f"{server.url}/queue")
    shown = page.locator(".card").get_attribute("data-id")
    api.post(f"/proposals/{shown}/reject", json={"note": "no source"}, headers=as_ada)
    page.keyboard.press("a")
    expect(page.locator(".review-panel .notice")).to_contain_text(re.compile("Rejected by Ada.*no source"))
    assert api.get(f"/proposals/{shown}").json()["status"] == "rejected"
    settled(page)

    page.get_by_label("Relation").select_option("livesIn")
    expect(page).to_have_url(f"{server.url}/queue?relation=livesIn")
    count = api.get("/proposals", params={"relation": "livesIn"}).json()["total"]
    page.get_by_role("button", name="Decide in bulk").click()
    assert_accessible(page)
    page.get_by_role("button", name=f"Accept all {count}").click()
    expect(page.get_by_text("Left out: 1 long shot")).to_be_visible()
    assert api.get("/overview").json()["proposals"]["accepted"] == count
    page.keyboard.press("u")
    expect(page.locator(".card")).to_be_visible()
    assert api.get("/overview").json()["proposals"]["accepted"] == 0


def test_every_page_works_and_is_accessible(filled, page, server, api, connection):
    page.goto(f"{server.url}/entity?name=husband2")
    page.locator(".suggestion summary", has_text="lives in").first.click()
    page.get_by_role("button", name=re.compile("^Add town")).first.click()
    expect(page.locator("section", has_text="Accepted amendments")).to_contain_text("husband2 lives in town")
    assert_accessible(page)

    api.post(f"/proposals/{filled.proposals[0].id}/reject")
    connection.write("MATCH (proposal:KbProposal {status: 'accepted'}) SET proposal.needs_review = true")
    page.goto(f"{server.url}/history")
    assert_accessible(page)
    page.locator("section", has_text="Worth another look").get_by_role("button", name="Undo").click()
    expect(page.get_by_text("Worth another look")).to_have_count(0)
    assert connection.read("MATCH ()-[r {kb_amended: true}]->() RETURN r") == []

    page.goto(f"{server.url}/runs")
    page.get_by_role("button", name="Start").click()
    expect(page.get_by_text("No service is taking runs")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("cancelled")).to_be_visible()

    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(f"{server.url}/rules?search=livesIn")
    assert_accessible(page)
    assert page.locator(".plot circle").count() == page.locator("tbody tr").count() > 0
    page.locator("a.rule").first.click()
    expect(page.locator(".cases li").first).to_contain_text("because")
    assert "cmd=edit" in page.get_by_role("link", name="Open in Neo4j Browser").get_attribute("href")
    assert_accessible(page)

    page.goto(f"{server.url}/?kind=sameAs&min_score=0")
    expect(page.locator("mark").first).to_have_text("Old")
    assert_accessible(page)
    page.goto(f"{server.url}/proposals/{filled.link.id}")
    expect(page.locator("span.iri", has_text=SCRIPT_IRI)).to_be_visible()
    assert page.locator('a[href^="javascript"]').count() == 0
    page.goto(f"{server.url}/proposals/{filled.suspect.id}")
    assert_accessible(page)
    page.get_by_role("button", name="Flag as wrong").click()
    expect(page.locator(".timeline")).to_contain_text("Accepted by")


def test_an_empty_database_says_what_to_do(page, server):
    for path, text in {
        "": "No proposals",
        "queue": "No proposals",
        "rules": "No rules",
        "runs": "No runs",
        "history": "No decisions",
    }.items():
        page.goto(f"{server.url}/{path}")
        expect(page.get_by_role("heading", name=f"{text} yet")).to_be_visible()
