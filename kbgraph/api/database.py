"""The steps that work on Neo4j. Each imports what it needs, so that reviewing never loads the kernels."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Self, Unpack

from kbgraph.local.stack import Stack
from kbgraph.mining.options import MiningOptions
from kbgraph.proposals.decision import Decision
from kbgraph.proposals.proposal import Kind, Proposal, Status
from kbgraph.rules.rule import Rule
from kbgraph.service import review
from kbgraph.settings import Settings
from kbgraph.store import connection as connections
from kbgraph.store.decisions import stored_decisions
from kbgraph.store.proposals import stored_proposals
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


class Database:
    """Get one from `kbgraph.connect()`. Closing it leaves the embedded services running."""

    def __init__(self, settings: Settings) -> None:
        self._stack = Stack(settings)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        if opened := vars(self).pop("_connection", None):
            opened.close()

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
            "run", Miner("horn", options), queue_size, engine, include_accepted, _names(type_predicates)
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

    def import_triples(
        self, triples: Source | Iterable[Source], *, type_predicates: Collection[str] = ()
    ) -> ImportSummary:
        """Add what the database lacks. If any source cannot be read, nothing is written."""
        from kbgraph.service.transfer import import_sources

        return import_sources(self._connection, triples, type_predicates=type_predicates)

    def export(self, stream: BinaryIO, *, format: str = "nt", amendments: bool = False) -> int:
        """Write every triple, or only the accepted amendments, as nt, ttl or tsv. Returns how many."""
        from kbgraph.service.transfer import export

        return export(self._connection, stream, format=format, amendments=amendments)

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

        job = Job("mine", Miner(method, options, top), 0, engine, include_accepted, _names(type_predicates))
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
        job = Job("propose", miner, max(top, QUEUE_SIZE), "auto", include_accepted, _names(type_predicates))
        return self._perform(job).proposals[:top]

    def proposals(
        self, *, top: int | None = 20, kind: Kind | None = None, status: Status = "pending"
    ) -> list[Proposal]:
        """The review queue, best first."""
        return stored_proposals(self._connection, status=status, kind=kind, top=top)

    def proposal(self, id: str) -> Proposal:
        return review.proposal_with_id(self._connection, id)

    def accept(self, *ids: str, by: str | None = None, note: str | None = None) -> list[Decision]:
        """Write the proposals to the graph as flagged relationships: all of them, or on an error none."""
        return review.decide(self._connection, "accept", ids, by=by, note=note)

    def reject(self, *ids: str, by: str | None = None, note: str | None = None) -> list[Decision]:
        """No later run proposes them again."""
        return review.decide(self._connection, "reject", ids, by=by, note=note)

    def undo(self, *ids: str, by: str | None = None, note: str | None = None) -> list[Decision]:
        """Make the proposals pending again. Without ids, take back the reviewer's latest decision."""
        return review.decide(self._connection, "undo", ids or None, by=by, note=note)

    def decisions(self, proposal: str | None = None) -> list[Decision]:
        """The history, oldest first: all of it, or one proposal's."""
        return stored_decisions(self._connection, proposal and self.proposal(proposal).id)

    @cached_property
    def _connection(self) -> connections.Connection:
        address = self._stack.neo4j()
        return connections.connect(address.uri, address.user, address.password, address.database)

    def _perform(self, job: Job) -> JobReport:
        from kbgraph.service.jobs import perform
        from kbgraph.worker.executor import CeleryExecutor

        self._stack.ensure_worker()
        with closing(CeleryExecutor(self._stack.broker_url(), revive=self._stack.ensure_worker)) as executor:
            return perform(self._connection, executor, job)


def _names(names: Collection[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
