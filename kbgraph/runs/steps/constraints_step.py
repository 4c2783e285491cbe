"""The step that learns the graph's constraints, and queues the errors and gaps that break them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, ClassVar, Self

from kbgraph.proposals.cluster import without_clustered
from kbgraph.runs.steps.step import Request, RunState, Step, StoredSettings
from kbgraph.store.results.stored_clusters import cluster_links
from kbgraph.store.results.stored_constraints import rejected_ids, replace_constraints, without_settled_gaps

if TYPE_CHECKING:
    from kbgraph.rules.rule import Rule


@dataclass(frozen=True)
class ConstraintsStep(Step):
    """Queues every finding, of all three kinds. Later steps get the constraints in `run.constraints`."""

    name = "constraints"
    depends_on: ClassVar = {"constraints": ("facts", "types", "literals", "repeats")}
    settings_if_absent: ClassVar = {"constraints": False}

    @classmethod
    def requested(cls, request: Request) -> Self | None:
        return cls() if request.command in ("run", "check") else None

    def to_settings(self) -> StoredSettings:
        return {"constraints": True}

    @classmethod
    def from_settings(cls, settings: StoredSettings) -> Self | None:
        return cls() if settings.get("constraints") else None

    def needs_literals(self, stored_rules: list[Rule]) -> bool:
        return True

    def perform(self, run: RunState) -> None:
        from kbgraph.analysis.find_errors import check_constraints

        check = check_constraints(run.context, rejected_ids(run.connection))
        findings = without_settled_gaps(run.connection, check.findings)
        if any(each.kind == "sameAs" for each in findings):  # a pair in a cluster is reviewed there
            findings = without_clustered(findings, cluster_links(run.connection))
        check = replace(check, findings=findings)
        run.constraints = check.constraints
        run.results.proposals[self.name] = check.findings
        run.results.writes.append(partial(replace_constraints, check=check))
