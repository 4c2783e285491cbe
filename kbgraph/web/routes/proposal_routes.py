"""The routes that list proposals, assign them to reviewers and record decisions."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request
from pydantic import ConfigDict, Field

from kbgraph.errors import ConflictError, InputError
from kbgraph.proposals.cluster import Cluster
from kbgraph.proposals.decision import Action, Decision
from kbgraph.proposals.kinds import kind_records
from kbgraph.proposals.proposal import Proposal, Status
from kbgraph.proposals.selection import without_long_shots
from kbgraph.review.decide import cause_with_id, cluster_around, proposal_with_id, status_after
from kbgraph.review.review_totals import proposals_needing_review, review_totals
from kbgraph.web import models
from kbgraph.web.models import Acceptance, Body, Filters, Limit, Note, Offset, ProposalId, Record, page
from kbgraph.web.workspace import CurrentWorkspace, Reviewer, not_found_as_404

router = APIRouter(tags=["proposals"])

_DECISIONS_SHOWN = 10


class ProposalQuery(Filters):
    """Which proposals to list, and which page of them."""

    model_config = ConfigDict(extra="ignore")  # the query may hold the token too
    status: Status = "pending"
    offset: int = Field(0, ge=0)
    limit: int = Field(50, ge=1, le=1000)


class ReviewerSession(Body):
    """Names the window for which a proposal is reserved."""

    session: str = Field("", max_length=100, description="Tells apart the windows of one reviewer.")


class NextRequest(ReviewerSession):
    """Asks for the next proposal to review."""

    filters: Filters = Filters()
    skipped: list[ProposalId] = Field([], max_length=10_000)
    keep: ProposalId | None = Field(None, description="Stay on this proposal, if it is still free.")
    upcoming: int = Field(0, ge=0, le=20, description="How many of the following proposals to name.")


class BulkDecision(Note):
    """One decision on many proposals."""

    action: Literal["accept", "reject"]
    ids: list[ProposalId] = Field(min_length=1, description="As the preview gave them.")


@router.get("/overview")
def overview(workspace: CurrentWorkspace, reviewer: Reviewer) -> Record:
    """Who you are, and how much there is of everything."""
    workspace.assignments.refit()
    relations = sorted(workspace.assignments.queue.predicates.items(), key=lambda pair: pair[1].casefold())
    return {
        "reviewer": reviewer,
        **asdict(review_totals(workspace.session.connection)),
        "kinds": kind_records(),
        "relations": [{"name": name, "label": label} for name, label in relations],
    }


@router.get("/proposals", response_model=models.Page[models.Proposal])
def list_proposals(
    workspace: CurrentWorkspace, query: Annotated[ProposalQuery, Query()], request: Request
) -> Record:
    """Best first, in the light of every decision so far. Long shots need a `limit`, a score or a cause."""
    selection = query.selection()
    if query.status == "pending" and "limit" not in request.query_params:
        selection = without_long_shots(selection)
    proposals, total = workspace.assignments.queue.page(
        query.status, selection, offset=query.offset, limit=query.limit
    )
    return page([each.to_record() for each in proposals], total, query.offset, query.limit)


@router.get("/proposals/needing-review", response_model=models.Page[models.Proposal])
def list_needing_review(workspace: CurrentWorkspace, offset: Offset = 0, limit: Limit = 50) -> Record:
    """Accepted proposals whose evidence the graph has lost since."""
    proposals, total = proposals_needing_review(workspace.session.connection, offset=offset, limit=limit)
    return page([each.to_record() for each in proposals], total, offset, limit)


@router.get("/proposals/{id}", response_model=models.ProposalWithHistory)
def get_proposal(workspace: CurrentWorkspace, id: str) -> Record:
    with not_found_as_404():
        proposal = proposal_with_id(workspace.session.connection, id)
    history = [each.to_record() for each in workspace.database.decisions(proposal.id)]
    cluster = cluster_around(workspace.session.connection, proposal)
    return _card(workspace, workspace.assignments.scored(proposal), cluster) | {"decisions": history}


@router.post("/proposals/{id}/accept", response_model=models.Outcome)
def accept(
    workspace: CurrentWorkspace, reviewer: Reviewer, id: str, body: Acceptance | None = None
) -> Record:
    """Add what is missing, or flag what is wrong. 409 if the proposal has been rejected, or is obsolete."""
    return decide_one(workspace, reviewer, "accept", id, body, (body and body.value) or None)


@router.post("/proposals/{id}/reject", response_model=models.Outcome)
def reject(workspace: CurrentWorkspace, reviewer: Reviewer, id: str, body: Note | None = None) -> Record:
    """Turn it down for good. 409 if the proposal has been accepted, or is obsolete."""
    return decide_one(workspace, reviewer, "reject", id, body)


@router.post("/proposals/{id}/undo", response_model=models.Outcome)
def undo(workspace: CurrentWorkspace, reviewer: Reviewer, id: str, body: Note | None = None) -> Record:
    """Make it pending again."""
    return decide_one(workspace, reviewer, "undo", id, body)


@router.post("/queue/next")
def next_proposal(
    workspace: CurrentWorkspace, reviewer: Reviewer, request: NextRequest | None = None
) -> Record:
    """Reserve the next proposal (`card`) for five minutes, in place of this session's last one."""
    request = request or NextRequest.model_validate({})
    selection = request.filters.selection()
    assignment = workspace.assignments.next_for(
        f"{request.session} {reviewer}",
        without_long_shots(selection),
        skipped=request.skipped,
        keep=request.keep,
        upcoming=request.upcoming,
    )
    upcoming = [{"id": p.id, "kind": p.kind, "name": p.name, "score": p.score} for p in assignment.upcoming]
    queue = workspace.assignments.queue
    long_shots = [] if assignment.waiting else queue.long_shot_scores(queue.current(), selection)
    return {
        "card": assignment.proposal and _card(workspace, assignment.proposal, assignment.cluster),
        "upcoming": upcoming,
        "waiting": assignment.waiting,
        **({"long_shots": len(long_shots), "best_long_shot": max(long_shots)} if long_shots else {}),
    }


@router.post("/queue/release", status_code=204)
def release(workspace: CurrentWorkspace, reviewer: Reviewer, request: ReviewerSession | None = None) -> None:
    """Release the proposal that is reserved for this session."""
    workspace.assignments.release(f"{request.session if request else ''} {reviewer}")


@router.post("/queue/undo", response_model=models.Batch)
def undo_latest(workspace: CurrentWorkspace, reviewer: Reviewer) -> Record:
    """Take back your latest decision, single or in bulk."""
    return _batch(workspace.assignments.decide("undo", None, by=reviewer, note=None))


@router.post("/bulk/preview")
def preview(workspace: CurrentWorkspace, filters: Filters) -> Record:
    """The pending proposals that fit, and how such ones have fared."""
    shown = workspace.assignments.queue.preview(filters.selection())
    return {
        "ids": shown.ids,
        "examples": [each.to_record() for each in shown.examples],
        "mean_score": shown.mean_score,
        "decided": shown.decided,
        "accepted": shown.accepted,
        "interval": shown.interval,
    }


@router.post("/bulk", response_model=models.Batch)
def decide_in_bulk(workspace: CurrentWorkspace, reviewer: Reviewer, bulk: BulkDecision) -> Record:
    """All or nothing: 409 if someone has decided one of them otherwise since the preview."""
    return _batch(
        workspace.assignments.decide(bulk.action, bulk.ids, by=reviewer, note=bulk.note or None, bulk=True)
    )


@router.get("/constraints", response_model=models.Page[models.Constraint])
def list_constraints(workspace: CurrentWorkspace, offset: Offset = 0, limit: Limit = 50) -> Record:
    """The stored constraints, first those with findings."""
    stored = workspace.database.constraints()
    return page([each.to_record() for each in stored[offset : offset + limit]], len(stored), offset, limit)


@router.post("/constraints/{id}/accept", response_model=models.Batch)
def accept_cause(
    workspace: CurrentWorkspace, reviewer: Reviewer, id: str, body: models.CauseAcceptance | None = None
) -> Record:
    """Accept every pending finding of a constraint, cluster or other cause. One undo takes them all back."""
    return _decide_cause(workspace, reviewer, "accept", id, body, (body and body.value) or None)


@router.post("/constraints/{id}/reject", response_model=models.Batch)
def reject_cause(
    workspace: CurrentWorkspace, reviewer: Reviewer, id: str, body: Note | None = None
) -> Record:
    """Reject a constraint or other cause with its pending findings. It gives no findings any more."""
    return _decide_cause(workspace, reviewer, "reject", id, body)


def _decide_cause(
    workspace: CurrentWorkspace,
    reviewer: str,
    action: Action,
    id: str,
    body: Note | None,
    value: str | None = None,
) -> Record:
    with not_found_as_404():
        cause = cause_with_id(workspace.session.connection, id)
    note = (body and body.note) or None
    choice = body if isinstance(body, models.CauseAcceptance) else models.CauseAcceptance()
    return _batch(
        workspace.assignments.decide(
            action,
            [],
            by=reviewer,
            note=note,
            constraint=cause,
            value=value,
            properties=_properties(body),
            survivor=choice.survivor,
            without=choice.without,
        )
    )


def decide_one(
    workspace: CurrentWorkspace,
    reviewer: str,
    action: Action,
    id: str,
    body: Note | None,
    value: str | None = None,
) -> Record:
    try:
        decisions = workspace.assignments.decide(
            action,
            [id],
            by=reviewer,
            note=(body and body.note) or None,
            value=value,
            properties=_properties(body),
        )
    except InputError:
        with not_found_as_404():
            proposal_with_id(workspace.session.connection, id)
        raise
    if decisions:
        status = status_after(action)
        made = decisions[0]
        return {"id": made.proposal, "status": status, "changed": True, "decision": made.to_record()}
    proposal = proposal_with_id(workspace.session.connection, id)
    if proposal.status == "obsolete" and action != "undo":
        raise ConflictError(
            f"{proposal.name} is obsolete and was not decided: the graph has the fact by now, has changed "
            "the value or has lost one of its entities, or the latest run no longer proposes it."
        )
    return {"id": proposal.id, "status": proposal.status, "changed": False, "decision": None}


def _card(workspace: CurrentWorkspace, proposal: Proposal, cluster: Cluster | None) -> Record:
    record = proposal.to_record()
    if cluster:
        record["cluster"] = cluster.to_record()
    if proposal.status == "pending" and (missing := workspace.session.missing_properties.of(proposal)):
        record["sibling_properties"] = [each.to_record() for each in missing]
    return record


def _properties(body: Note | None) -> Record | None:
    return body.properties if isinstance(body, Acceptance) else None


def _batch(decisions: Sequence[Decision]) -> Record:
    return {"count": len(decisions), "decisions": [each.to_record() for each in decisions[:_DECISIONS_SHOWN]]}
