"""The step that mines rules, or takes the stored ones for the steps after it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

from kbgraph.runs.steps.step import Request, RunState, Step, StoredSettings, with_tuples

if TYPE_CHECKING:
    from kbgraph.analysis.mine_rules import Miner
    from kbgraph.rules.rule import Rule


@dataclass(frozen=True)
class MineStep(Step):
    """Without a `miner` it uses the stored rules, or mines with the defaults if there are none."""

    miner: Miner | None = None

    name = "mine"
    depends_on: ClassVar = {
        "horn": ("facts", "labels"),
        "paths": ("facts", "labels"),
        "cycles": ("facts", "labels", "types"),
        "associations": ("facts", "literals"),
    }
    settings_if_absent: ClassVar = {"miner": None}

    @classmethod
    def requested(cls, request: Request) -> Self | None:
        from kbgraph.analysis.mine_rules import Miner

        if not request.needs_rules:
            return None
        if request.command == "mine":
            return cls(Miner(request.options["method"], request.mining, request.options.get("top")))
        return cls(Miner("horn", request.mining) if request.mining or request.command == "run" else None)

    def to_settings(self) -> StoredSettings:
        return {"miner": self.miner and {"method": self.miner.method, **self.miner.settings}}

    @classmethod
    def from_settings(cls, settings: StoredSettings) -> Self:
        from kbgraph.analysis.mine_rules import Miner

        if not settings.get("miner"):
            return cls()
        options: Any = with_tuples(settings["miner"])
        method = options.pop("method")
        top = options.pop("top", None)
        return cls(Miner(method, options, top))

    @classmethod
    def results_of(cls, settings: StoredSettings) -> Iterator[str]:
        if settings.get("miner"):
            yield settings["miner"]["method"]

    def needs_literals(self, stored_rules: list[Rule]) -> bool:
        return bool(self.miner and self.miner.needs_literals)

    def perform(self, run: RunState) -> None:
        from kbgraph.analysis.mine_rules import default_rules

        if self.miner is None and run.rules:
            return
        method = self.miner.method if self.miner else "horn"
        run.mined = self.miner.mine(run.context) if self.miner else default_rules(run.context)
        run.results.rules[method] = run.mined
        run.rules = [*run.mined, *(rule for rule in run.rules if rule.method != method)]
