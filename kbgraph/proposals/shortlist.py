"""Chooses the lines of a table of proposals for people: what is worth a decision, and few of each cause."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from kbgraph.proposals.proposal import WORTH_A_DECISION, Proposal, score_text

_LINES_PER_CAUSE = 3
_RESTATING = "r"  # starts the id of such a cause. Its facts say nothing new, so one stands for all.


@dataclass(frozen=True)
class Shortlist:
    """The first proposals that are worth a decision, and what they stand for or leave out."""

    proposals: list[Proposal]
    cause_sizes: Mapping[str, int]  # long shots included, since deciding a cause covers them
    long_shot_scores: Sequence[float]

    @classmethod
    def of(cls, proposals: Sequence[Proposal], top: int) -> Self:
        """`proposals` come best first."""
        believed = [each for each in proposals if not each.is_long_shot]
        return cls(
            [believed[at] for at in few_of_each_cause([each.constraint for each in believed], top)],
            Counter(each.constraint for each in proposals if each.constraint),
            [each.score for each in proposals if each.is_long_shot],
        )

    @property
    def folded(self) -> dict[str, int]:
        """For each cause that has more proposals than lines, how many more."""
        lines = Counter(each.constraint for each in self.proposals if each.constraint)
        sizes = self.cause_sizes
        return {cause: sizes[cause] - count for cause, count in lines.items() if sizes.get(cause, 0) > count}

    @property
    def why_empty(self) -> str:
        """For a list that has long shots only."""
        best = score_text(max(self.long_shot_scores))
        return (
            f"Nothing is worth a decision: the best proposal scores {best}, "
            f"and one below {WORTH_A_DECISION} is more likely wrong than right."
        )


def few_of_each_cause(causes: Sequence[str | None], top: int) -> list[int]:
    """The first `top` positions, leaving out those whose cause has its lines already."""
    lines = Counter[str]()
    chosen: list[int] = []
    for position, cause in enumerate(causes):
        if cause:
            lines[cause] += 1
        if not cause or lines[cause] <= (1 if cause.startswith(_RESTATING) else _LINES_PER_CAUSE):
            chosen.append(position)
            if len(chosen) == top:
                break
    return chosen
