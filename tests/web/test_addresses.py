"""The page's address: tokens with special characters, and a base path behind a reverse proxy."""

import re
from contextlib import closing

import httpx
import pytest
import uvicorn
from click.testing import CliRunner
from playwright.sync_api import expect
from starlette.requests import Request
from starlette.responses import Response

from kbgraph.cli.commands.serve import command
from kbgraph.errors import InputError
from kbgraph.settings import Settings
from kbgraph.web.app import create_app
from kbgraph.web.base_path import checked_base_path
from tests.web.conftest import serving

BASE = "/tools/kb"
TOKEN = '+a/b=c&d#e%41;f"g\\h,i?+'


def proxy_to(upstream, strays):
    """Removes the base path and replaces Host, as nginx does with `proxy_pass http://…/`."""

    async def proxy(scope, receive, send):
        request = Request(scope, receive)
        if not scope["path"].startswith(f"{BASE}/"):
            strays.append(scope["path"])
            return await Response(status_code=404)(scope, receive, send)
        url = f"{upstream}{scope['raw_path'].decode().removeprefix(BASE)}?{request.url.query}"
        headers = {name: value for name, value in request.headers.items() if name != "host"}
        # Plain HTTP: loading certificates for each request would only take time.
        async with httpx.AsyncClient(timeout=300, trust_env=False, verify=False) as client:
            answer = await client.request(request.method, url, headers=headers, content=await request.body())
        return await Response(answer.content, answer.status_code, answer.headers)(scope, receive, send)

    return proxy


def test_the_page_works_under_a_base_path_behind_a_proxy(stack, filled, window, monkeypatch):
    monkeypatch.setenv("KBGRAPH_REVIEW_TOKEN", TOKEN)
    app = create_app(stack.settings, base_path=BASE)
    strays = []
    page = window.new_page()
    page.on("pageerror", lambda error: strays.append(str(error)))

    def assert_shows(selector):
        expect(page.locator(selector).first).to_be_visible()
        links = page.locator('a[href^="/"]').evaluate_all("all => all.map(each => each.pathname)")
        assert links and [link for link in links if not link.startswith(f"{BASE}/")] == []

    with closing(app.state.workspace), serving(app) as direct, serving(proxy_to(direct, strays)) as outer:
        page.goto(f"{outer}{BASE}/")
        page.get_by_label("Token").fill(f"{TOKEN} ")
        page.get_by_role("button", name="Sign in").click()
        assert_shows(".causes a")
        assert page.url == f"{outer}{BASE}/" and [each["path"] for each in window.cookies()] == [BASE]
        page.locator(".causes a").first.click()
        assert_shows(".card")
        shown = page.locator(".card").get_attribute("data-id")
        page.keyboard.press("a")
        expect(page.locator(f'.card[data-id="{shown}"]')).to_have_count(0)

        page.goto(f"{outer}{BASE}/history/")
        assert_shows("a.entity")
        assert page.url == f"{outer}{BASE}/history"
        expect(page.locator("nav [aria-current]")).to_have_text("History")
        page.locator("a.entity").first.click()
        assert_shows(".timeline")
        page.locator("a.rule").first.click()
        assert_shows(".cases li")
        assert strays == []

        # Without the proxy, and without the base path.
        page.goto(str(httpx.URL(f"{direct}/runs", params={"token": TOKEN})))
        expect(page.get_by_role("button", name="Start")).to_be_visible()
        assert page.url == f"{direct}{BASE}/runs"
        page.close()


@pytest.mark.parametrize("token", [TOKEN, "+base64/like+=="])
def test_the_printed_address_signs_in_whatever_the_token_holds(monkeypatch, tmp_path, token):
    (tmp_path / "review-token").write_text(token)
    monkeypatch.setenv("KBGRAPH_HOME", str(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(uvicorn.Server, "run", lambda *_: None)
        patch.setattr(uvicorn.Config, "configure_logging", lambda _: None)
        patch.setattr("sys.setswitchinterval", lambda _: None)
        printed = CliRunner().invoke(command, ["--port", "0", "--base-path", "tools/kb/"]).stdout.strip()
    app = create_app(Settings.from_environment(), base_path=BASE)
    with serving(app) as url, httpx.Client(base_url=url, trust_env=False) as client:
        assert client.get(f"{BASE}/api/openapi.json").status_code == 401
        assert client.get(f"{BASE}/static/main.js?token=+").status_code == 401
        assert client.get("/healthz").is_success and client.get(f"{BASE}/healthz").is_success
        assert client.get(re.sub("http://[^/]*", "", printed)).is_success
        # From here on the cookie serves. This is also what a proxy sends that keeps the base path.
        assert client.get(f"{BASE}/api/openapi.json").json()["servers"] == [{"url": BASE}]
        assert client.get(BASE).is_success and client.get(f"{BASE}/static/main.js").is_success
        guide = client.get(f"{BASE}/browser/guide.html", headers={"X-Forwarded-Proto": "https"})
        assert f'href="{url.replace("http", "https")}{BASE}/"' in guide.text
        client.cookies.clear()
        assert client.get("/", headers={"Authorization": f"Bearer {token}"}).is_success
        assert client.get(f"/?token={token}").is_success == ("&" not in token)


@pytest.mark.parametrize(
    "path", ["https://example.org/kb", "/a b", "/a/../b", '/a"', "/a//b", "/rules", "/api/kb"]
)
def test_an_unusable_base_path_is_refused(path):
    with pytest.raises(InputError, match="base path"):
        checked_base_path(path)
