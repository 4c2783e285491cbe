"""Entities: their facts, and what they may lack."""

from typing import Annotated

from fastapi import APIRouter, Query

from kbgraph.store.results.manual_proposals import ensure_proposed
from kbgraph.web import models
from kbgraph.web.models import Limit, Note, Offset, Record, page
from kbgraph.web.routes.proposal_routes import decide_one
from kbgraph.web.workspace import CurrentWorkspace, Reviewer, not_found_as_404

router = APIRouter(tags=["entities"])

Name = Annotated[str, Query(description="A full name, last segment or label.")]
Top = Annotated[int, Query(ge=1, le=100)]


class Fact(Note):
    subject: str
    predicate: str
    object: str


@router.get("/entities")
def search_entities(shared: CurrentWorkspace, search: str = "", top: Top = 20) -> Record:
    """Those whose label or last segment has the text: exact matches first, then the best connected."""
    return {"items": shared.explorer.search(search, top)}


@router.get("/entity/facts")
def get_facts(shared: CurrentWorkspace, name: Name, offset: Offset = 0, limit: Limit = 100) -> Record:
    """What the graph says of it, and then what points to it. Amendments are its accepted proposals."""
    with not_found_as_404():
        entity = shared.explorer.describe(name, offset=offset, limit=limit)
    about = {"name": entity.name, "label": entity.label, "types": entity.types}
    return page(entity.facts, entity.total, offset, limit) | about


@router.get("/entity/suggestions")
def get_suggestions(
    shared: CurrentWorkspace, name: Name, predicate: str | None = None, top: Top = 8
) -> Record:
    """The predicates that it may lack, or objects for one predicate."""
    return {"items": [each.to_record() for each in shared.explorer.suggest(name, predicate, top)]}


@router.post("/amendments", response_model=models.Outcome)
def add_amendment(shared: CurrentWorkspace, reviewer: Reviewer, fact: Fact) -> Record:
    """Propose a fact between two entities and accept it, so that it has a history and can be undone."""
    proposal = shared.explorer.proposal_for((fact.subject, fact.predicate, fact.object))
    ensure_proposed(shared.connection, proposal)
    return decide_one(shared, reviewer, "accept", proposal.id, fact)
