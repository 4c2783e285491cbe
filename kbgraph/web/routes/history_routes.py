"""The history of decisions, and the export of amendments."""

from typing import Literal

from fastapi import APIRouter, Response

from kbgraph.proposals.decision import Action
from kbgraph.store.results.listings import decision_page
from kbgraph.web import models
from kbgraph.web.models import Limit, Offset, Record, page
from kbgraph.web.workspace import CurrentWorkspace

router = APIRouter(tags=["history"])


@router.get("/decisions", response_model=models.Page[models.Decision])
def list_decisions(
    shared: CurrentWorkspace,
    by: str | None = None,
    action: Action | None = None,
    offset: Offset = 0,
    limit: Limit = 50,
) -> Record:
    """Latest first. `stands` is true of a decision that has not been undone."""
    decisions, total = decision_page(shared.connection, by=by, action=action, offset=offset, limit=limit)
    return page(decisions, total, offset, limit)


@router.get("/decisions/acceptance")
def get_acceptance(shared: CurrentWorkspace) -> Record:
    """The acceptance rate over time, of decisions made one by one."""
    from kbgraph.review.decision_history import acceptance

    return acceptance(shared.connection)


@router.get("/amendments", response_class=Response)
def export_amendments(shared: CurrentWorkspace, format: Literal["nt", "ttl", "ru", "csv"] = "nt") -> Response:
    """As N-Triples, Turtle with provenance, SPARQL Update, or CSV that is safe in a spreadsheet."""
    from kbgraph.review.decision_history import EXPORTS, exported_amendments

    return Response(
        exported_amendments(shared.connection, format),
        media_type=EXPORTS[format].media_type,
        headers={"Content-Disposition": f'attachment; filename="amendments.{format}"'},
    )
