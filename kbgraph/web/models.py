"""Defines the JSON requests and responses, to validate them and to describe them in OpenAPI."""

from typing import Annotated, Any, Generic, TypeVar, cast

from fastapi import Query
from pydantic import BaseModel, ConfigDict, Field

from kbgraph.options.option_table import options_of
from kbgraph.options.value_types import SHARE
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
    """A request body. An unknown field is an error."""

    model_config = ConfigDict(extra="forbid")


class Note(Body):
    """A reviewer's remark on a decision."""

    note: str | None = Field(default=None, max_length=10_000, description="Kept with the decision.")


class Acceptance(Note):
    """A reviewer's remark, their own value for a gap, and the properties of a new relationship."""

    value: str | None = Field(
        default=None, max_length=100_000, description="A property's value, or the name of the other node."
    )
    properties: dict[str, Any] | None = Field(
        default=None, description="For the new relationship: see a proposal's `sibling_properties`."
    )


class CauseAcceptance(Acceptance):
    """As an acceptance of one proposal, with the choices for a cluster of duplicates."""

    survivor: str | None = Field(default=None, description="The member that the others are linked to.")
    without: list[str] = Field(default=[], description="The members to take out. Their links are rejected.")


def _filter(keyword: str) -> Any:
    option = options_of("review")[keyword]
    bounds: dict[str, Any] = {"ge": 0, "le": 1} if option.type is SHARE else {}
    return Field(default=None, description=option.help, **bounds)


class Filters(Body):
    """Selects proposals. All that is given must hold."""

    kind: Kind | None = _filter("kind")
    relation: str | None = _filter("relation")
    rule: str | None = _filter("rule")
    constraint: str | None = _filter("constraint")
    entity: str | None = _filter("entity")
    min_score: float | None = _filter("min_score")
    max_score: float | None = _filter("max_score")

    def selection(self) -> ProposalFilter:
        return cast(ProposalFilter, self.model_dump(include=set(Filters.model_fields), exclude_none=True))


class _Response(BaseModel):
    """A response has at least the fields that are listed."""

    model_config = ConfigDict(extra="allow")


class Page(_Response, Generic[T]):
    """One page of a list, and the length of the whole list."""

    items: list[T]
    total: int
    offset: int
    limit: int


def page(items: list[Record], total: int, offset: int, limit: int) -> Record:
    return {"items": items, "total": total, "offset": offset, "limit": limit}


class Decision(_Response):
    """One acceptance, rejection or undo."""

    id: str
    proposal: str
    name: str
    action: Action
    by: str
    at: str
    note: str | None
    batch: int


class Proposal(_Response):
    """A claim about the graph, with its score and evidence."""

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
    """A proposal and the decisions on it."""

    decisions: list[Decision] = Field(description="The proposal's history, oldest first.")


class Outcome(_Response):
    """The result of deciding one proposal."""

    id: str
    status: Status
    changed: bool = Field(description="False if that was its status already.")
    decision: Decision | None


class Batch(_Response):
    """The result of deciding many proposals at once."""

    count: int
    decisions: list[Decision] = Field(description="The first few.")


class Rule(_Response):
    """A stored rule and its measures."""

    id: str
    method: str
    name: str
    head: list[str]
    body: list[list[str]]
    support: int
    confidence: float
    pca_confidence: float
    head_coverage: float


class Constraint(_Response):
    """A stored constraint and its counts."""

    id: str
    family: str
    scope: str | None
    predicate: str
    text: str
    cases: int
    exceptions: int
    score: float


class Run(_Response):
    """A queued, running or finished run."""

    id: str
    name: str | None = None
    status: str | None = None
    progress: float | None = None
    error: str | None = None
