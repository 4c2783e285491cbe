"""Performs a run on the database: reads it once, goes through the steps, and stores all results at once."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache

from kbgraph.analysis.load_database import checked_graph, read_snapshot
from kbgraph.constraints.constraint import Constraint
from kbgraph.errors import InputError, KbgraphError
from kbgraph.graph.digest import Digest
from kbgraph.graph.graph import Graph
from kbgraph.mining.context import Context, MinedRules
from kbgraph.proposals.proposal import Proposal
from kbgraph.runs.engine_choice import EngineChoice
from kbgraph.runs.record_coverage import record_coverage
from kbgraph.runs.run_plan import RunPlan
from kbgraph.runs.steps.step import RunState
from kbgraph.shards import Executor
from kbgraph.store.connection import Connection
from kbgraph.store.results.stored_rules import stored_rules
from kbgraph.store.runs.attempts import (
    CancelledError,
    OwnershipLostError,
    begin_stage,
    error_message,
    is_outage,
)
from kbgraph.store.runs.run_results import FailedStep, RunResults, recorded_run


@dataclass
class RunOutcome:
    """What a run found, and how long it took."""

    facts: int = 0
    rules: MinedRules = field(default_factory=MinedRules)
    constraints: list[Constraint] = field(default_factory=list)
    proposals: dict[str, list[Proposal]] = field(default_factory=dict)  # by the result that they are part of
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


def perform(connection: Connection, executor: Executor, plan: RunPlan) -> RunOutcome:
    """If a step fails, what the earlier ones found is stored before the error is raised."""
    outcome = RunOutcome()
    start = time.perf_counter()
    with recorded_run(connection, plan.name, plan.to_settings(), plan.stages) as results:
        outcome.is_stored = results.is_stored
        try:
            _perform_steps(connection, executor, plan, results, outcome)
        except _StepError as error:
            if not results.counts():
                raise error.reported("") from error.__cause__
            results.failed_step = FailedStep(
                error.step, error.reported(_kept(results)), plan.before(error.step).to_settings()
            )
    outcome.seconds["store"] = time.perf_counter() - start - sum(outcome.seconds.values())
    return outcome


def _perform_steps(
    connection: Connection, executor: Executor, plan: RunPlan, results: RunResults, outcome: RunOutcome
) -> None:
    with _step(results, outcome, "read"):
        run = _read(connection, executor, plan, results)
    graph = run.context.snapshot.graph
    outcome.facts = len(graph.facts.relation)
    results.predicate_labels = run.context.snapshot.labels.of([*graph.relations, *graph.attributes])
    digest_of = cache(Digest.of)
    for step in plan.steps:
        if not step.applies_to(run):
            continue
        with _step(results, outcome, step.name):
            step.perform(run)
            found = [name for name in step.depends_on if name in results.rules or name in results.proposals]
            if found and results.is_stored:
                record_coverage(
                    results, found, digest_of(run.whole_graph() if step.reads_whole_graph else graph)
                )
    outcome.rules = MinedRules() if run.mined is None else run.mined
    outcome.constraints = run.constraints or []
    outcome.proposals = {name: list(found) for name, found in results.proposals.items()}


def _read(connection: Connection, executor: Executor, plan: RunPlan, results: RunResults) -> RunState:
    options = plan.read_options
    rules = stored_rules(connection) if len(plan.steps) > 1 else []  # only for the steps after mining
    literals = any(step.needs_literals(rules) for step in plan.steps)
    snapshot = read_snapshot(connection, options, literals=literals)
    context = Context(snapshot, executor)
    if not options.merge_same_as:
        engine = EngineChoice(plan.engine, connection, snapshot, options.include_accepted)
        context = Context(snapshot, executor, engine)

    @cache
    def whole_graph() -> Graph:
        if literals and options == options.as_stated():
            return snapshot.graph
        return checked_graph(connection, options.as_stated(), literals=True)

    return RunState(connection, context, whole_graph, results, rules, options)


@contextmanager
def _step(results: RunResults, outcome: RunOutcome, name: str) -> Iterator[None]:
    try:
        with timed(outcome.seconds, name), results.all_or_nothing():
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
