"""A reviewer's decision."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any, Literal

Action = Literal["accept", "reject", "undo"]


@dataclass(frozen=True, slots=True)
class Decision:
    """Decisions are only ever added: an undo is one more."""

    id: str
    proposal: str  # its id
    name: str  # the proposal in words
    action: Action
    by: str
    at: datetime
    note: str | None
    batch: int  # shared by the decisions that were made together; later batches have higher numbers

    def to_record(self) -> dict[str, Any]:
        return asdict(self) | {"at": self.at.isoformat()}
