"""Proposals, the queue and decisions."""

from collections.abc import Sequence
from typing import Annotated, Literal, get_args

from fastapi import APIRouter, Query
from pydantic import ConfigDict, Field

from kbgraph.errors import ConflictError, InputError
from kbgraph.proposals.decision import Action, Decision
from kbgraph.proposals.kinds import kind_records
from kbgraph.proposals.proposal import Status
from kbgraph.review.decide import proposal_with_id
from kbgraph.store.results.listings import needing_review, rules_by_method
from kbgraph.store.results.stored_decisions import STATUS_AFTER, stored_decisions
from kbgraph.store.results.stored_proposals import count_by_status
from kbgraph.web import models
from kbgraph.web.models import Body, Filters, Limit, Note, Offset, ProposalId, Record, page
from kbgraph.web.workspace import CurrentWorkspace, Reviewer, not_found_as_404

router = APIRouter(tags=["proposals"])

_DECISIONS_SHOWN = 10


class ProposalQuery(Filters):
    model_config = ConfigDict(extra="ignore")  # the query may hold the token too
    status: Status = "pending"
    offset: int = Field(0, ge=0)
    limit: int = Field(50, ge=1, le=1000)


class ReviewerSession(Body):
    session: str = Field("", max_length=100, description="Tells apart the windows of one reviewer.")


class NextRequest(ReviewerSession):
    filters: Filters = Filters()
    skipped: list[ProposalId] = Field([], max_length=10_000)
    keep: ProposalId | None = Field(None, description="Stay on this card, unless it is no longer to be had.")
    upcoming: int = Field(0, ge=0, le=20, description="How many of the following cards to name.")


class BulkDecision(Note):
    action: Literal["accept", "reject"]
    ids: list[ProposalId] = Field(min_length=1, description="As the preview gave them.")


@router.get("/overview")
def overview(shared: CurrentWorkspace, reviewer: Reviewer) -> Record:
    """Who you are, and how much there is of everything."""
    shared.desk.refit()
    relations = sorted(shared.desk.queue.predicates.items(), key=lambda pair: pair[1].casefold())
    counts = dict.fromkeys(get_args(Status), 0)
    return {
        "reviewer": reviewer,
        "proposals": counts | count_by_status(shared.connection),
        "needing_review": needing_review(shared.connection, offset=0, limit=0)[1],
        "rules": rules_by_method(shared.connection),
        "kinds": kind_records(),
        "relations": [{"name": name, "label": label} for name, label in relations],
    }


@router.get("/proposals", response_model=models.Page[models.Proposal])
def list_proposals(shared: CurrentWorkspace, asked: Annotated[ProposalQuery, Query()]) -> Record:
    """Best first, in the light of every decision so far."""
    proposals, total = shared.desk.queue.page(
        asked.status, asked.selection(), offset=asked.offset, limit=asked.limit
    )
    return page([each.to_record() for each in proposals], total, asked.offset, asked.limit)


@router.get("/proposals/needing-review", response_model=models.Page[models.Proposal])
def list_needing_review(shared: CurrentWorkspace, offset: Offset = 0, limit: Limit = 50) -> Record:
    """Accepted proposals whose evidence the graph has lost since."""
    proposals, total = needing_review(shared.connection, offset=offset, limit=limit)
    return page([each.to_record() for each in proposals], total, offset, limit)


@router.get("/proposals/{id}", response_model=models.ProposalWithHistory)
def get_proposal(shared: CurrentWorkspace, id: str) -> Record:
    with not_found_as_404():
        proposal = proposal_with_id(shared.connection, id)
    history = [each.to_record() for each in stored_decisions(shared.connection, proposal.id)]
    return shared.desk.scored(proposal).to_record() | {"decisions": history}


@router.post("/proposals/{id}/accept", response_model=models.Outcome)
def accept(shared: CurrentWorkspace, reviewer: Reviewer, id: str, body: Note | None = None) -> Record:
    """Write the flagged relationship. 409 if the proposal has been rejected, or is obsolete."""
    return decide_one(shared, reviewer, "accept", id, body)


@router.post("/proposals/{id}/reject", response_model=models.Outcome)
def reject(shared: CurrentWorkspace, reviewer: Reviewer, id: str, body: Note | None = None) -> Record:
    """Turn it down for good. 409 if the proposal has been accepted, or is obsolete."""
    return decide_one(shared, reviewer, "reject", id, body)


@router.post("/proposals/{id}/undo", response_model=models.Outcome)
def undo(shared: CurrentWorkspace, reviewer: Reviewer, id: str, body: Note | None = None) -> Record:
    """Make it pending again."""
    return decide_one(shared, reviewer, "undo", id, body)


@router.post("/queue/next")
def next_card(shared: CurrentWorkspace, reviewer: Reviewer, turn: NextRequest | None = None) -> Record:
    """Reserve the next card for five minutes, in place of the one that this session held."""
    turn = turn or NextRequest.model_validate({})
    hand = shared.desk.deal(
        f"{turn.session} {reviewer}",
        turn.filters.selection(),
        skipped=turn.skipped,
        keep=turn.keep,
        upcoming=turn.upcoming,
    )
    upcoming = [{"id": p.id, "kind": p.kind, "name": p.name, "score": p.score} for p in hand.upcoming]
    return {"card": hand.card and hand.card.to_record(), "upcoming": upcoming, "waiting": hand.waiting}


@router.post("/queue/release", status_code=204)
def release(shared: CurrentWorkspace, reviewer: Reviewer, seat: ReviewerSession | None = None) -> None:
    """Give this session's card back."""
    shared.desk.release(f"{seat.session if seat else ''} {reviewer}")


@router.post("/queue/undo", response_model=models.Batch)
def undo_latest(shared: CurrentWorkspace, reviewer: Reviewer) -> Record:
    """Take back your latest decision, single or in bulk."""
    return _batch(shared.desk.decide("undo", None, by=reviewer, note=None))


@router.post("/bulk/preview")
def preview(shared: CurrentWorkspace, filters: Filters) -> Record:
    """The pending proposals that fit, and how such ones have fared."""
    shown = shared.desk.queue.preview(filters.selection())
    return {
        "ids": shown.ids,
        "examples": [each.to_record() for each in shown.examples],
        "mean_score": shown.mean_score,
        "decided": shown.decided,
        "accepted": shown.accepted,
        "interval": shown.interval,
    }


@router.post("/bulk", response_model=models.Batch)
def decide_in_bulk(shared: CurrentWorkspace, reviewer: Reviewer, bulk: BulkDecision) -> Record:
    """All or nothing: 409 if someone has decided one of them otherwise since the preview."""
    return _batch(shared.desk.decide(bulk.action, bulk.ids, by=reviewer, note=bulk.note or None, bulk=True))


def decide_one(shared: CurrentWorkspace, reviewer: str, action: Action, id: str, body: Note | None) -> Record:
    try:
        decisions = shared.desk.decide(action, [id], by=reviewer, note=(body and body.note) or None)
    except InputError:
        with not_found_as_404():
            proposal_with_id(shared.connection, id)
        raise
    if decisions:
        status = STATUS_AFTER[action]
        made = decisions[0]
        return {"id": made.proposal, "status": status, "changed": True, "decision": made.to_record()}
    proposal = proposal_with_id(shared.connection, id)
    if proposal.status == "obsolete" and action != "undo":
        raise ConflictError(
            f"{proposal.name} is obsolete and was not decided: the graph has the fact by now or has lost one "
            "of its entities, or the latest run no longer proposes it."
        )
    return {"id": proposal.id, "status": proposal.status, "changed": False, "decision": None}


def _batch(decisions: Sequence[Decision]) -> Record:
    return {"count": len(decisions), "decisions": [each.to_record() for each in decisions[:_DECISIONS_SHOWN]]}
