"""The routes that list past decisions and export the amendments."""

from typing import Literal

from fastapi import APIRouter, Response

from kbgraph.proposals.decision import Action
from kbgraph.review.decision_history import acceptance, latest_decisions
from kbgraph.review.export_amendments import EXPORTS, exported_amendments
from kbgraph.web import models
from kbgraph.web.models import Limit, Offset, Record, page
from kbgraph.web.workspace import CurrentWorkspace

router = APIRouter(tags=["history"])


@router.get("/decisions", response_model=models.Page[models.Decision])
def list_decisions(
    workspace: CurrentWorkspace,
    by: str | None = None,
    action: Action | None = None,
    offset: Offset = 0,
    limit: Limit = 50,
) -> Record:
    """Latest first. `stands` is true of a decision that has not been undone."""
    decisions, total = latest_decisions(
        workspace.session.connection, by=by, action=action, offset=offset, limit=limit
    )
    return page(decisions, total, offset, limit)


@router.get("/decisions/acceptance")
def get_acceptance(workspace: CurrentWorkspace) -> Record:
    """The acceptance rate over time, of decisions made one by one."""
    return acceptance(workspace.session.connection)


@router.get("/amendments", response_class=Response)
def export_amendments(
    workspace: CurrentWorkspace, format: Literal["nt", "ttl", "ru", "csv"] = "nt"
) -> Response:
    """As N-Triples, Turtle with provenance, SPARQL Update, or CSV that is safe in a spreadsheet."""
    return Response(
        exported_amendments(workspace.session.connection, format),
        media_type=EXPORTS[format].media_type,
        headers={"Content-Disposition": f'attachment; filename="amendments.{format}"'},
    )
