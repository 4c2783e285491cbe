"""The shapes of requests and answers, from which OpenAPI is made."""

from typing import Annotated, Any, Generic, TypeVar, cast

from fastapi import Query
from pydantic import BaseModel, ConfigDict, Field

from kbgraph.proposals.decision import Action
from kbgraph.proposals.kinds import Kind
from kbgraph.proposals.proposal import Status
from kbgraph.proposals.selection import ProposalFilter

T = TypeVar("T")
Record = dict[str, Any]
Offset = Annotated[int, Query(ge=0, le=10**9)]
Limit = Annotated[int, Query(ge=1, le=1000)]
ProposalId = Annotated[str, Field(pattern="^p[0-9a-f]{15}$")]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Note(Body):
    note: str | None = Field(default=None, max_length=10_000, description="Kept with the decision.")


class Filters(Body):
    kind: Kind | None = None
    relation: str | None = Field(default=None, description="A full name, last segment or label.")
    rule: str | None = Field(default=None, description="The id of a rule that the proposal cites.")
    entity: str | None = Field(default=None, description="The full name of its subject or object.")
    min_score: float | None = Field(default=None, ge=0, le=1)
    max_score: float | None = Field(default=None, ge=0, le=1)

    def selection(self) -> ProposalFilter:
        return cast(ProposalFilter, self.model_dump(include=set(Filters.model_fields), exclude_none=True))


class _Response(BaseModel):
    """Answers have at least the fields that are listed."""

    model_config = ConfigDict(extra="allow")


class Page(_Response, Generic[T]):
    items: list[T]
    total: int
    offset: int
    limit: int


def page(items: list[Record], total: int, offset: int, limit: int) -> Record:
    return {"items": items, "total": total, "offset": offset, "limit": limit}


class Decision(_Response):
    id: str
    proposal: str
    name: str
    action: Action
    by: str
    at: str
    note: str | None
    batch: int


class Proposal(_Response):
    id: str
    kind: Kind
    status: Status
    name: str
    subject: str
    predicate: str
    object: str
    score: float
    evidence: list[Record]
    reasons: list[Record]
    against: list[Record]
    labels: dict[str, str]


class ProposalWithHistory(Proposal):
    decisions: list[Decision] = Field(description="The proposal's history, oldest first.")


class Outcome(_Response):
    id: str
    status: Status
    changed: bool = Field(description="False if that was its status already.")
    decision: Decision | None


class Batch(_Response):
    count: int
    decisions: list[Decision] = Field(description="The first few.")


class Rule(_Response):
    id: str
    method: str
    name: str
    head: list[str]
    body: list[list[str]]
    support: int
    confidence: float
    pca_confidence: float
    head_coverage: float


class Run(_Response):
    id: str
    name: str | None = None
    status: str | None = None
    progress: float | None = None
    error: str | None = None
