import csv
import io
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
import rdflib

from kbgraph.local.review_service import ReviewPage
from kbgraph.web.browser_guide import _FOLDER, SLIDES, saved_query
from tests.review.product_findings import PRICE, store_findings
from tests.web.conftest import MARKUP

AMENDMENTS = "MATCH (s)-[r {kb_amended: true}]->(o) RETURN s.uri AS s, type(r) AS p, o.uri AS o"


def test_nothing_private_is_served_without_a_token_or_to_another_site(server, api):
    paths = api.get("/openapi.json").json()["paths"]
    assert {f"/api/proposals/{{id}}/{action}" for action in ("accept", "reject", "undo")} <= set(paths)
    with httpx.Client(base_url=server.url, timeout=300, trust_env=False) as guest:
        routes = [(method, path) for path, methods in paths.items() for method in methods]
        for method, path in [*routes, ("get", "/"), ("get", "/static/main.js"), ("get", "/api/openapi.json")]:
            assert guest.request(method, path).status_code == 401, path
        assert guest.get("/api/overview", headers={"Authorization": "Bearer wrong"}).status_code == 401
        assert "Sign in" in guest.get("/rules", headers={"Accept": "text/html"}).text
        assert guest.get("/healthz").json() == {"status": "ok"}

        signed_in = guest.get("/", params={"token": server.token})
        assert "HttpOnly" in signed_in.headers["set-cookie"]
        assert signed_in.headers["content-security-policy"].startswith("default-src 'none'")
        assert guest.get("/api/overview").status_code == 200
        assert guest.post("/api/queue/next").status_code == 403  # the cookie alone changes nothing
        assert guest.post("/api/queue/next", headers={"X-Requested-With": "a"}).json()["card"] is None

    for refused in (
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Host": "example.org"},
    ):
        assert api.post("/queue/next", headers=refused).status_code == 403
    assert api.get("/overview", headers={"Host": "review.example.org:8080"}).status_code == 200


def test_the_embedded_page_takes_named_tokens_until_they_are_revoked(stack, cli):
    url = ReviewPage(stack.settings).ensure()["url"]
    assert stack.status().review_url == url

    def status(token):
        return httpx.get(
            url.partition("?")[0], params={"token": token}, timeout=120, trust_env=False
        ).status_code

    token = cli("tokens", "add", "Grace").stdout.strip()
    assert (status(url.partition("token=")[2]), status(token)) == (200, 200)
    assert token not in (stack.settings.home / "review-tokens.json").read_text()
    assert cli("tokens", "add", "Grace", check=False).returncode == 2
    assert "Grace" in cli("tokens", "list").stdout
    cli("tokens", "revoke", "Grace")
    assert status(token) == 401


def test_decisions_name_their_reviewer_and_are_never_overwritten(api, filled, as_ada, connection):
    pages = [api.get("/proposals", params={"offset": at, "limit": 25}).json() for at in (0, 25)]
    ids = [each["id"] for page in pages for each in page["items"]]
    assert len(set(ids)) == pages[0]["total"] == len(filled.proposals) + 2

    first = filled.proposals[0]
    outcome = api.post(f"/proposals/{first.id}/accept", json={"note": "seen"}, headers=as_ada).json()
    assert (outcome["status"], outcome["decision"]["by"], outcome["decision"]["note"]) == (
        "accepted",
        "Ada",
        "seen",
    )
    assert [tuple(row.values()) for row in connection.read(AMENDMENTS)] == [first.triple]
    assert api.post(f"/proposals/{first.id}/accept").json()["changed"] is False
    refusal = api.post(f"/proposals/{first.id}/reject")
    assert refusal.status_code == 409 and "by Ada" in refusal.json()["detail"]

    assert api.post(f"/proposals/{first.id}/undo").json()["status"] == "pending"
    assert connection.read(AMENDMENTS) == []
    history = api.get("/decisions").json()["items"]
    assert [(each["action"], each["stands"]) for each in history] == [("undo", False), ("accept", False)]

    assert api.post("/proposals/pnothing/accept").status_code == 404
    assert api.get("/proposals", params={"min_score": 2}).status_code == 422
    assert api.post("/queue/next", json={"keep": "p; drop"}).status_code == 422
    assert api.get("/proposals", params={"rule": "nothing"}).status_code == 400


def test_reviewers_are_never_handed_the_same_card(api, filled):
    def work(session):
        seen = []
        request = {"session": session, "filters": {"min_score": 0}}
        while card := api.post("/queue/next", json=request).json()["card"]:
            seen.append(card["id"])
            assert api.post(f"/proposals/{card['id']}/reject").json()["changed"]
        return seen

    held = api.post("/queue/next", json={"session": "idle"}).json()["card"]["id"]
    with ThreadPoolExecutor(4) as pool:
        seen = [each for some in pool.map(work, "abcd") for each in some]
    assert len(seen) == len(set(seen) - {held}) == len(filled.proposals) + 1
    api.post("/queue/release", json={"session": "idle"})
    assert work("a") == [held]


def test_exports_hold_the_amendments_with_their_provenance(api, filled, as_ada):
    first = filled.proposals[0]
    api.post(f"/proposals/{first.id}/accept", json={"note": '@SUM("a")\nb'}, headers=as_ada)
    api.post(f"/proposals/{filled.suspect.id}/accept")
    text = {name: api.get("/amendments", params={"format": name}).text for name in ("nt", "ttl", "ru", "csv")}

    [triple] = rdflib.Graph().parse(data=text["nt"], format="nt")
    assert [str(term).removeprefix("urn:kbgraph:name:") for term in triple] == list(first.triple)
    updated = rdflib.Graph()
    updated.update(text["ru"])
    assert list(updated) == [triple]
    turtle = rdflib.Graph().parse(data=text["ttl"], format="turtle")
    [agent] = turtle.objects(None, rdflib.PROV.wasAttributedTo)
    assert triple in turtle and str(turtle.value(agent, rdflib.RDFS.label)) == "Ada"
    [row] = csv.DictReader(io.StringIO(text["csv"].removeprefix("\ufeff")))
    assert (row["subject_label"], row["note"]) == ("'" + MARKUP, '\'@SUM("a")\nb')


def test_facts_are_paged_and_rules_and_runs_are_checked(api, filled):
    def facts(**paging):
        return api.get("/entity/facts", params={"name": "wife5", **paging}).json()["items"]

    assert len(facts()) == sum("wife5" in fact for fact in filled.facts)
    assert [each for at in range(0, 6, 2) for each in facts(offset=at, limit=2)] == facts()
    assert api.get("/entity/facts", params={"name": "nobody"}).status_code == 404
    known = {"subject": "wife5", "predicate": "livesIn", "object": "town6"}
    assert api.post("/amendments", json=known | {"object": "nowhere"}).status_code == 400
    assert api.post("/amendments", json=known | {"object": "town5"}).status_code == 409

    listed = api.get("/rules", params={"search": "LIVESIN", "sort": "support", "order": "asc"}).json()[
        "items"
    ]
    wanted = sorted(rule.support for rule in filled.rules if "livesIn" in rule.name)
    assert wanted and [rule["support"] for rule in listed] == wanted
    assert api.post("/runs", json={"name": "mine", "options": {"min_confidence": 7}}).status_code == 400
    for path, argument, choice in [
        ("/rules", "method", "horn"),
        (f"/rules/{listed[0]['id']}", "method", "horn"),
        ("/rules", "sort", "support"),
        ("/proposals", "status", "accepted"),
        ("/proposals", "kind", "fact"),
        ("/decisions", "action", "undo"),
        ("/amendments", "format", "ttl"),
    ]:
        refusal = api.get(path, params={argument: choice.title()})
        assert refusal.is_client_error and choice in refusal.json()["detail"]


def test_every_browser_query_finds_something(api, filled, connection):
    api.post(f"/proposals/{filled.proposals[0].id}/accept")
    store_findings(connection, [PRICE])
    names = [name for some in SLIDES.values() for name in some]
    assert {f"{name}.cypher" for name in names} == {f.name for f in _FOLDER.iterdir() if ".cypher" in f.name}
    rows = {name: connection.read(saved_query(name).cypher) for name in names}
    assert [name for name in names if not rows[name]] == []
    assert rows["constraints"][0]["findings"] == [PRICE.name]
    assert rows["proposal_evidence"][0]["evidence"] and rows["one_rule"][0]["relations"]


@pytest.mark.usefixtures("filled")
def test_the_terminal_takes_one_key_for_each_decision(cli, connection):
    output = cli("review", "--kind", "fact", "--by", "Ada", input="sanwhy not\nruaq").stdout
    assert "Because ?" in output and output.endswith("Accepted 2, rejected 0, skipped 1.\n")
    made = connection.read(
        "MATCH (d:KbDecision {by: 'Ada'}) RETURN d.action, d.note, d.proposal ORDER BY d.batch"
    )
    assert [(row["d.action"], row["d.note"]) for row in made] == [
        *[("accept", None), ("reject", "why not"), ("undo", None), ("accept", None)]
    ]
    assert len({row["d.proposal"] for row in made[1:]}) == 1
