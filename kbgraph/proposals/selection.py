"""Says which facts to propose, and which stored proposals to list. Light to import."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self, TypedDict

from kbgraph.errors import InputError
from kbgraph.proposals.kinds import Kind
from kbgraph.proposals.proposal import WORTH_A_DECISION

RANKINGS = ("learned", "confidence", "pca", "noisy-or", "aconf")
QUEUE_SIZE = 25_000  # the most facts that are queued unasked
_BASE_QUEUE_SIZE = 500
_FACTS_PER_QUEUED = 10


class DefaultTop(int):
    """A `top` that the caller left as it was. Only one that is given asks for long shots."""


LISTED = DefaultTop(20)


@dataclass(frozen=True)
class ProposeOptions:
    """Which facts to propose."""

    top: int  # the best so many
    varied: int = 0  # and so many more, which favour relations that have few among the best
    ranking: str = "learned"
    heads: tuple[str, ...] = ()
    exclude_heads: tuple[str, ...] = ()
    believed: int = 0  # `top` grows up to this, as far as the facts are worth a decision

    def __post_init__(self) -> None:
        if self.top < 1:
            raise InputError("--top must be above 0.")
        if self.ranking not in RANKINGS:
            raise InputError(f"There is no ranking {self.ranking!r}. Choose one of {', '.join(RANKINGS)}.")

    def count_among(self, scores: Iterable[float]) -> int:
        """How many facts to keep, of those that have these scores."""
        believed = sum(score >= WORTH_A_DECISION for score in scores)
        return max(self.top, min(self.believed, believed)) + self.varied

    def as_queue(self, size: int, *, at_least: int) -> Self:
        """A third of a queue is there for variety. The best `at_least` facts are in it whatever its size."""
        best = max(at_least, size - size // 3)
        return replace(self, top=best, varied=max(0, size - best))

    def in_proportion(self, facts: int, *, at_least: int) -> Self:
        """This queue with fewer long shots, for a graph that has so many facts."""
        full_size = self.top + self.varied
        size = _BASE_QUEUE_SIZE + facts // _FACTS_PER_QUEUED
        if size >= full_size:
            return self
        return replace(self.as_queue(size, at_least=at_least), believed=self.top)


class ProposalFilter(TypedDict, total=False):
    """Which proposals to list or decide. A proposal must meet every condition that is given."""

    kind: Kind
    relation: str  # a name, last segment or label
    rule: str  # the id of a rule that they cite
    constraint: str  # the id of their cause
    entity: str  # their subject or object
    min_score: float
    max_score: float


def without_long_shots(selection: ProposalFilter) -> ProposalFilter:
    """What is worth a decision, unless the selection names scores of its own, or one whole cause."""
    if any(selection.get(name) is not None for name in ("min_score", "max_score", "constraint")):
        return selection
    return selection | {"min_score": WORTH_A_DECISION}
