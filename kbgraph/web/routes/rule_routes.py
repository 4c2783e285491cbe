"""The routes that search the stored rules, and explain one."""

from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query

from kbgraph.analysis.rule_catalog import UnknownRuleError
from kbgraph.rules.rule import Rule
from kbgraph.web import models
from kbgraph.web.browser_guide import link_to_rule
from kbgraph.web.models import Limit, Offset, Record, page
from kbgraph.web.workspace import CurrentWorkspace

router = APIRouter(tags=["rules"])

_MAX_SIMILAR = 8


@router.get("/rules", response_model=models.Page[models.Rule])
def list_rules(
    workspace: CurrentWorkspace,
    search: Annotated[str, Query(description="Words of the name, or the start of an id.")] = "",
    method: str | None = None,
    sort: Literal[
        "confidence", "pca_confidence", "support", "head_coverage", "confidence_bound"
    ] = "confidence",
    order: Literal["desc", "asc"] = "desc",
    offset: Offset = 0,
    limit: Limit = 50,
) -> Record:
    rules, total = workspace.rules.search(
        search, method=method, sort=sort, descending=order == "desc", offset=offset, limit=limit
    )
    return page([rule.to_record() for rule in rules], total, offset, limit)


@router.get("/rules/{id}", response_model=models.Rule)
def get_rule(workspace: CurrentWorkspace, id: str, method: str | None = None) -> Record:
    """With the labels of its relations, and how the proposals that cite it have fared."""
    rule = _find_rule(workspace, id, method)
    browser = workspace.session.stack.status().browser_url
    return rule.to_record() | {
        "labels": workspace.rules.labels(rule),
        "proposals": workspace.rules.proposal_counts(rule),
        "browser_url": browser and link_to_rule(browser, rule.id),
    }


@router.get("/rules/{id}/cases")
def get_cases(
    workspace: CurrentWorkspace,
    id: str,
    method: str | None = None,
    top: Annotated[int, Query(ge=1, le=100)] = 5,
) -> Record:
    """Examples, counter-examples and predictions, from the graph as it is now."""
    explanation = workspace.explorer.explain(_find_rule(workspace, id, method), top)
    return explanation.to_record() | {"totals": explanation.totals}


@router.get("/rules/{id}/similar")
def get_similar(workspace: CurrentWorkspace, id: str, method: str | None = None) -> Record:
    """For a path rule, those that hold for the same tuples, with `rsl`; then others with the same head."""
    rule = _find_rule(workspace, id, method)
    similar = {each.rule.id: each.to_record() for each in workspace.explorer.similar(rule, _MAX_SIMILAR)}
    for other in workspace.rules.with_same_head(rule, _MAX_SIMILAR):
        similar.setdefault(other.id, other.to_record())
    return {"items": list(similar.values())[:_MAX_SIMILAR]}


def _find_rule(workspace: CurrentWorkspace, id: str, method: str | None) -> Rule:
    try:
        return workspace.rules.find(id, method)
    except UnknownRuleError as error:
        raise HTTPException(404, str(error)) from error
