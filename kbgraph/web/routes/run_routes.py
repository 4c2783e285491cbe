"""The routes that queue runs for the sync service, list them and cancel them."""

from fastapi import APIRouter
from pydantic import Field

from kbgraph.runs import background
from kbgraph.web import models
from kbgraph.web.models import Body, Limit, Offset, Record, page
from kbgraph.web.workspace import CurrentWorkspace, Reviewer, not_found_as_404

router = APIRouter(tags=["runs"])


class RunRequest(Body):
    """The run to queue."""

    name: str = Field(description="mine, propose, check, link or run.")
    options: Record = Field({}, description="The keywords of the Python method of that name.")


@router.get("/runs", response_model=models.Page[models.Run])
def get_runs(workspace: CurrentWorkspace, offset: Offset = 0, limit: Limit = 50) -> Record:
    """Newest first. `attended` says whether a sync service is there to take queued ones."""
    runs, total = background.run_page(workspace.session.connection, offset=offset, limit=limit)
    records = [each.to_record() for each in runs]
    return page(records, total, offset, limit) | {"attended": workspace.session.has_sync_service()}


@router.post("/runs", response_model=models.Run, status_code=202)
def start_run(workspace: CurrentWorkspace, reviewer: Reviewer, request: RunRequest) -> Record:
    options = background.checked_request(request.name, request.options)
    return background.queue_run(workspace.session.connection, request.name, options, reviewer).to_record()


@router.get("/runs/{id}", response_model=models.Run)
def get_run(workspace: CurrentWorkspace, id: str) -> Record:
    with not_found_as_404():
        return workspace.database.find_run(id).to_record()


@router.post("/runs/{id}/cancel", response_model=models.Run)
def cancel(workspace: CurrentWorkspace, id: str) -> Record:
    """A queued run ends at once, and a running one within seconds. It stores nothing."""
    with not_found_as_404():
        run = workspace.database.find_run(id)
    return workspace.database.cancel(run.id).to_record()
