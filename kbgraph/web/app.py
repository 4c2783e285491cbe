"""Puts the web application together: the JSON routes, the files of the page, and errors as JSON."""

import logging
import mimetypes
from collections.abc import Collection
from importlib.metadata import version
from pathlib import Path

from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse, Response
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles

from kbgraph.errors import ConflictError, InputError, KbgraphError
from kbgraph.local.access_tokens import Tokens
from kbgraph.review.decide import user_name
from kbgraph.settings import Settings
from kbgraph.web import browser_guide
from kbgraph.web.access_control import AccessControl
from kbgraph.web.routes import (
    entity_routes,
    history_routes,
    overview_routes,
    proposal_routes,
    rule_routes,
    run_routes,
)
from kbgraph.web.workspace import Workspace

_STATIC = Path(__file__).with_name("static")
_PAGES = ("/", "/queue", "/proposals/{id}", "/rules", "/rules/{id}", "/entity", "/runs", "/history")

_log = logging.getLogger("kbgraph")


def create_app(settings: Settings, *, allowed_hosts: Collection[str] = (), base_path: str = "") -> FastAPI:
    # FastAPI's own documentation pages would load their scripts from outside.
    app = FastAPI(
        title="kbgraph",
        version=version("kbgraph"),
        openapi_url="/api/openapi.json",
        docs_url=None,
        redoc_url=None,
    )
    app.state.workspace = Workspace(settings)
    for routes in (proposal_routes, rule_routes, entity_routes, run_routes, history_routes, overview_routes):
        # AccessControl checks tokens; this only tells OpenAPI about them.
        app.include_router(routes.router, prefix="/api", dependencies=[Depends(HTTPBearer(auto_error=False))])
    app.include_router(browser_guide.router, prefix="/browser", include_in_schema=False)

    index = _html("index.html", base_path)

    async def page() -> Response:
        return HTMLResponse(index)

    async def health() -> dict[str, str]:
        return {"status": "ok"}

    for path in _PAGES:
        app.get(path, include_in_schema=False)(page)
    app.get("/healthz", include_in_schema=False)(health)
    app.get("/static/report.css", include_in_schema=False)(overview_routes.style)
    mimetypes.add_type("text/javascript", ".js")  # Windows may have it registered as plain text
    app.mount("/static", StaticFiles(directory=_STATIC))

    for kind in (KbgraphError, RequestValidationError, UnicodeError):
        app.add_exception_handler(kind, _error_response)
    app.add_middleware(
        AccessControl,
        tokens=Tokens(settings),
        owner=user_name(),
        hosts=allowed_hosts,
        base_path=base_path,
        sign_in_page=_html("sign-in.html", base_path),
    )
    return app


def _html(name: str, base_path: str) -> str:
    """The file, with its links under the base path. The scripts learn that path from their own address."""
    return (_STATIC / name).read_text(encoding="utf-8").replace('="/', f'="{base_path}/')


async def _error_response(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        faults = (f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors())
        status = 422
        message = "; ".join(faults)
    elif isinstance(error, UnicodeError):
        status = 400
        message = "The request holds text that is not valid Unicode."
    elif isinstance(error, InputError):
        status = 409 if isinstance(error, ConflictError) else 400
        message = str(error)
    else:
        _log.warning("%s", error)
        status = 503
        message = str(error)
    return JSONResponse({"detail": message.encode(errors="replace").decode()}, status)
