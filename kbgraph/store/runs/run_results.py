"""Records a run, and stores its results in the transaction that records its end."""

import json
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from copy import copy
from dataclasses import dataclass, field
from typing import Any

from kbgraph import progress
from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.proposals.proposal import Proposal
from kbgraph.rules.rule import Rule
from kbgraph.store.connection import Connection, Transaction, can_write, run
from kbgraph.store.results.keep_budget import keep_budget
from kbgraph.store.results.stored_proposals import replace_pending
from kbgraph.store.results.stored_queue import rebuild_pool
from kbgraph.store.results.stored_rules import replace_rules
from kbgraph.store.runs.attempts import Attempt, begin_stage, current_attempt, new_run_id
from kbgraph.store.schema import check_format, ensure_schema

_log = logging.getLogger("kbgraph")


@dataclass(frozen=True)
class FailedStep:
    """The step at which a run stopped, after earlier steps had found something."""

    name: str
    error: KbgraphError
    settings: Mapping[str, Any]  # of the run without this step and the later ones


@dataclass
class RunResults:
    """What a run has found. Each entry replaces what is stored under its key."""

    rules: dict[str, Sequence[Rule]] = field(default_factory=dict)  # by method
    proposals: dict[str, Sequence[Proposal]] = field(default_factory=dict)  # by the result of a step
    beyond_budget: set[str] = field(default_factory=set)  # results whose proposals all get nodes
    cited_rules: list[Rule] = field(default_factory=list)  # the ranker's own; added to those that are stored
    writes: list[Callable[[Transaction], object]] = field(default_factory=list)  # for anything else
    predicate_labels: dict[str, str] = field(default_factory=dict)
    is_stored: bool = True  # False if the login may not write
    failed_step: FailedStep | None = None  # the results are then stored, and the run fails

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """If the block raises, what it added is taken back."""
        before = {name: copy(value) for name, value in vars(self).items()}
        try:
            yield
        except BaseException:
            vars(self).update(before)
            raise

    def counts(self) -> dict[str, int]:
        rules = {"rules": sum(map(len, self.rules.values()))} if self.rules else {}
        return rules | ({"proposals": sum(map(len, self.proposals.values()))} if self.proposals else {})


@contextmanager
def recorded_run(
    connection: Connection, name: str, settings: Mapping[str, Any], stages: Sequence[str] = ()
) -> Iterator[RunResults]:
    """Fill in the results. They are stored if the block ends well, and not at all otherwise.

    The first of `stages` begins now, and `begin_stage` announces the others. If the sync service has claimed
    a queued run, this is that run.
    """
    claimed = current_attempt()
    results = RunResults()
    if claimed is None and not can_write(connection):
        check_format(connection)
        _log.warning("This login cannot write to the database, so the results are not stored.")
        results.is_stored = False
        yield results
        _raise_failure(results)
        return
    with nullcontext(claimed) if claimed else _in_the_foreground(connection, name) as attempt:
        attempt.describe(settings, [*(stages or [name]), "store"])
        yield results
        begin_stage("store")
        with progress.task("Storing the results"):
            connection.in_write(lambda transaction: _publish(transaction, attempt, results))
    _raise_failure(results)


def _raise_failure(results: RunResults) -> None:
    if results.failed_step:
        raise results.failed_step.error


@contextmanager
def _in_the_foreground(connection: Connection, name: str) -> Iterator[Attempt]:
    ensure_schema(connection)
    attempt = Attempt(connection, new_run_id())
    try:
        connection.write(statement("runs/start"), id=attempt.run_id, name=name, owner=attempt.owner)
        with attempt.with_heartbeat():
            yield attempt
    except BaseException as error:
        attempt.fail(error)
        raise


def _publish(transaction: Transaction, attempt: Attempt, results: RunResults) -> None:
    run(transaction, statement("schema/lock_meta"), {})
    for method, rules in results.rules.items():
        replace_rules(transaction, method, rules, results.predicate_labels)
    for origin, proposals in results.proposals.items():
        within_budget = origin not in results.beyond_budget
        replace_pending(transaction, attempt.run_id, origin, proposals, within_budget=within_budget)
    if results.proposals:
        rebuild_pool(transaction)
    for write in results.writes:
        write(transaction)
    keep_budget(transaction, results.cited_rules, results.predicate_labels)
    attempt.succeed(transaction, results.counts())
    if failed := results.failed_step:
        ending = {"stage": failed.name, "error": str(failed.error), "settings": json.dumps(failed.settings)}
        run(transaction, statement("runs/fail_step"), {"id": attempt.run_id, **ending})
