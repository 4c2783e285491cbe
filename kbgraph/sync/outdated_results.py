"""The steps that users have run, each with its latest settings, and whether the graph has moved on since."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from kbgraph.graph.digest import Digest
from kbgraph.graph.graph import Graph
from kbgraph.graph.read_options import ReadOptions
from kbgraph.linking.entity_sources import has_several_sources
from kbgraph.mining.options import METHODS
from kbgraph.runs.steps.step_table import STEP_OF_RESULT, STEPS
from kbgraph.store.connection import Connection
from kbgraph.store.graph.read_graph import read_graph
from kbgraph.store.sync.coverage import FinishedRun, stored_coverage


@dataclass(frozen=True)
class StoredResult:
    """What one step last stored, and the run whose settings it had."""

    name: str  # a mining method, propose, check, link or duplicates
    run: FinishedRun
    covered: Digest | None = None  # the graph that the stored results are about, if that is known

    @property
    def depends_on(self) -> tuple[str, ...]:
        return STEP_OF_RESULT[self.name].depends_on[self.name]

    @property
    def is_mining(self) -> bool:
        return self.name in METHODS

    @property
    def is_optional_link(self) -> bool:
        """The link step of the main job, which applies only to a graph with several sources."""
        return self.name == "link" and self.run.settings.get("link") is True

    @property
    def read_options(self) -> ReadOptions:
        options = ReadOptions.of(self.run.settings)
        return options.as_stated() if STEP_OF_RESULT[self.name].reads_whole_graph else options


class GraphState(NamedTuple):
    """The graph as it was just read."""

    graph: Graph
    digest: Digest
    has_literals: bool


class CurrentGraphs:
    """The graph as it is now, read once for each way of reading it."""

    def __init__(self, connection: Connection, steps: Sequence[StoredResult]) -> None:
        self._connection = connection
        self._states: dict[ReadOptions, GraphState] = {}
        self._literals = any("literals" in step.depends_on for step in steps if not step.is_optional_link)

    def seen_by(self, step: StoredResult) -> GraphState:
        return self._read(step.read_options, literals=self._literals or "literals" in step.depends_on)

    def is_behind(self, step: StoredResult) -> bool:
        if step.is_optional_link and not has_several_sources(
            self._read(step.read_options, self._literals).graph
        ):
            return False
        return step.covered is None or self.seen_by(step).digest.differs_from(step.covered, step.depends_on)

    def _read(self, options: ReadOptions, literals: bool) -> GraphState:
        if options not in self._states or (literals and not self._states[options].has_literals):
            graph = read_graph(self._connection, options, literals=literals)
            self._states[options] = GraphState(graph, Digest.of(graph), literals)
        return self._states[options]


def stored_results(connection: Connection, runs: Sequence[FinishedRun]) -> list[StoredResult]:
    """Mining comes first."""
    steps: dict[str, StoredResult] = {}
    for run in runs:
        names = [name for step in STEPS for name in step.results_of(run.settings)]
        # Such a run mines with the defaults when there are no rules.
        if {"propose", "check"} & set(names) and not METHODS.keys() & {*steps, *names}:
            names.append("horn")
        steps |= {name: StoredResult(name, run) for name in names}
    for name, (digest, at) in stored_coverage(connection).items() if steps else ():
        if name in steps and at >= steps[name].run.started:
            steps[name] = replace(steps[name], covered=Digest.from_bytes(digest))
    return sorted(steps.values(), key=lambda step: not step.is_mining)
