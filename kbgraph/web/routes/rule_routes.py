"""Rules."""

from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query

from kbgraph.graph.short_names import short_name
from kbgraph.rules.clause import entity_of, is_variable
from kbgraph.rules.rule import Rule
from kbgraph.store.results import listings as browsing
from kbgraph.store.results.stored_rules import check_rule_filter, relation_labels, stored_rules
from kbgraph.web import models
from kbgraph.web.browser_guide import link_to_rule
from kbgraph.web.models import Limit, Offset, Record, page
from kbgraph.web.workspace import CurrentWorkspace

router = APIRouter(tags=["rules"])

_MAX_SIMILAR = 8


@router.get("/rules", response_model=models.Page[models.Rule])
def list_rules(
    shared: CurrentWorkspace,
    search: Annotated[str, Query(description="Words of the name, or the start of an id.")] = "",
    method: str | None = None,
    sort: Literal["confidence", "pca_confidence", "support", "head_coverage"] = "confidence",
    order: Literal["desc", "asc"] = "desc",
    offset: Offset = 0,
    limit: Limit = 50,
) -> Record:
    check_rule_filter({"method": method})
    rules, total = browsing.search_rules(
        shared.connection,
        search,
        method=method,
        sort=sort,
        descending=order == "desc",
        offset=offset,
        limit=limit,
    )
    return page([rule.to_record() for rule in rules], total, offset, limit)


@router.get("/rules/{id}", response_model=models.Rule)
def get_rule(shared: CurrentWorkspace, id: str, method: str | None = None) -> Record:
    """With the labels of its relations, and how the proposals that cite it have fared."""
    rule = _stored(shared, id, method)
    known = relation_labels(shared.connection)
    constants = {term for atom in (rule.head, *rule.body) for term in atom[::2] if not is_variable(term)}
    browser = shared.services().browser_url
    return rule.to_record() | {
        "labels": {term: short_name(entity_of(term)) for term in constants}
        | {name: short_name(known.get(name, name)) for name in rule.clause.predicates},
        "proposals": browsing.citations_by_status(shared.connection, rule.id),
        "browser_url": browser and link_to_rule(browser, rule.id),
    }


@router.get("/rules/{id}/cases")
def get_cases(
    shared: CurrentWorkspace, id: str, method: str | None = None, top: Annotated[int, Query(ge=1, le=100)] = 5
) -> Record:
    """Examples, counter-examples and predictions, from the graph as it is now."""
    explanation = shared.explorer.explain(_stored(shared, id, method), top)
    return explanation.to_record() | {"totals": explanation.totals}


@router.get("/rules/{id}/similar")
def get_similar(shared: CurrentWorkspace, id: str, method: str | None = None) -> Record:
    """For a path rule, those that hold for the same tuples, with `rsl`; then others with the same head."""
    rule = _stored(shared, id, method)
    similar = {each.rule.id: each.to_record() for each in shared.explorer.similar(rule, _MAX_SIMILAR)}
    for other in browsing.related_rules(shared.connection, rule.id, _MAX_SIMILAR):
        similar.setdefault(other.id, other.to_record())
    return {"items": list(similar.values())[:_MAX_SIMILAR]}


def _stored(shared: CurrentWorkspace, id: str, method: str | None) -> Rule:
    check_rule_filter({"method": method or None})
    rules = stored_rules(shared.connection, id=id, top=20)
    if len({rule.id for rule in rules}) != 1:
        raise HTTPException(404, f"No single stored rule has the id {id!r}. A later run may have dropped it.")
    return min(rules, key=lambda rule: (rule.method != method, rule.method == "ranking"))
