"""Review decisions and the flagged relationships that they write, always in one transaction."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import NamedTuple

from kbgraph.cypher import statement
from kbgraph.errors import ConflictError, InputError
from kbgraph.proposals.decision import Action, Decision
from kbgraph.ranking.queue_order import Queue
from kbgraph.store.connection import Connection, Row, Transaction, run
from kbgraph.store.results.stored_proposals import find
from kbgraph.store.schema import ensure_schema

STATUS_AFTER = {"accept": "accepted", "reject": "rejected", "undo": "pending"}
_SLOTS = ("type", "subject_label", "subject_key", "object_label", "object_key")
_FACT = ("id", "score", "subject_value", "object_value")


class DecisionResult(NamedTuple):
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
        unchanged = [each["id"] for each in proposals if _is_settled(each, action)]
        proposals = [each for each in proposals if not _is_settled(each, action)]
        scores = queue.scores_of([each["id"] for each in proposals]) if queue else [None] * len(proposals)
        proposals = [
            each if score is None else each | {"score": score}
            for each, score in zip(proposals, scores, strict=True)
        ]
        obsolete = [each["id"] for each in proposals if each["status"] == "obsolete"]
        if action == "accept":
            obsolete = _amend(transaction, proposals, by)
        elif action == "undo":
            take_from_graph(transaction, proposals)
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


def write_to_graph(transaction: Transaction, proposals: Iterable[Row], by: str) -> set[str]:
    """Amends or flags the user's graph, and returns the proposals for which that was possible."""
    return run_on_facts(transaction, proposals, "decisions/amend", "decisions/flag_suspects", by=by)


def take_from_graph(transaction: Transaction, proposals: Iterable[Row]) -> None:
    """Undoes `write_to_graph` for those of the proposals that are accepted."""
    accepted = (each for each in proposals if each["status"] == "accepted")
    run_on_facts(transaction, accepted, "decisions/remove_amendments", "decisions/unflag_suspects")


def _amend(transaction: Transaction, proposals: Sequence[Row], by: str) -> list[str]:
    """Returns the proposals that are obsolete."""
    written = write_to_graph(transaction, (each for each in proposals if each["status"] == "pending"), by)
    obsolete = [proposal["id"] for proposal in proposals if proposal["id"] not in written]
    if obsolete:
        run(transaction, statement("decisions/mark_obsolete"), {"ids": obsolete})
    return obsolete


def run_on_facts(
    transaction: Transaction, proposals: Iterable[Row], for_new: str, for_suspects: str, **parameters: object
) -> set[str]:
    """One query for all the proposals that fill its slots alike. Returns the ids that the queries return."""
    groups = defaultdict(list)
    for proposal in proposals:
        name = for_suspects if proposal["kind"] == "suspect" else for_new
        query = statement(name, **{slot: proposal[slot] for slot in _SLOTS})
        groups[query].append({key: proposal[key] for key in _FACT})
    # Sorted, so that the outcome never depends on the order of the ids.
    return {
        row["id"]
        for query, facts in sorted(groups.items())
        for row in run(transaction, query, {"facts": facts, **parameters})
    }


def _decision(properties: Row) -> Decision:
    values: Row = {field.name: properties.get(field.name) for field in fields(Decision)}
    return Decision(**values | {"at": properties["at"].to_native()})
