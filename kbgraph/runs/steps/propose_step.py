"""The step that fills the review queue with the facts that the graph most likely lacks."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import partial
from typing import TYPE_CHECKING, ClassVar, Self

from kbgraph.proposals.selection import QUEUE_SIZE, ProposeOptions
from kbgraph.rules.rule import Rule
from kbgraph.runs.steps.step import Request, RunState, Step, StoredSettings, with_tuples
from kbgraph.store.results.stored_constraints import rejected_ids
from kbgraph.store.results.stored_models import store_model
from kbgraph.store.results.stored_proposals import decided_triples

if TYPE_CHECKING:
    from kbgraph.graph.graph import Graph


@dataclass(frozen=True)
class ProposeStep(Step):
    """Also stores the trained ranker, with which sync scores later changes."""

    wanted: ProposeOptions  # at most
    is_size_given: bool = False  # then the queue has that size, and every fact a node
    at_least: int = 1

    name = "propose"
    depends_on: ClassVar = {"propose": ("facts", "labels", "types")}
    settings_if_absent: ClassVar = {"propose": None}

    @classmethod
    def requested(cls, request: Request) -> Self | None:
        from kbgraph.analysis.mine_rules import propose_options

        ranking = request.options.get("ranking", "learned")
        if request.command == "propose":
            top = request.options["top"]
            return cls(propose_options(request.mining, top, ranking, QUEUE_SIZE), at_least=int(top))
        if request.command == "run":
            given = request.options.get("queue_size")
            size = QUEUE_SIZE if given is None else given
            return cls(propose_options(request.mining, min(1, size), ranking, size), given is not None)
        return None

    def to_settings(self) -> StoredSettings:
        queue = {"is_size_given": self.is_size_given, "at_least": self.at_least}
        return {"propose": asdict(self.wanted), "queue": queue}

    @classmethod
    def from_settings(cls, settings: StoredSettings) -> Self | None:
        if not settings.get("propose"):
            return None
        return cls(ProposeOptions(**with_tuples(settings["propose"])), **settings.get("queue", {}))

    def wanted_for(self, graph: Graph) -> ProposeOptions:
        if self.is_size_given:
            return self.wanted
        return self.wanted.in_proportion(len(graph.facts.relation), at_least=self.at_least)

    def needs_literals(self, stored_rules: list[Rule]) -> bool:
        from kbgraph.ranking.by_associations import gives_amendments

        return self.wanted.ranking == "learned" or any(map(gives_amendments, stored_rules))

    def perform(self, run: RunState) -> None:
        from kbgraph.analysis.propose_facts import believed_constraints, propose

        constraints = run.constraints
        if constraints is None and self.wanted.ranking == "learned":
            constraints = believed_constraints(run.context, rejected_ids(run.connection))
        decided = decided_triples(run.connection, "fact")
        wanted = self.wanted_for(run.context.snapshot.graph)
        found = propose(run.context, run.rules, wanted, without=decided, constraints=constraints)
        run.results.proposals[self.name] = found.proposals
        if self.is_size_given:
            run.results.beyond_budget.add(self.name)
        run.results.cited_rules += found.own_rules
        model = found.ranker.to_bytes() if found.ranker else None
        run.results.writes.append(partial(store_model, name="ranker", data=model))
