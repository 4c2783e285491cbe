"""Says which facts to propose, and which stored proposals to list. Light to import."""

from dataclasses import dataclass
from typing import TypedDict

from kbgraph.errors import InputError
from kbgraph.proposals.kinds import Kind

RANKINGS = ("learned", "confidence", "pca", "noisy-or")
QUEUE_SIZE = 25_000


@dataclass(frozen=True)
class ProposeOptions:
    """Which facts to propose."""

    top: int  # the best so many
    varied: int = 0  # and so many more, which favour relations that have few among the best
    ranking: str = "learned"
    heads: tuple[str, ...] = ()
    exclude_heads: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.top < 1:
            raise InputError("--top must be above 0.")
        if self.ranking not in RANKINGS:
            raise InputError(f"There is no ranking {self.ranking!r}. Choose one of {', '.join(RANKINGS)}.")


class ProposalFilter(TypedDict, total=False):
    """Which proposals to list or decide. A proposal must meet every condition that is given."""

    kind: Kind
    relation: str  # a name, last segment or label
    rule: str  # the id of a rule that they cite
    constraint: str  # the id of their cause
    entity: str  # their subject or object
    min_score: float
    max_score: float
