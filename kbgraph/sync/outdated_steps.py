"""The steps that users have run, each with its latest settings, and whether the graph has moved on since."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from kbgraph.graph.digest import Digest
from kbgraph.graph.graph import Graph
from kbgraph.graph.same_as import merge_same_as
from kbgraph.linking.entity_sources import has_several_sources
from kbgraph.mining.options import METHODS
from kbgraph.runs.record_coverage import LINK_STEPS
from kbgraph.store.connection import Connection
from kbgraph.store.graph.read_graph import read_graph
from kbgraph.store.sync.coverage import FinishedRun, stored_coverage

# The parts of a graph that each step's results depend on. A step that is not listed depends on all.
_DEPENDS_ON = {
    "horn": ("facts", "labels"),
    "paths": ("facts", "labels"),
    "cycles": ("facts", "labels", "types"),
    "associations": ("facts", "literals"),
    "propose": ("facts", "labels", "types"),
    "check": ("facts",),
    **dict.fromkeys(LINK_STEPS, ("literals", "same_as")),
}
_ALL_PARTS = ("facts", "types", "same_as", "literals")


class Reading(NamedTuple):
    """How a run read the graph."""

    include_accepted: bool = False
    type_predicates: tuple[str, ...] = ()
    merge_same_as: bool = False


@dataclass(frozen=True)
class Step:
    name: str  # a mining method, propose, check, link or duplicates
    run: FinishedRun
    covered: Digest | None = None  # the graph that the stored results are about, if that is known

    @property
    def depends_on(self) -> tuple[str, ...]:
        return _DEPENDS_ON.get(self.name, _ALL_PARTS)

    @property
    def is_mining(self) -> bool:
        return self.name in METHODS

    @property
    def is_optional_link(self) -> bool:
        """The link step of the main job, which applies only to a graph with several sources."""
        return self.name in LINK_STEPS and self.run.settings.get("link") is True

    @property
    def reading(self) -> Reading:
        settings = self.run.settings
        types = tuple(settings.get("type_predicates", ()))
        if self.name in LINK_STEPS:
            return Reading(type_predicates=types)
        return Reading(bool(settings.get("include_accepted")), types, bool(settings.get("merge_same_as")))


class State(NamedTuple):
    graph: Graph
    digest: Digest
    has_literals: bool


class Graphs:
    """The graph as it is now, read once for each way of reading it."""

    def __init__(self, connection: Connection, steps: Sequence[Step]) -> None:
        self._connection = connection
        self._states: dict[Reading, State] = {}
        self._literals = any("literals" in step.depends_on for step in steps if not step.is_optional_link)

    def seen_by(self, step: Step) -> State:
        return self._read(step.reading, literals=self._literals or "literals" in step.depends_on)

    def is_behind(self, step: Step) -> bool:
        if step.is_optional_link and not has_several_sources(self._read(step.reading, self._literals).graph):
            return False
        return step.covered is None or self.seen_by(step).digest.differs_from(step.covered, step.depends_on)

    def _read(self, reading: Reading, literals: bool) -> State:
        if reading not in self._states or (literals and not self._states[reading].has_literals):
            graph = read_graph(
                self._connection,
                include_accepted=reading.include_accepted,
                type_predicates=reading.type_predicates,
                literals=literals,
            )
            graph = merge_same_as(graph) if reading.merge_same_as else graph
            self._states[reading] = State(graph, Digest.of(graph), literals)
        return self._states[reading]


def steps_of(connection: Connection, runs: Sequence[FinishedRun]) -> list[Step]:
    """Mining comes first."""
    steps: dict[str, Step] = {}
    for run in runs:
        names = list(_step_names(run.settings))
        # Such a run mines with the defaults when there are no rules.
        if {"propose", "check"} & set(names) and not METHODS.keys() & {*steps, *names}:
            names.append("horn")
        steps |= {name: Step(name, run) for name in names}
    for name, (digest, at) in stored_coverage(connection).items() if steps else ():
        if name in steps and at >= steps[name].run.started:
            steps[name] = replace(steps[name], covered=Digest.from_bytes(digest))
    return sorted(steps.values(), key=lambda step: not step.is_mining)


def _step_names(settings: Mapping[str, Any]) -> Iterator[str]:
    if settings.get("miner"):
        yield settings["miner"]["method"]
    if settings.get("propose"):
        yield "propose"
    if settings.get("suspects"):
        yield "check"
    if settings.get("link") or "duplicates" in settings:
        yield "duplicates" if settings.get("duplicates") else "link"
