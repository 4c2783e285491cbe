"""What every step of a run provides, and what the steps of one run share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from kbgraph.graph.read_options import DEFAULT_READING, ReadOptions
from kbgraph.proposals.kinds import kinds_checked

if TYPE_CHECKING:
    from kbgraph.constraints.constraint import Constraint
    from kbgraph.graph.graph import Graph
    from kbgraph.mining.context import Context, MinedRules
    from kbgraph.mining.methods import MiningOptions
    from kbgraph.rules.rule import Rule
    from kbgraph.store.connection import Connection
    from kbgraph.store.runs.run_results import RunResults

StoredSettings = Mapping[str, Any]  # `KbRun.settings`, whose keys are part of the stored format


class Request(NamedTuple):
    """A command with its options, for each step to take its part of."""

    command: str  # mine, propose, check or run
    options: Mapping[str, Any]
    mining: MiningOptions

    @property
    def needs_rules(self) -> bool:
        """Wrong values and gaps are found by constraints alone."""
        return self.command != "check" or "suspect" in kinds_checked(self.options["kind"])


@dataclass
class RunState:
    """The graph that a run works on, and what its steps have found so far."""

    connection: Connection
    context: Context
    whole_graph: Callable[[], Graph]  # with its literals, read when a step first asks
    results: RunResults
    rules: list[Rule]  # of all methods, as they will be stored
    read_options: ReadOptions = DEFAULT_READING
    mined: MinedRules | None = field(default=None, init=False)
    constraints: list[Constraint] | None = field(default=None, init=False)  # once a step has learned them


class Step(ABC):
    """One stage of a run, with its settings. `step_table.py` lists them in order."""

    name: ClassVar[str]  # in progress bars, timings and errors
    # For each result that it can store, the parts of the graph whose change makes sync repeat it.
    depends_on: ClassVar[Mapping[str, tuple[str, ...]]]
    settings_if_absent: ClassVar[StoredSettings] = {}
    reads_whole_graph: ClassVar[bool] = False

    @classmethod
    @abstractmethod
    def requested(cls, request: Request) -> Self | None:
        """The step, if the command includes it. Raises if a value is wrong, before any data is read."""

    @abstractmethod
    def to_settings(self) -> StoredSettings:
        """Its part of the run's stored settings, as JSON values."""

    @classmethod
    @abstractmethod
    def from_settings(cls, settings: StoredSettings) -> Self | None:
        """The step, if a run with these settings included it."""

    @classmethod
    def results_of(cls, settings: StoredSettings) -> Iterator[str]:
        """The keys of `depends_on` that a run with these settings stored."""
        if cls.from_settings(settings):
            yield cls.name

    def needs_literals(self, stored_rules: list[Rule]) -> bool:
        """Whether the snapshot must hold the literals."""
        return False

    def applies_to(self, run: RunState) -> bool:
        return True

    @abstractmethod
    def perform(self, run: RunState) -> None:
        """Adds what it finds to `run.results`."""


def with_tuples(values: StoredSettings) -> dict[str, Any]:
    """JSON has made lists of them."""
    return {name: tuple(value) if isinstance(value, list) else value for name, value in values.items()}
