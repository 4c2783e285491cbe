"""Runs on the database: read it once, count on the workers, store all the results at once."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

from kbgraph.analysis.load_database import read_snapshot
from kbgraph.analysis.mine_rules import Miner, default_rules
from kbgraph.errors import InputError, KbgraphError
from kbgraph.graph.same_as import merge_same_as
from kbgraph.graph.snapshot import Snapshot
from kbgraph.linking.entity_sources import has_several_sources
from kbgraph.mining.context import Context, MinedRules
from kbgraph.proposals.proposal import Proposal
from kbgraph.proposals.selection import ProposeOptions
from kbgraph.ranking.by_associations import gives_amendments
from kbgraph.rules.rule import Rule
from kbgraph.runs.engine_choice import EngineChoice, check_engine
from kbgraph.runs.record_coverage import note_coverage
from kbgraph.runs.steps.link_step import add_links
from kbgraph.shards import Executor
from kbgraph.store.connection import Connection
from kbgraph.store.results.stored_links import hosts_with_literals
from kbgraph.store.results.stored_models import store_model
from kbgraph.store.results.stored_proposals import decided_triples
from kbgraph.store.results.stored_rules import stored_rules
from kbgraph.store.runs.attempts import (
    CancelledError,
    OwnershipLostError,
    begin_stage,
    error_message,
    is_outage,
)
from kbgraph.store.runs.run_results import FailedStep, RunResults, recorded_run


@dataclass(frozen=True)
class Job:
    """What one run does."""

    name: str
    miner: Miner | None = None  # None uses the stored rules, or mines with the defaults if there are none
    propose: ProposeOptions | None = None
    suspects: int = 0  # how many stored facts to queue as suspect
    link: bool = False
    engine: str = "auto"
    include_accepted: bool = False
    type_predicates: tuple[str, ...] = ()
    merge_same_as: bool = False

    def __post_init__(self) -> None:
        check_engine(self.engine, merged=self.merge_same_as)

    @property
    def stages(self) -> list[str]:
        optional = {"propose": self.propose, "check": self.suspects, "link": self.link}
        return ["read", "mine", *(stage for stage, is_wanted in optional.items() if is_wanted)]

    def before(self, stage: str) -> "Job":
        """This job without that stage and the later ones."""
        kept = self.stages[: self.stages.index(stage)]
        return replace(
            self,
            propose=self.propose if "propose" in kept else None,
            suspects=self.suspects if "check" in kept else 0,
            link="link" in kept,
        )

    def to_settings(self) -> dict[str, Any]:
        """The whole job as JSON values, defaults included. A run stores this as its `settings`."""
        miner = self.miner and {"method": self.miner.method, **self.miner.settings}
        return {**vars(self), "miner": miner, "propose": self.propose and asdict(self.propose)}

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> "Job":
        values = _with_tuples(settings)
        if values.get("miner"):
            options: Any = _with_tuples(values["miner"])
            method, top = options.pop("method"), options.pop("top", None)
            values["miner"] = Miner(method, options, top)
        if values.get("propose"):
            values["propose"] = ProposeOptions(**_with_tuples(values["propose"]))
        return cls(**values)


def _with_tuples(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in values.items()}


@dataclass
class JobReport:
    facts: int = 0
    rules: MinedRules = field(default_factory=MinedRules)
    proposals: list[Proposal] = field(default_factory=list)
    suspects: list[Proposal] = field(default_factory=list)
    links: list[Proposal] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)  # by stage
    is_stored: bool = True  # False if the login may not write


class _StepError(Exception):
    def __init__(self, step: str, cause: Exception) -> None:
        self.step = step
        self._cause = cause

    def reported(self, consequence: str) -> KbgraphError:
        cause = error_message(self._cause).rstrip(".")
        error = KbgraphError(f"The {self.step} step failed: {cause}.{consequence}")
        error.__cause__ = self._cause
        return error


@contextmanager
def timed(seconds: dict[str, float], stage: str) -> Iterator[None]:
    begin_stage(stage)
    start = time.perf_counter()
    yield
    seconds[stage] = seconds.get(stage, 0.0) + time.perf_counter() - start


def perform(connection: Connection, executor: Executor, job: Job) -> JobReport:
    """If a step fails, what the earlier ones found is stored before the error is raised."""
    report, start = JobReport(), time.perf_counter()
    with recorded_run(connection, job.name, job.to_settings(), job.stages) as results:
        report.is_stored = results.is_stored
        try:
            _perform_steps(connection, executor, job, results, report)
        except _StepError as error:
            if not results.counts():
                raise error.reported("") from error.__cause__
            results.failed_step = FailedStep(
                error.step, error.reported(_kept(results)), job.before(error.step).to_settings()
            )
    report.seconds["store"] = time.perf_counter() - start - sum(report.seconds.values())
    return report


def _perform_steps(
    connection: Connection, executor: Executor, job: Job, results: RunResults, report: JobReport
) -> None:
    step = partial(_step, results, report)
    with step("read"):
        stored = stored_rules(connection) if job.propose or job.suspects else []
        context = _context(connection, executor, job, stored)
    graph = context.snapshot.graph
    note_coverage(results, graph)
    report.facts = len(graph.facts.relation)
    results.predicate_labels = context.snapshot.labels.of([*graph.relations, *graph.attributes])
    with step("mine"):
        rules = _rules(context, job, stored, results, report)
    if job.propose:
        with step("propose"):
            report.proposals = _propose(connection, context, rules, job.propose, results)
    if job.suspects:
        with step("check"):
            report.suspects = _check(connection, context, rules, job.suspects, results)
    if job.link and has_several_sources(graph, hosts_with_literals(connection)):
        with step("link"):
            whole = read_snapshot(connection, type_predicates=job.type_predicates, literals=True)
            report.links = add_links(connection, Context(whole, executor), results)
            if "link" in results.proposals:  # a large graph is left to `kbgraph link`
                note_coverage(results, whole.graph, links=True)


@contextmanager
def _step(results: RunResults, report: JobReport, name: str) -> Iterator[None]:
    try:
        with timed(report.seconds, name), results.all_or_nothing():
            yield
    except (CancelledError, OwnershipLostError):
        raise
    except Exception as error:
        # After an outage the whole run is tried again. Bad input that changed nothing stays an InputError.
        if is_outage(error) or (isinstance(error, InputError) and not results.counts()):
            raise
        raise _StepError(name, error) from error


def _kept(results: RunResults) -> str:
    if not results.is_stored:
        return ""
    counts = ", ".join(f"{name}: {count:,}" for name, count in results.counts().items())
    return f" What the earlier steps found is stored ({counts})."


def _context(connection: Connection, executor: Executor, job: Job, stored: Sequence[Rule]) -> Context:
    snapshot = read_snapshot(
        connection,
        include_accepted=job.include_accepted,
        type_predicates=job.type_predicates,
        literals=bool(job.miner and job.miner.needs_literals) or any(map(gives_amendments, stored)),
    )
    if job.merge_same_as:
        return Context(Snapshot(merge_same_as(snapshot.graph)), executor)
    return Context(snapshot, executor, EngineChoice(job.engine, connection, snapshot, job.include_accepted))


def _rules(
    context: Context, job: Job, stored: list[Rule], results: RunResults, report: JobReport
) -> list[Rule]:
    """Mines if need be, and returns the rules of all methods as they will be after this run."""
    if job.miner is None and stored:
        return stored
    method = job.miner.method if job.miner else "horn"
    results.rules[method] = report.rules = job.miner.mine(context) if job.miner else default_rules(context)
    return [*report.rules, *(rule for rule in stored if rule.method != method)]


def _propose(
    connection: Connection, context: Context, rules: list[Rule], wanted: ProposeOptions, results: RunResults
) -> list[Proposal]:
    from kbgraph.analysis.propose_facts import propose

    found = propose(context, rules, wanted, without=decided_triples(connection, "fact"))
    results.proposals["propose"] = found.proposals
    results.cited_rules += found.own_rules
    results.writes.append(
        partial(store_model, name="ranker", data=found.ranker.to_bytes() if found.ranker else None)
    )
    return found.proposals


def _check(
    connection: Connection, context: Context, rules: list[Rule], top: int, results: RunResults
) -> list[Proposal]:
    from kbgraph.analysis.check_facts import find_suspects

    found = find_suspects(context, rules, top=top, without=decided_triples(connection, "suspect"))
    results.proposals["check"] = found.proposals
    results.cited_rules += found.own_rules
    return found.proposals
