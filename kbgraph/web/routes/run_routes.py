"""Runs, which the sync service performs."""

from contextlib import suppress

from fastapi import APIRouter
from pydantic import Field

from kbgraph.errors import KbgraphError
from kbgraph.runs.request_options import checked_options
from kbgraph.store.results.listings import count_runs
from kbgraph.store.runs.run_records import cancel_run, find_run, list_runs, recover_runs, request_run
from kbgraph.store.sync.lease import lease_holder
from kbgraph.web import models
from kbgraph.web.models import Body, Limit, Offset, Record, page
from kbgraph.web.workspace import CurrentWorkspace, Reviewer, not_found_as_404

router = APIRouter(tags=["runs"])


class RunRequest(Body):
    name: str = Field(description="mine, propose, check, link or run.")
    options: Record = Field({}, description="The keywords of the Python method of that name.")


@router.get("/runs", response_model=models.Page[models.Run])
def get_runs(shared: CurrentWorkspace, offset: Offset = 0, limit: Limit = 50) -> Record:
    """Newest first. `with_heartbeat` says whether a sync service is there to take queued ones."""
    connection = shared.connection
    with suppress(KbgraphError):  # a login that may only read can still look
        recover_runs(connection)
    runs = [each.to_record() for each in list_runs(connection, offset + limit)[offset:]]
    return page(runs, count_runs(connection), offset, limit) | {"attended": bool(lease_holder(connection))}


@router.post("/runs", response_model=models.Run, status_code=202)
def start_run(shared: CurrentWorkspace, reviewer: Reviewer, request: RunRequest) -> Record:
    from kbgraph.runs.requests import check_request  # brings in the compiler of the kernels

    options = checked_options(request.name, request.options)
    check_request(request.name, options)
    return request_run(shared.connection, request.name, options, reviewer).to_record()


@router.get("/runs/{id}", response_model=models.Run)
def get_run(shared: CurrentWorkspace, id: str) -> Record:
    with not_found_as_404():
        return find_run(shared.connection, id).to_record()


@router.post("/runs/{id}/cancel", response_model=models.Run)
def cancel(shared: CurrentWorkspace, id: str) -> Record:
    """A queued run ends at once, and a running one within seconds. It stores nothing."""
    with not_found_as_404():
        run = find_run(shared.connection, id)
    cancel_run(shared.connection, run.id)
    return find_run(shared.connection, run.id).to_record()
