"""The result of `report`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from kbgraph.constraints.constraint import Constraint, Unchecked
from kbgraph.proposals.proposal import Proposal
from kbgraph.reporting.causes import BELIEVED, Cause, Section, group_by_cause, with_cause

if TYPE_CHECKING:
    from kbgraph.reporting.graph_schema import GraphSchema


@dataclass(frozen=True, repr=False)
class Report:
    """What is wrong, missing and duplicated in a graph. `print` gives one screen of it."""

    causes: list[Cause]  # worst first
    constraints: list[Constraint]  # all that were checked
    schema: GraphSchema | None = None
    unchecked: list[Unchecked] = field(default_factory=list)  # what had too few cases
    kinds: tuple[str, ...] = ()  # the kinds of finding that were looked for
    skipped: tuple[str, ...] = ()  # those that would have taken long; naming one in `kinds` finds it
    decided: int = 0  # findings left out because a reviewer has decided them

    @classmethod
    def of(cls, proposals: Iterable[Proposal], constraints: list[Constraint]) -> Report:
        """Of those proposals that are believed."""
        believed = (with_cause(each) for each in proposals if each.score >= BELIEVED)
        best_first = sorted(believed, key=lambda each: -each.score)
        return cls(group_by_cause(best_first, {each.id: each for each in constraints}), constraints)

    @cached_property
    def findings(self) -> list[Proposal]:
        """Those of every cause, best first."""
        return sorted(
            (each for cause in self.causes for each in cause.findings), key=lambda each: -each.score
        )

    def count(self, section: Section) -> int:
        """How many findings are "wrong", "missing" or "duplicated"."""
        return sum(cause.count for cause in self.causes if cause.section == section)

    def to_html(self, title: str = "the graph") -> str:
        """One page that needs no other file and no network."""
        from kbgraph.reporting.report_page import standalone_page

        return standalone_page(self, title)

    def __str__(self) -> str:
        from kbgraph.reporting.report_text import report_lines

        # The graph's own text must not steer the terminal in which this is printed.
        return "\n".join(
            "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in line.text)
            for line in report_lines(self)
        )

    def __repr__(self) -> str:
        return (
            f"<Report of {sum(each.count for each in self.causes):,} findings in {len(self.causes):,} causes>"
        )
