"""The routes that search entities, show an entity's facts, and suggest and add those that it lacks."""

from typing import Annotated

from fastapi import APIRouter, Query

from kbgraph.review.decide import propose_by_hand
from kbgraph.web import models
from kbgraph.web.models import Limit, Note, Offset, Record, page
from kbgraph.web.routes.proposal_routes import decide_one
from kbgraph.web.workspace import CurrentWorkspace, Reviewer, not_found_as_404

router = APIRouter(tags=["entities"])

Name = Annotated[str, Query(description="A full name, last segment or label.")]
Top = Annotated[int, Query(ge=1, le=100)]


class Fact(Note):
    """A fact that a reviewer wants to add."""

    subject: str
    predicate: str
    object: str


@router.get("/entities")
def search_entities(workspace: CurrentWorkspace, search: str = "", top: Top = 20) -> Record:
    """Those whose label or last segment has the text: exact matches first, then the best connected."""
    return {"items": workspace.explorer.search(search, top)}


@router.get("/entity/facts")
def get_facts(workspace: CurrentWorkspace, name: Name, offset: Offset = 0, limit: Limit = 100) -> Record:
    """What the graph says of it, and then what points to it. Amendments are its accepted proposals."""
    with not_found_as_404():
        entity = workspace.explorer.describe(name, offset=offset, limit=limit)
    about = {"name": entity.name, "label": entity.label, "types": entity.types}
    return page(entity.facts, entity.total, offset, limit) | about


@router.get("/entity/suggestions")
def get_suggestions(
    workspace: CurrentWorkspace, name: Name, predicate: str | None = None, top: Top = 8
) -> Record:
    """The predicates that it may lack, or objects for one predicate."""
    return {"items": [each.to_record() for each in workspace.explorer.suggest(name, predicate, top)]}


@router.post("/amendments", response_model=models.Outcome)
def add_amendment(workspace: CurrentWorkspace, reviewer: Reviewer, fact: Fact) -> Record:
    """Propose a fact between two entities and accept it, so that it has a history and can be undone."""
    proposal = workspace.explorer.proposal_for((fact.subject, fact.predicate, fact.object))
    propose_by_hand(workspace.session.connection, proposal)
    return decide_one(workspace, reviewer, "accept", proposal.id, fact)
