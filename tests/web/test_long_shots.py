"""The page leaves out long shots until it is asked for them, and puts coincidences last among the rules."""

from dataclasses import replace

from playwright.sync_api import expect

from kbgraph.store.runs.run_results import recorded_run


def test_the_page_says_why_it_is_empty_and_shows_long_shots_on_request(filled, page, server, api):
    assert api.get("/proposals", params={"kind": "suspect"}).json()["total"] == 0
    page.goto(f"{server.url}/queue?kind=suspect")
    expect(page.get_by_text("Nothing is worth a decision")).to_be_visible()
    page.get_by_role("button", name="Show long shots").click()
    expect(page.locator(".card")).to_have_attribute("data-id", filled.suspect.id)
    expect(page.locator(".card .score")).to_contain_text("long shot")


def test_rules_are_sorted_by_a_lower_bound_for_people_only(filled, connection, api, cli):
    counts = [(2, 2), (90, 100), (40, 100)]
    rules = [
        replace(rule, support=support, body_size=cases, pca_body_size=cases)
        for rule, (support, cases) in zip(filled.rules[:3], counts, strict=True)
    ]
    with recorded_run(connection, "mine", {}) as results:
        results.rules["horn"] = rules
    by_confidence = [rule.id for rule in rules]
    by_bound = [by_confidence[at] for at in (1, 0, 2)]
    assert [round(rule.confidence_bound, 3) for rule in rules] == [0.342, 0.826, 0.309]

    def printed(*words):
        return [line.split()[0] for line in cli("rules", *words).stdout.splitlines()[1:]]

    assert printed() == by_bound and printed("--top", 1) == by_bound[:1]
    assert printed("--format", "tsv") == by_confidence
    listed = api.get("/rules", params={"sort": "confidence_bound"}).json()["items"]
    assert [each["id"] for each in listed] == by_bound
