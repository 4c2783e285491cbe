"""The routes that draw the overview page. They give trees of elements, and are no part of the JSON API."""

from urllib.parse import urlencode

from fastapi import APIRouter, Response

from kbgraph.reporting.causes import Cause
from kbgraph.web.models import Record
from kbgraph.web.workspace import CurrentWorkspace

router = APIRouter(include_in_schema=False)


@router.get("/overview/causes")
def draw_causes(workspace: CurrentWorkspace) -> Record:
    from kbgraph.reporting.report_page import checked_part, findings_part
    from kbgraph.review.queue_overview import pending_report

    report = pending_report(workspace.session.connection, workspace.assignments.queue)
    return {
        "causes": findings_part(report, _queue_address) if report.causes else [],
        "checked": checked_part(report) if report.constraints or report.unchecked else None,
    }


@router.get("/overview/schema")
def draw_schema(workspace: CurrentWorkspace, even_if_slow: bool = False) -> Record:
    from kbgraph.reporting.report_page import schema_part
    from kbgraph.review.queue_overview import pending_report

    connection = workspace.session.connection
    schema = workspace.schemas.current(connection, even_if_slow=even_if_slow)
    if schema is None:
        return {"parts": None}
    return {"parts": schema_part(schema, pending_report(connection, workspace.assignments.queue).causes)}


async def style() -> Response:
    """The same rules as in a report's own file."""
    from kbgraph.reporting.report_page import style_sheet

    return Response(style_sheet(), media_type="text/css")


def _queue_address(cause: Cause) -> str:
    return f"/queue?{urlencode(cause.filters)}"
