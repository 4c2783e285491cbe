"""A small graph with every kind of proposal, a review server on it, and Chromium."""

import shutil
import socket
import threading
from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import httpx
import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

import kbgraph
from kbgraph.graph.vocabulary import OWL_SAME_AS
from kbgraph.local.access_tokens import Tokens
from kbgraph.local.review_service import ReviewPage
from kbgraph.proposals.proposal import Comparison, Objection, Proposal, Reason, RunnerUp
from kbgraph.store.runs.run_results import recorded_run
from kbgraph.web.app import create_app
from tests.reference.graphs import families
from tests.waiting import wait_until

MARKUP = """=<img src=x onerror="alert('x')"> & </script>"""
SCRIPT_IRI = "javascript:alert(1)"

_QUIET = ["gpu", "quic", "background-networking", "component-update", "sync"]


@pytest.fixture(scope="session")
def found():
    facts = [*families()[0], (SCRIPT_IRI, "near", "town1"), ("town2", OWL_SAME_AS, "town3")]
    rules = kbgraph.mine(facts)
    proposals = list(kbgraph.propose(facts, top=40))
    proposals[0] = replace(proposals[0], labels={**proposals[0].labels, proposals[0].subject: MARKUP})
    compared = Comparison("name", ("Old Town", MARKUP), ("New Town",), 0.6, 0.8)
    link = Proposal(
        "sameAs", SCRIPT_IRI, OWL_SAME_AS, "town1", 0.2, (compared,), reasons=(Reason("Alike", 1),)
    )
    objection = Objection("Her husband lives elsewhere.", (("husband5", "livesIn", "town5"),))
    suspect = Proposal(
        "suspect", "wife5", "livesIn", "town5", 0.1, against=(objection,), runner_up=RunnerUp("town6", 0.5)
    )
    return SimpleNamespace(facts=facts, rules=rules, proposals=proposals, link=link, suspect=suspect)


@pytest.fixture
def filled(connection, found):
    with kbgraph.connect() as database:
        database.import_triples(found.facts)
    with recorded_run(connection, "run", {}) as results:
        results.rules["horn"] = found.rules
        results.proposals |= {"propose": found.proposals, "link": [found.link], "check": [found.suspect]}
    return found


@contextmanager
def serving(app, port=0):
    """Yields the address."""
    running = uvicorn.Server(
        uvicorn.Config(app, lifespan="off", log_config=None, timeout_graceful_shutdown=1)
    )
    with socket.create_server(("127.0.0.1", port)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=running.run, args=([listener],))
        thread.start()
        wait_until(lambda: running.started)
        try:
            yield url
        finally:
            running.should_exit = True
            thread.join()


@pytest.fixture
def server(stack, connection):
    """On the port where Neo4j Browser looks for its guide."""
    app = create_app(stack.settings, allowed_hosts=["review.example.org"])
    with serving(app, ReviewPage(stack.settings).port()) as url:
        yield SimpleNamespace(url=url, token=Tokens(stack.settings).own())
    app.state.workspace.close()


@pytest.fixture
def api(server):
    headers = {"Authorization": f"Bearer {server.token}"}
    with httpx.Client(base_url=f"{server.url}/api", headers=headers, timeout=300, trust_env=False) as client:
        yield client


@pytest.fixture
def as_ada(stack):
    """Headers with a named token."""
    tokens = Tokens(stack.settings)
    yield {"Authorization": f"Bearer {tokens.add('Ada')}"}
    tokens.revoke("Ada")


@pytest.fixture(scope="module")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    assert path, "These tests need Chromium on PATH: apt-get install chromium"
    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{each}" for each in _QUIET)]
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def window(chromium):
    """Fails the test if a request is sent to another machine."""
    context, outside = chromium.new_context(reduced_motion="reduce"), []
    context.set_default_timeout(120_000)

    def is_outside(url):
        return httpx.URL(url).host not in ("127.0.0.1", "localhost")

    context.route(is_outside, lambda route: (outside.append(route.request.url), route.abort()))
    yield context
    context.close()
    assert outside == []


@pytest.fixture
def page(server, window):
    """Signed in. Fails the test on an error in the console, other than the report of a conflict."""
    page, errors = window.new_page(), []
    page.on(
        "console", lambda said: said.type == "error" and "409" not in said.text and errors.append(said.text)
    )
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("dialog", lambda dialog: (errors.append(dialog.message), dialog.dismiss()))
    window.request.get(f"{server.url}/?token={server.token}")
    yield page
    page.close()
    assert errors == []
