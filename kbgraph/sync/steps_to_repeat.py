"""Finds the stored results (rules, proposals, links) that the graph has changed since."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from kbgraph.graph.digest import Digest
from kbgraph.graph.graph import Graph
from kbgraph.graph.read_options import ReadOptions
from kbgraph.linking.entity_sources import has_several_sources
from kbgraph.mining.methods import METHODS
from kbgraph.runs.steps.step_table import STEP_OF_RESULT, STEPS
from kbgraph.store.connection import Connection
from kbgraph.store.graph.read_graph import read_graph
from kbgraph.store.sync.coverage import FinishedRun, stored_coverage


@dataclass(frozen=True)
class StoredResult:
    """What one step last stored, and the run whose settings it had."""

    name: str  # a mining method, constraints, propose, check, link, duplicates or synonyms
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
    """The graph as it was just read, with the digest that shows what has changed."""

    graph: Graph
    digest: Digest
    has_literals: bool


class CurrentGraphs:
    """Gives each stored result the current graph to compare with, read once for each set of read options."""

    def __init__(self, connection: Connection, results: Sequence[StoredResult]) -> None:
        self._connection = connection
        self._states: dict[ReadOptions, GraphState] = {}
        self._literals = any(
            "literals" in result.depends_on for result in results if not result.is_optional_link
        )

    def state_for(self, result: StoredResult) -> GraphState:
        return self._read(result.read_options, literals=self._literals or "literals" in result.depends_on)

    def is_outdated(self, result: StoredResult) -> bool:
        if result.is_optional_link and not has_several_sources(
            self._read(result.read_options, self._literals).graph
        ):
            return False
        return result.covered is None or self.state_for(result).digest.differs_from(
            result.covered, result.depends_on
        )

    def _read(self, options: ReadOptions, literals: bool) -> GraphState:
        if options not in self._states or (literals and not self._states[options].has_literals):
            graph = read_graph(self._connection, options, literals=literals)
            self._states[options] = GraphState(graph, Digest.of(graph), literals)
        return self._states[options]


def stored_results(connection: Connection, runs: Sequence[FinishedRun]) -> list[StoredResult]:
    """The latest result of each step that the runs included, mining first."""
    results: dict[str, StoredResult] = {}
    for run in runs:
        names = [name for step in STEPS for name in step.results_of(run.settings)]
        # Such a run mines with the defaults when there are no rules.
        if {"propose", "check"} & set(names) and not METHODS.keys() & {*results, *names}:
            names.append("horn")
        results |= {name: StoredResult(name, run) for name in names}
    for name, (digest, at) in stored_coverage(connection).items() if results else ():
        if name in results and at >= results[name].run.started:
            results[name] = replace(results[name], covered=Digest.from_bytes(digest))
    return sorted(results.values(), key=lambda result: not result.is_mining)
