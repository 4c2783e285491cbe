"""Mining and proposing on the database: read it once, count on the workers, store the results at once."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from kbgraph.mining.method import Context, MinedRules
from kbgraph.proposals.proposal import Proposal
from kbgraph.rules.rule import Rule
from kbgraph.service.engines import EngineChoice, check_engine
from kbgraph.service.mining import Miner
from kbgraph.service.proposing import propose
from kbgraph.service.snapshots import read_snapshot
from kbgraph.shards import Executor
from kbgraph.store.connection import Connection
from kbgraph.store.proposals import decided_triples
from kbgraph.store.rules import stored_rules
from kbgraph.store.runs import Results, recorded_run

_log = logging.getLogger("kbgraph")


@dataclass(frozen=True)
class Job:
    """What one run does."""

    name: str
    miner: Miner | None  # None uses the stored rules, or mines with the defaults if there are none
    queue_size: int = 0  # how many facts to propose
    engine: str = "auto"
    include_accepted: bool = False
    type_predicates: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_engine(self.engine)


@dataclass
class JobReport:
    facts: int = 0
    rules: MinedRules = field(default_factory=MinedRules)
    proposals: list[Proposal] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)  # by stage


@contextmanager
def timed(seconds: dict[str, float], stage: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    seconds[stage] = seconds.get(stage, 0.0) + time.perf_counter() - start


def perform(connection: Connection, executor: Executor, job: Job) -> JobReport:
    report = JobReport()
    settings = {**vars(job), "miner": job.miner and {"method": job.miner.method, **job.miner.settings}}
    start = time.perf_counter()
    with recorded_run(connection, job.name, settings) as results:
        with timed(report.seconds, "read"):
            snapshot = read_snapshot(
                connection,
                include_accepted=job.include_accepted,
                type_predicates=job.type_predicates,
                literals=bool(job.miner and job.miner.needs_literals),
            )
        context = Context(
            snapshot, executor, EngineChoice(job.engine, connection, snapshot, job.include_accepted)
        )
        graph = context.snapshot.graph
        report.facts = len(graph.facts.relation)
        results.predicate_labels = context.snapshot.labels.of([*graph.relations, *graph.attributes])
        with timed(report.seconds, "mine"):
            rules = _rules(connection, context, job, results, report)
        if job.queue_size:
            with timed(report.seconds, "propose"):
                decided = decided_triples(connection, "fact")
                report.proposals = propose(context, rules, top=job.queue_size, without=decided)
                results.proposals["propose"] = report.proposals
    report.seconds["store"] = time.perf_counter() - start - sum(report.seconds.values())
    return report


def _rules(
    connection: Connection, context: Context, job: Job, results: Results, report: JobReport
) -> list[Rule]:
    """Mines if need be, and returns the rules of all methods as they will be after this run."""
    stored = stored_rules(connection) if job.queue_size else []
    if job.miner is None and stored:
        return stored
    if job.miner is None:
        _log.info("No rules are stored yet, so mining with the defaults first.")
    miner = job.miner or Miner("horn", {})
    results.rules[miner.method] = report.rules = miner.mine(context)
    return [*report.rules, *(rule for rule in stored if rule.method != miner.method)]
