"""Records review decisions, in one transaction with the changes that they make to the graph."""

from collections.abc import Sequence
from dataclasses import fields
from typing import NamedTuple

from kbgraph.cypher import statement
from kbgraph.errors import ConflictError, InputError
from kbgraph.proposals.decision import Action, Decision
from kbgraph.proposals.kinds import definition_of
from kbgraph.ranking.queue_order import Queue
from kbgraph.store.connection import Connection, Row, Transaction, run
from kbgraph.store.results.stored_proposals import find
from kbgraph.store.results.write_accepted import undo_in_graph, write_to_graph
from kbgraph.store.schema import ensure_schema

STATUS_AFTER = {"accept": "accepted", "reject": "rejected", "undo": "pending"}


class DecisionResult(NamedTuple):
    """What became of the proposals that a reviewer asked to decide."""

    decisions: list[Decision]
    unchanged: list[str]  # proposals that already had the status asked for
    obsolete: list[str]  # proposals that could not be decided, since the graph has changed


def decide(
    connection: Connection,
    action: Action,
    ids: Sequence[str] | None,
    *,
    by: str,
    note: str | None,
    bulk: bool = False,
    queue: Queue | None = None,
) -> DecisionResult:
    """All or nothing. An undo without ids takes back the latest batch by the same reviewer.

    `queue` has the scores that the reviewer saw.
    """
    ensure_schema(connection)

    def apply(transaction: Transaction) -> DecisionResult:
        batch = run(transaction, statement("decisions/next_batch"), {})[0]["batch"]
        proposals = find(transaction, _last_batch(transaction, by) if ids is None else ids)
        for each in proposals:
            definition_of(each.get("kind"), each["id"])  # refuses an unknown kind, whatever the action
        unchanged = [each["id"] for each in proposals if _is_settled(each, action)]
        proposals = [each for each in proposals if not _is_settled(each, action)]
        scores = queue.scores_of([each["id"] for each in proposals]) if queue else [None] * len(proposals)
        proposals = [
            each if score is None else each | {"score": score}
            for each, score in zip(proposals, scores, strict=True)
        ]
        obsolete = [each["id"] for each in proposals if each["status"] == "obsolete"]
        if action == "accept":
            obsolete = _accept(transaction, proposals, by)
        elif action == "undo":
            undo_in_graph(transaction, proposals)
        skipped = set(obsolete)
        decided = [
            {"id": each["id"], "score": each["score"]} for each in proposals if each["id"] not in skipped
        ]
        details = {"action": action, "status": STATUS_AFTER[action], "by": by, "note": note, "batch": batch}
        rows = run(
            transaction, statement("decisions/record"), {"proposals": decided, "bulk": bulk, **details}
        )
        return DecisionResult([_decision(row["decision"]) for row in rows], unchanged, obsolete)

    return connection.in_write(apply)


def stored_decisions(connection: Connection, proposal: str | None = None) -> list[Decision]:
    """Oldest first."""
    return [
        _decision(row["decision"]) for row in connection.read(statement("decisions/list"), proposal=proposal)
    ]


def _is_settled(proposal: Row, action: Action) -> bool:
    """Whether there is nothing to do. Raises rather than overwrite someone's decision."""
    status = proposal["status"]
    if action == "undo":
        return status not in ("accepted", "rejected")
    if status in ("accepted", "rejected") and status != STATUS_AFTER[action]:
        raise ConflictError(
            f"{proposal['id']} ({proposal['name']}) was {status} by {proposal['decided_by']}. Nothing was "
            f"changed. To {action} it, undo that first: kbgraph review undo {proposal['id']}"
        )
    return bool(status == STATUS_AFTER[action])


def _last_batch(transaction: Transaction, by: str) -> list[str]:
    rows = run(transaction, statement("decisions/last_batch"), {"by": by})
    if not rows:
        raise InputError(f"There is no decision by {by} to undo.")
    return sorted(rows[0]["ids"])


def _accept(transaction: Transaction, proposals: Sequence[Row], by: str) -> list[str]:
    """Writes the pending proposals to the graph. Returns the ids of those that are obsolete."""
    written = write_to_graph(transaction, (each for each in proposals if each["status"] == "pending"), by)
    obsolete = [proposal["id"] for proposal in proposals if proposal["id"] not in written]
    if obsolete:
        run(transaction, statement("decisions/mark_obsolete"), {"ids": obsolete})
    return obsolete


def _decision(properties: Row) -> Decision:
    values: Row = {field.name: properties.get(field.name) for field in fields(Decision)}
    return Decision(**values | {"at": properties["at"].to_native()})
