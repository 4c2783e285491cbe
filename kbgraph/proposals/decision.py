"""A reviewer's decision about a proposal."""

from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any, Literal

Action = Literal["accept", "reject", "undo"]


@dataclass(frozen=True, slots=True)
class Decision:
    """The record of who accepted or rejected a proposal, and when. An undo is one more such record."""

    id: str
    proposal: str  # its id
    name: str  # the proposal in words
    action: Action
    by: str
    at: datetime
    note: str | None
    batch: int  # shared by the decisions that were made together; later batches have higher numbers
    value: str | None = None  # what the reviewer gave for a gap
    properties: dict[str, Any] | None = field(default=None, hash=False)  # and for a new relationship

    def to_record(self) -> dict[str, Any]:
        return asdict(self) | {"at": self.at.isoformat()}
