"""Records review decisions, in one transaction with the changes that they make to the graph."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields
from typing import NamedTuple

from kbgraph.cypher import statement
from kbgraph.errors import ConflictError, InputError
from kbgraph.proposals.decision import Action, Decision
from kbgraph.proposals.kinds import definition_of
from kbgraph.ranking.queue_order import Queue
from kbgraph.store.connection import Connection, Row, Transaction, run
from kbgraph.store.graph.layout import Layout
from kbgraph.store.results.finding_addresses import Addresses
from kbgraph.store.results.sibling_properties import given_properties
from kbgraph.store.results.stored_clusters import lead_to, pending_cluster
from kbgraph.store.results.stored_constraints import findings_of, update_statuses
from kbgraph.store.results.stored_proposals import find, proposal_from
from kbgraph.store.results.write_accepted import undo_in_graph, with_given, write_to_graph
from kbgraph.store.schema import ensure_schema

STATUS_AFTER = {"accept": "accepted", "reject": "rejected", "undo": "pending"}
_MAX_LINKS_LOOKED_AT = 20  # the decision on a larger cluster counts as one in bulk


class DecisionResult(NamedTuple):
    """What became of the proposals that a reviewer asked to decide."""

    decisions: list[Decision]
    unchanged: list[str]  # proposals that already had the status asked for
    obsolete: list[str]  # proposals that could not be decided, since the graph has changed


class _Batch(NamedTuple):
    """What the decisions that one undo takes back have in common."""

    number: int
    by: str
    note: str | None
    queue: Queue | None
    bulk: bool
    whole_cause: bool = False


def decide(
    connection: Connection,
    action: Action,
    ids: Sequence[str] | None,
    *,
    by: str,
    note: str | None,
    bulk: bool = False,
    queue: Queue | None = None,
    cause: str | None = None,
    value: str | None = None,
    properties: Mapping[str, object] | None = None,
) -> DecisionResult:
    """All or nothing. An undo without ids takes back the latest batch by the same reviewer.

    `queue` has the scores that the reviewer saw. `cause` stands for all its pending findings, in place of
    ids. `value` is what the reviewer gives for gaps, and `properties` for new relationships.
    """
    ensure_schema(connection)

    def apply(transaction: Transaction) -> DecisionResult:
        number = _next_batch(transaction)
        if cause is not None:
            named: Sequence[str] = sorted(findings_of(transaction, cause).pending)
        else:
            named = _last_batch(transaction, by) if ids is None else ids
        batch = _Batch(number, by, note, queue, bulk or cause is not None, whole_cause=cause is not None)
        return _apply(transaction, batch, action, named, value, properties)

    return connection.in_write(apply)


def accept_cluster(
    connection: Connection,
    cause: str,
    survivor: str | None,
    without: Collection[str],
    *,
    by: str,
    note: str | None,
    queue: Queue | None,
) -> DecisionResult:
    """As one batch, accepts the links to the survivor, but rejects those of the members `without`."""
    ensure_schema(connection)

    def apply(transaction: Transaction) -> DecisionResult:
        number = _next_batch(transaction)
        cluster = pending_cluster(transaction, cause)
        if cluster is None:
            return DecisionResult([], [], [])
        chosen, taken_out = cluster.choose(survivor, without)
        links = lead_to(transaction, cluster, chosen).links
        batch = _Batch(number, by, note, queue, bulk=len(links) > _MAX_LINKS_LOOKED_AT)
        kept = [each.id for each in links if each.subject not in taken_out]
        accepted = _apply(transaction, batch, "accept", kept)
        if not (accepted.decisions and taken_out):
            return accepted
        others = [each.id for each in links if each.subject in taken_out]
        rejected = _apply(transaction, batch, "reject", others)
        return accepted._replace(decisions=accepted.decisions + rejected.decisions)

    return connection.in_write(apply)


def _next_batch(transaction: Transaction) -> int:
    """It also locks KbMeta."""
    return int(run(transaction, statement("decisions/next_batch"), {})[0]["batch"])


def _apply(
    transaction: Transaction,
    batch: _Batch,
    action: Action,
    ids: Sequence[str],
    value: str | None = None,
    properties: Mapping[str, object] | None = None,
) -> DecisionResult:
    by = batch.by
    proposals = find(transaction, ids, as_nodes=action != "undo")
    for each in proposals:
        definition_of(each.get("kind"), each["id"])  # refuses an unknown kind, whatever the action
    given = _given(transaction, proposals, value)
    if properties:
        filled = [with_given(each, given.get(each["id"], {})) for each in proposals]
        for id_, text in given_properties(transaction, filled, properties).items():
            given[id_] = given.get(id_, {}) | {"properties": text}
    unchanged = [each["id"] for each in proposals if _is_settled(each, action)]
    proposals = _with_scores([each for each in proposals if not _is_settled(each, action)], batch.queue)
    obsolete = [each["id"] for each in proposals if each["status"] == "obsolete"]
    if action == "accept":
        obsolete = _accept(transaction, [with_given(p, given.get(p["id"], {})) for p in proposals], by)
    elif action == "undo":
        undo_in_graph(transaction, proposals)
    skipped = set(obsolete)
    decided = [
        {"id": each["id"], "score": each["score"], "given": given.get(each["id"])}
        for each in proposals
        if each["id"] not in skipped
    ]
    details: Row = {"action": action, "status": STATUS_AFTER[action], "by": by, "note": batch.note}
    details |= {"batch": batch.number, "bulk": batch.bulk, "whole_cause": batch.whole_cause}
    rows = run(transaction, statement("decisions/record"), {"proposals": decided, **details})
    if batch.whole_cause or any(each.get("whole_cause") for each in proposals):
        update_statuses(transaction)
    return DecisionResult([_decision(row["decision"]) for row in rows], unchanged, obsolete)


def stored_decisions(connection: Connection, proposal: str | None = None) -> list[Decision]:
    """Oldest first."""
    return [
        _decision(row["decision"]) for row in connection.read(statement("decisions/list"), proposal=proposal)
    ]


def _with_scores(proposals: list[Row], queue: Queue | None) -> list[Row]:
    scores = queue.scores_of([each["id"] for each in proposals]) if queue else [None] * len(proposals)
    return [
        each if score is None else each | {"score": score}
        for each, score in zip(proposals, scores, strict=True)
    ]


def _given(transaction: Transaction, proposals: Sequence[Row], value: str | None) -> dict[str, Row]:
    """By id, what each gap adds with the reviewer's value."""
    if value is None:
        return {}
    addresses = Addresses(transaction, Layout.within(transaction))
    given = {}
    for stored in proposals:
        gap = proposal_from(stored)
        if not definition_of(gap.kind, gap.id).takes_value:
            raise InputError(f"{gap.id} is a {gap.kind}, and only a gap takes a value. Nothing was changed.")
        if gap.status == "accepted" and value != (stored.get("given_value") or gap.object):
            raise ConflictError(
                f"{gap.id} ({gap.name}) was accepted by {stored['decided_by']}. Nothing was changed. "
                f"To give it this value, undo that first: kbgraph review undo {gap.id}"
            )
        given[gap.id] = addresses.checked_given(gap, value)
    return given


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
    given = json.loads(properties.get("properties") or "null")
    return Decision(**values | {"at": properties["at"].to_native(), "properties": given})
