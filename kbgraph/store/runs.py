"""Runs as KbRun nodes. A run's results become visible in the transaction that marks it done."""

import json
import secrets
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from kbgraph import progress
from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.proposals.proposal import Proposal
from kbgraph.rules.rule import Rule
from kbgraph.store.connection import Connection, Transaction, run
from kbgraph.store.proposals import replace_pending
from kbgraph.store.queue import rebuild_pool
from kbgraph.store.rules import add_rules, delete_unused, replace_rules
from kbgraph.store.schema import ensure_schema


@dataclass
class Results:
    """What a run has found. Each entry replaces what is stored under its key."""

    rules: dict[str, Sequence[Rule]] = field(default_factory=dict)  # by method
    proposals: dict[str, Sequence[Proposal]] = field(default_factory=dict)  # by step: propose, check or link
    cited_rules: list[Rule] = field(default_factory=list)  # the ranker's own; added to those that are stored
    writes: list[Callable[[Transaction], object]] = field(default_factory=list)  # for anything else
    predicate_labels: dict[str, str] = field(default_factory=dict)


@contextmanager
def recorded_run(connection: Connection, name: str, settings: Mapping[str, Any]) -> Iterator[Results]:
    """Fill in the results. They are stored if the block ends well, and not at all otherwise."""
    ensure_schema(connection)
    run_id, results = "run-" + secrets.token_hex(5), Results()
    connection.write(statement("runs/start"), id=run_id, name=name, settings=json.dumps(settings))
    try:
        yield results
        with progress.task("Storing the results"):
            connection.in_write(lambda transaction: _publish(transaction, run_id, results))
    except BaseException as error:
        status = "cancelled" if isinstance(error, KeyboardInterrupt) else "failed"
        with suppress(KbgraphError):
            connection.write(statement("runs/finish"), id=run_id, status=status, error=str(error) or None)
        raise


def _publish(transaction: Transaction, run_id: str, results: Results) -> None:
    run(transaction, statement("schema/lock_meta"), {})
    for method, rules in results.rules.items():
        replace_rules(transaction, method, rules, results.predicate_labels)
    add_rules(transaction, results.cited_rules, results.predicate_labels)
    for origin, proposals in results.proposals.items():
        replace_pending(transaction, run_id, origin, proposals)
    delete_unused(transaction)
    if results.proposals:
        rebuild_pool(transaction)
    for write in results.writes:
        write(transaction)
    run(transaction, statement("runs/finish"), {"id": run_id, "status": "done", "error": None})
