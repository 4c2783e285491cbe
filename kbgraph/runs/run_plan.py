"""What one run will do: its steps, and how it reads the graph."""

from dataclasses import dataclass, replace
from typing import Any

from kbgraph.graph.read_options import DEFAULT_READING, ReadOptions
from kbgraph.runs.engine_choice import check_engine
from kbgraph.runs.steps.step import Step
from kbgraph.runs.steps.step_table import STEPS


@dataclass(frozen=True)
class RunPlan:
    """A command with its options checked and shared out among the steps."""

    name: str
    steps: tuple[Step, ...]
    read_options: ReadOptions = DEFAULT_READING
    engine: str = "auto"

    def __post_init__(self) -> None:
        check_engine(self.engine, merged=self.read_options.merge_same_as)

    @property
    def stages(self) -> list[str]:
        return ["read", *(step.name for step in self.steps)]

    def before(self, stage: str) -> "RunPlan":
        """This plan without that step and the later ones."""
        return replace(self, steps=self.steps[: [step.name for step in self.steps].index(stage)])

    def to_settings(self) -> dict[str, Any]:
        """The whole plan as JSON values, defaults included. A run stores this as its `settings`."""
        settings: dict[str, Any] = {"name": self.name}
        for part in (
            *(step.settings_if_absent for step in STEPS),
            *(step.to_settings() for step in self.steps),
        ):
            settings.update(part)
        return {**settings, "engine": self.engine, **self.read_options.to_settings()}
