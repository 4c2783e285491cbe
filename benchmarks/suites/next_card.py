"""The next card of the review page.

Eight reviewers decide a synthetic queue of 100,000 pending proposals through the JSON API, as the page does:
each asks for a card and the five that follow, pauses, and accepts or rejects it. Neo4j, the server and the
reviewers share the machine. Times are in milliseconds; "key to card" is a decision plus the next card.
"""

import json
import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np

from benchmarks.harness import Setup, table
from kbgraph.api.database import Database
from kbgraph.api.session import Session
from kbgraph.local.review_service import ReviewPage
from kbgraph.proposals.proposal import Proposal, Reason, RuleEvidence
from kbgraph.settings import Settings
from kbgraph.store.runs.run_results import recorded_run

_PENDING = 100_000
_REVIEWERS = 8
_ENTITIES = 2_000
_RELATIONS = 50
_SECONDS_TO_WARM_UP = 5
_SECONDS = 12
_PAUSES = {"1 s": 1.0, "none": 0.0}


def run(setup: Setup) -> str:
    rows = []
    with setup.home() as home:
        settings = replace(Settings.from_environment(Path(home["KBGRAPH_HOME"])), neo4j_uri=None)
        _fill(settings)
        url = ReviewPage(settings).ensure()["url"]
        _review_together(url, 0.0, _SECONDS_TO_WARM_UP)
        for name, pause in _PAUSES.items():
            cards, deciding, dealing = zip(*_review_together(url, pause, _SECONDS), strict=True)
            times = (*np.percentile(dealing, [50, 95]), np.percentile(np.add(deciding, dealing), 95))
            rows.append([name, len(cards), len(cards) - len(set(cards)), *(f"{1000 * t:.0f}" for t in times)])
    header = ["pause", "cards", "dealt twice", "next card, median", "next card, 95%", "key to card, 95%"]
    return table(header, rows)


def _fill(settings: Settings) -> None:
    rng = random.Random(0)
    proposals = dict[str, Proposal]()
    while len(proposals) < _PENDING:
        one, other, between = (f"e{number}" for number in rng.sample(range(_ENTITIES), 3))
        relation = f"r{rng.randrange(_RELATIONS)}"
        path = ((one, "near", between), (between, relation, other))
        name = f"?a near ?z, ?z {relation} ?b => ?a {relation} ?b"
        evidence = RuleEvidence(f"rule-{relation}", "horn", name, 100, 0.8, (path,))
        reasons = (Reason("Confident rules lead from one end to the other.", 1.5),)
        proposal = Proposal("fact", one, relation, other, rng.random(), (evidence,), reasons=reasons)
        proposals[proposal.id] = proposal
    with Database(Session(settings)) as database:
        ring = [(f"e{n}", f"r{n % _RELATIONS}", f"e{(n + 1) % _ENTITIES}") for n in range(_ENTITIES)]
        database.import_triples(ring)
        with recorded_run(database._session.connection, "propose", {}) as results:
            results.proposals["propose"] = list(proposals.values())
            results.beyond_budget.add("propose")  # as with --queue-size


def _review_together(url: str, pause: float, seconds: float) -> list[tuple[str, float, float]]:
    """Each card, with the seconds that the decision before it and the dealing took."""
    address = urlsplit(url)
    headers = {
        "Authorization": f"Bearer {address.query.partition('=')[2]}",
        "Content-Type": "application/json",
    }

    def review(reviewer: int) -> list[tuple[str, float, float]]:
        rng = random.Random(reviewer)
        turns = []
        with closing(HTTPConnection(address.netloc)) as connection:

            def post(path: str, body: dict[str, Any]) -> tuple[Any, float]:
                start = time.perf_counter()
                connection.request("POST", f"/api/{path}", json.dumps(body).encode(), headers)
                response = connection.getresponse()
                answer = json.load(response)
                assert response.status in (200, 409), answer
                return answer, time.perf_counter() - start

            turn = {"session": str(reviewer), "upcoming": 5}
            hand = post("queue/next", turn)[0]
            deadline = time.monotonic() + seconds
            while time.monotonic() < deadline:
                time.sleep(pause * rng.uniform(0.5, 1.5))
                deciding = post(f"proposals/{hand['card']['id']}/{rng.choice(['accept', 'reject'])}", {})[1]
                hand, dealing = post("queue/next", turn)
                turns.append((hand["card"]["id"], deciding, dealing))
        return turns

    with ThreadPoolExecutor(_REVIEWERS) as pool:
        return [turn for turns in pool.map(review, range(_REVIEWERS)) for turn in turns]
