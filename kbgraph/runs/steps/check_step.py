"""The step that queues the stored facts that look wrong."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Self

from kbgraph.runs.steps.step import Request, RunState, Step, StoredSettings
from kbgraph.store.results.stored_proposals import decided_triples

_MIN_QUEUED = 1000


@dataclass(frozen=True)
class CheckStep(Step):
    """Queues up to `top` suspects that the ranker doubts, and that no constraint has explained."""

    top: int

    name = "check"
    depends_on: ClassVar = {"check": ("facts",)}
    settings_if_absent: ClassVar = {"suspects": 0}

    @classmethod
    def requested(cls, request: Request) -> Self | None:
        from kbgraph.analysis.mine_rules import propose_options

        if request.command != "check":
            return None
        top = propose_options({}, request.options["top"]).top
        return cls(max(top, _MIN_QUEUED)) if request.needs_rules else None

    def to_settings(self) -> StoredSettings:
        return {"suspects": self.top}

    @classmethod
    def from_settings(cls, settings: StoredSettings) -> Self | None:
        return cls(settings["suspects"]) if settings.get("suspects") else None

    def perform(self, run: RunState) -> None:
        from kbgraph.analysis.check_facts import find_suspects

        decided = decided_triples(run.connection, "suspect")
        findings = run.results.proposals.get("constraints", ())
        explained = [each.triple for each in findings if each.kind == "suspect"]
        found = find_suspects(run.context, run.rules, top=self.top, without=[*decided, *explained])
        run.results.proposals[self.name] = found.proposals
        run.results.cited_rules += found.own_rules
