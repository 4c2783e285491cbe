"""The page asks for the properties that a new relationship's siblings have."""

from playwright.sync_api import expect

from tests.review.cast import queue_roles


def test_the_reviewer_gives_the_roles(connection, page, server, api):
    acted, _ = queue_roles(connection)
    assert api.get("/entities", params={"search": "Al (Person)"}).json()["items"][0]["label"] == "Al (Person)"
    page.goto(f"{server.url}/queue?relation=ACTED_IN")
    expect(page.locator(".sentence")).to_contain_text("Cy (Person)")
    expect(page.locator(".sibling-properties")).to_contain_text("ACTED_IN relationships all have")
    page.keyboard.press("p")
    page.keyboard.type("Neo, Tom")
    page.keyboard.press("Enter")
    page.keyboard.press("a")
    expect(page.locator(".sibling-properties")).to_be_hidden()
    assert api.get(f"/proposals/{acted}").json()["decisions"][0]["properties"] == {"roles": ["Neo", "Tom"]}
    assert connection.read("MATCH ()-[r {kb_amended: true}]->() RETURN r.roles AS roles") == [
        {"roles": ["Neo", "Tom"]}
    ]
