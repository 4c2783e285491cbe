"""Serves the guide, style and saved queries for Neo4j Browser, from the files of cypher/browser/."""

import io
import zipfile
from html import escape
from importlib.resources import files
from typing import NamedTuple
from urllib.parse import quote

from fastapi import APIRouter, Request, Response

from kbgraph.cypher import statement

router = APIRouter()

SLIDES = {
    "Rules": ("best_rules", "rules_for_relation", "relation_network", "one_rule"),
    "Constraints": ("constraints",),
    "Proposals and amendments": ("proposal_evidence", "amendments", "decisions"),
    "Links and runs": ("same_as_clusters", "runs"),
}
_FOLDER = files("kbgraph.cypher") / "browser"
# Browser has its own origin, and nothing here is private.
_CORS_HEADERS = {"Access-Control-Allow-Origin": "*"}


class SavedQuery(NamedTuple):
    """A query that the guide offers, and that Browser can keep as a favourite."""

    title: str  # a file's first comment line, which is also how Browser names a favourite
    description: str  # its second
    cypher: str


def saved_query(name: str) -> SavedQuery:
    title, description = (_FOLDER / f"{name}.cypher").read_text(encoding="utf-8").splitlines()[:2]
    return SavedQuery(title.lstrip("/ "), description.lstrip("/ "), statement(f"browser/{name}"))


def link_to_rule(browser_url: str, rule_id: str) -> str:
    query = saved_query("one_rule").cypher.replace("''", f"'{quote(rule_id)}'", 1)
    return f"{browser_url}?cmd=edit&arg={quote(query, safe='')}"


@router.get("/guide.html")
def guide(request: Request) -> Response:
    def block(query: SavedQuery) -> str:
        code = f'<pre class="pre-scrollable code runnable">{escape(query.cypher, quote=False)}</pre>'
        return f"<h4>{escape(query.title)}</h4><p>{escape(query.description)}</p>{code}"

    slides = "".join(
        f'<slide class="row-fluid"><div class="col-sm-3"><h3>{title}</h3>'
        "<p>Click a query, then press the blue arrow to run it.</p></div>"
        f'<div class="col-sm-9">{"".join(block(saved_query(name)) for name in names)}</div></slide>'
        for title, names in SLIDES.items()
    )
    scheme = "https" if request.headers.get("x-forwarded-proto") == "https" else request.url.scheme
    # The page's cookie belongs to the address in `review_url`, and Browser loads guides from localhost.
    host = request.url.netloc.replace("localhost", "127.0.0.1")
    page = escape(f"{scheme}://{host}{request.scope['root_path']}")
    text = (_FOLDER / "guide.html").read_text(encoding="utf-8").replace("{page}", page)
    return Response(text.replace("{slides}", slides), media_type="text/html", headers=_CORS_HEADERS)


@router.get("/style.grass")
def style() -> Response:
    return Response((_FOLDER / "style.grass").read_bytes(), media_type="text/plain", headers=_CORS_HEADERS)


@router.get("/queries.zip")
def queries() -> Response:
    """Dropped on Browser's window, it becomes a folder of favourites."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name in (name for names in SLIDES.values() for name in names):
            archive.writestr(f"kbgraph/{name}.cypher", (_FOLDER / f"{name}.cypher").read_bytes())
    return Response(stream.getvalue(), media_type="application/zip")
