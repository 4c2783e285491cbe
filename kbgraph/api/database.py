"""The steps that work on Neo4j. Each imports what it needs, so that reviewing never loads the kernels."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from kbgraph.api.backend import as_names
from kbgraph.api.linking import Linking
from kbgraph.api.reviewing import Reviewing
from kbgraph.api.rule_tools import RuleTools
from kbgraph.api.transfer import Transfer
from kbgraph.mining.options import MiningOptions
from kbgraph.proposals.proposal import Proposal
from kbgraph.rules.rule import Rule
from kbgraph.settings import Settings
from kbgraph.store.rules import RuleFilter, stored_rules

if TYPE_CHECKING:
    from kbgraph.formats.sources import Source
    from kbgraph.mining.method import MinedRules
    from kbgraph.service.jobs import Job, JobReport
    from kbgraph.service.transfer import ImportSummary

QUEUE_SIZE = 10_000


@dataclass(frozen=True)
class RunSummary:
    imported: ImportSummary | None
    facts: int  # in the graph that was mined
    rules: MinedRules
    proposals: list[Proposal]  # now pending, best first
    seconds: dict[str, float]  # by stage


def connect(*, home: str | os.PathLike[str] | None = None) -> Database:
    """The Neo4j and Redis that the environment names, or else the embedded ones, which start on demand."""
    return Database(Settings.from_environment(None if home is None else Path(home)))


class Database(Transfer, Reviewing, Linking, RuleTools):
    """Get one from `kbgraph.connect()`. Closing it leaves the embedded services running."""

    def run(
        self,
        triples: Source | Iterable[Source] | None = None,
        *,
        queue_size: int = QUEUE_SIZE,
        engine: str = "auto",
        include_accepted: bool = False,
        type_predicates: Collection[str] = (),
        **options: Unpack[MiningOptions],
    ) -> RunSummary:
        """The main job: start what is needed, import `triples`, mine rules and fill the review queue."""
        from kbgraph.service.jobs import Job, timed
        from kbgraph.service.mining import Miner

        job = Job(
            "run", Miner("horn", options), queue_size, engine, include_accepted, as_names(type_predicates)
        )
        seconds: dict[str, float] = {}
        imported = None
        with timed(seconds, "start"):
            self._stack.up()
        if triples is not None:
            with timed(seconds, "import"):
                imported = self.import_triples(triples, type_predicates=type_predicates)
        report = self._perform(job)
        return RunSummary(imported, report.facts, report.rules, report.proposals, seconds | report.seconds)

    def mine(
        self,
        *,
        method: str = "horn",
        top: int | None = None,
        engine: str = "auto",
        include_accepted: bool = False,
        type_predicates: Collection[str] = (),
        **options: Unpack[MiningOptions],
    ) -> MinedRules:
        """Mine rules, and store them in place of the method's earlier ones."""
        from kbgraph.service.jobs import Job
        from kbgraph.service.mining import Miner

        job = Job("mine", Miner(method, options, top), 0, engine, include_accepted, as_names(type_predicates))
        return self._perform(job).rules

    def rules(self, **wanted: Unpack[RuleFilter]) -> list[Rule]:
        """The stored rules, most confident first."""
        return stored_rules(self._connection, **wanted)

    def propose(
        self,
        *,
        top: int = 100,
        include_accepted: bool = False,
        type_predicates: Collection[str] = (),
        **options: Unpack[MiningOptions],
    ) -> list[Proposal]:
        """Refill the queue from the stored rules, and return its `top` facts. With `options`, mine first."""
        from kbgraph.service.jobs import Job
        from kbgraph.service.mining import Miner
        from kbgraph.service.proposing import check_top

        check_top(top)
        miner = Miner("horn", options) if options else None
        job = Job("propose", miner, max(top, QUEUE_SIZE), "auto", include_accepted, as_names(type_predicates))
        return self._perform(job).proposals[:top]

    def _perform(self, job: Job) -> JobReport:
        from kbgraph.service.jobs import perform

        with self._workers() as executor:
            return perform(self._connection, executor, job)
