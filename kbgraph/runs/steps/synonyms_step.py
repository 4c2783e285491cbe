"""The step that queues the relationship types and labels that mean the same."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Self

from kbgraph.runs.steps.step import Request, RunState, Step, StoredSettings


@dataclass(frozen=True)
class SynonymsStep(Step):
    """Queues every synonym that `report` would list."""

    name = "synonyms"
    depends_on: ClassVar = {"synonyms": ("facts", "types", "literals")}
    reads_whole_graph = True

    @classmethod
    def requested(cls, request: Request) -> Self | None:
        return cls() if request.command == "run" else None

    def to_settings(self) -> StoredSettings:
        return {"synonyms": True}

    @classmethod
    def from_settings(cls, settings: StoredSettings) -> Self | None:
        return cls() if settings.get("synonyms") else None

    def perform(self, run: RunState) -> None:
        from kbgraph.linking.duplicates.synonyms import find_synonyms

        run.results.proposals[self.name] = find_synonyms(run.whole_graph())
