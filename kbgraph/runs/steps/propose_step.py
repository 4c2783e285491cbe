"""The step that fills the review queue with the facts that the graph most likely lacks."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import partial
from typing import ClassVar, Self

from kbgraph.proposals.selection import QUEUE_SIZE, ProposeOptions
from kbgraph.rules.rule import Rule
from kbgraph.runs.steps.step import Request, RunState, Step, StoredSettings, with_tuples
from kbgraph.store.results.stored_constraints import rejected_ids
from kbgraph.store.results.stored_models import store_model
from kbgraph.store.results.stored_proposals import decided_triples


@dataclass(frozen=True)
class ProposeStep(Step):
    """Also stores the trained ranker, with which sync scores later changes."""

    wanted: ProposeOptions

    name = "propose"
    depends_on: ClassVar = {"propose": ("facts", "labels", "types")}
    settings_if_absent: ClassVar = {"propose": None}

    @classmethod
    def requested(cls, request: Request) -> Self | None:
        from kbgraph.analysis.mine_rules import propose_options

        ranking = request.options.get("ranking", "learned")
        if request.command == "propose":
            return cls(propose_options(request.mining, request.options["top"], ranking, QUEUE_SIZE))
        if request.command == "run":
            queue_size = request.options["queue_size"]
            return cls(propose_options(request.mining, min(1, queue_size), ranking, queue_size))
        return None

    def to_settings(self) -> StoredSettings:
        return {"propose": asdict(self.wanted)}

    @classmethod
    def from_settings(cls, settings: StoredSettings) -> Self | None:
        return cls(ProposeOptions(**with_tuples(settings["propose"]))) if settings.get("propose") else None

    def needs_literals(self, stored_rules: list[Rule]) -> bool:
        from kbgraph.ranking.by_associations import gives_amendments

        return self.wanted.ranking == "learned" or any(map(gives_amendments, stored_rules))

    def perform(self, run: RunState) -> None:
        from kbgraph.analysis.propose_facts import believed_constraints, propose

        constraints = run.constraints
        if constraints is None and self.wanted.ranking == "learned":
            constraints = believed_constraints(run.context, rejected_ids(run.connection))
        decided = decided_triples(run.connection, "fact")
        found = propose(run.context, run.rules, self.wanted, without=decided, constraints=constraints)
        run.results.proposals[self.name] = found.proposals
        run.results.cited_rules += found.own_rules
        model = found.ranker.to_bytes() if found.ranker else None
        run.results.writes.append(partial(store_model, name="ranker", data=model))
