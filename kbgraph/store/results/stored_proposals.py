"""Stores and reads proposals, as KbProposal nodes or held by their cause."""

import json
from collections.abc import Sequence

from kbgraph.cypher import statement
from kbgraph.errors import InputError
from kbgraph.proposals.feedback_features import feedback_features_of
from kbgraph.proposals.kinds import Kind
from kbgraph.proposals.proposal import WORTH_A_DECISION, Proposal, Status, Triple
from kbgraph.store.connection import Connection, Row, Transaction, run, run_in_batches
from kbgraph.store.graph.layout import Layout
from kbgraph.store.results.finding_addresses import Addresses
from kbgraph.store.results.held_proposals import (
    add_held,
    beyond_room,
    find_held,
    give_nodes,
    release,
    replace_held,
)
from kbgraph.store.results.node_budget import NodeBudget, pending_nodes
from kbgraph.store.schema import check_format

# The rest of a proposal's record is JSON, in the property `details`.
_PROPERTIES = ("id", "kind", "name", "subject", "predicate", "object", "score")
_MIN_ID_LENGTH = 5
# A node takes ten times the space of a held proposal, so long shots only fill a step's nodes up to this.
_NODES_WITH_LONG_SHOTS = 100


def replace_pending(
    transaction: Transaction,
    run_id: str,
    origin: str,
    proposals: Sequence[Proposal],
    *,
    within_budget: bool = True,
) -> None:
    """Afterwards these are the pending proposals from that step, except those already decided."""
    rows = _rows(transaction, run_id, origin, proposals, 0)
    held = _to_hold(transaction, origin, rows, pending_stay=False) if within_budget else []
    replace_held(transaction, origin, held)
    _store_nodes(transaction, rows, held)
    run(transaction, statement("proposals/mark_others_obsolete"), {"origin": origin, "run": run_id})


def add_pending(
    transaction: Transaction,
    run_id: str,
    origin: str,
    proposals: Sequence[Proposal],
    *,
    first_rank: int = 0,
    within_budget: bool = True,
) -> None:
    """Queues or refreshes these, and leaves the others. The caller locks KbMeta, and rebuilds the pool."""
    rows = _rows(transaction, run_id, origin, proposals, first_rank)
    held = _to_hold(transaction, origin, rows, pending_stay=True) if within_budget else []
    if held:
        add_held(transaction, origin, held)
    _store_nodes(transaction, rows, held)


def stored_proposals(
    connection: Connection, *, status: Status, kind: Kind | None, top: int | None
) -> list[Proposal]:
    if not check_format(connection):
        return []
    rows = connection.read(statement("proposals/list"), status=status, kind=kind, top=top)
    return [proposal_from(row["proposal"]) for row in rows]


def proposals_by_id(connection: Connection, ids: Sequence[str]) -> list[Proposal]:
    """In the same order, without those that are not stored."""

    def read(transaction: Transaction) -> dict[str, Row]:
        rows = run(transaction, statement("proposals/by_id"), {"ids": list(ids)})
        found = {row["proposal"]["id"]: row["proposal"] for row in rows}
        return found | {row["id"]: row for row in find_held(transaction, set(ids) - found.keys())}

    found = connection.in_read(read)
    return [proposal_from(found[each]) for each in ids if each in found]


def decided_triples(connection: Connection, kind: Kind) -> dict[Triple, bool]:
    """Whether each was accepted."""
    rows = connection.read(statement("proposals/decided"), kind=kind)
    return {tuple(triple): row["status"] == "accepted" for row in rows for triple in row["triples"]}


def count_by_status(connection: Connection) -> dict[str, int]:
    return {row["status"]: row["count"] for row in connection.read(statement("proposals/count"))}


def find(transaction: Transaction, ids: Sequence[str], *, as_nodes: bool = False) -> list[Row]:
    """The properties of each proposal, once. The start of an id will do if no other has it.

    With `as_nodes`, those that are held get their nodes. KbMeta must then be locked.
    """
    rows = run(transaction, statement("proposals/find"), {"ids": [each.strip() for each in ids]})
    unsure = [
        row["id"]
        for row in rows
        if len(row["id"]) >= _MIN_ID_LENGTH and row["id"] not in [each["id"] for each in row["proposals"]]
    ]
    held = {row["id"]: row for row in find_held(transaction, unsure)}
    found = {}
    for row in rows:
        typed = row["id"]
        matches = row["proposals"]
        if typed in held:
            matches = [held[typed]]
        elif not (matches and matches[0]["id"] == typed):
            matches = matches + [each for each in held.values() if each["id"].startswith(typed)]
        if not matches or len(typed) < _MIN_ID_LENGTH:
            raise InputError(f"There is no proposal {typed!r}. `kbgraph review list` shows the ids.")
        if len(matches) > 1:
            raise InputError(f"Several proposals have an id that starts with {typed!r}. Give more of it.")
        found[matches[0]["id"]] = matches[0]
    if as_nodes:
        give_nodes(transaction, list(held.values()))
    return list(found.values())


def proposal_from(properties: Row) -> Proposal:
    """A value that a reviewer gave becomes its `suggestion`."""
    record = properties | json.loads(properties["details"])
    if properties.get("given_value") is not None:
        record["suggestion"] = properties["given_value"]
    return Proposal.from_record(record)


def citations_of(proposal: Proposal) -> Row:
    """The properties that name a proposal's rules. Unlike KB_BECAUSE, they outlast the rules' nodes."""
    return {
        "cited_rules": [each.rule for each in proposal.cited_rules],
        "cited_methods": [each.method for each in proposal.cited_rules],
    }


def finding_properties(proposal: Proposal) -> Row:
    """The parts of `details` that are properties too, for Cypher to select and show findings by."""
    return {
        "constraint": proposal.constraint,
        "suggestion": proposal.suggestion,
        "reason": proposal.reason if proposal.constraint else None,
    }


def rejected_causes(transaction: Transaction) -> set[str]:
    return set(run(transaction, statement("constraints/rejected"), {"kinds": []})[0]["causes"])


def _rows(
    transaction: Transaction, run_id: str, origin: str, proposals: Sequence[Proposal], first_rank: int
) -> list[Row]:
    """The properties of the nodes of those proposals that can be queued, each once."""
    addresses = Addresses(transaction, Layout.within(transaction))
    rejected = rejected_causes(transaction) if any(each.constraint for each in proposals) else set()
    proposals = [each for each in proposals if each.constraint not in rejected and addresses.can_write(each)]
    state = {"status": "pending", "run": run_id, "origin": origin}
    rows: dict[str, Row] = {}
    for rank, (proposal, address) in enumerate(zip(proposals, addresses.of(proposals), strict=True)):
        row = _row(proposal, first_rank + rank) | address | state
        rows.setdefault(row["id"], row)
    return list(rows.values())


def _row(proposal: Proposal, rank: int) -> Row:
    record = proposal.to_record()
    del record["status"]
    record.pop("long_shot", None)
    properties = {key: record.pop(key) for key in _PROPERTIES}
    return {
        **properties,
        **citations_of(proposal),
        **finding_properties(proposal),
        "rank": rank,
        "first_score": proposal.score,
        "traits": feedback_features_of(proposal),
        "details": json.dumps(record, ensure_ascii=False),
    }


def _to_hold(transaction: Transaction, origin: str, rows: Sequence[Row], *, pending_stay: bool) -> list[Row]:
    """The rows that find no room for a node. One with a history keeps its node."""
    used = pending_nodes(transaction)
    taken = used.get(origin, 0) if pending_stay else 0
    budget = NodeBudget.of(transaction)
    lengths = [len(row["details"]) for row in rows[: budget.one_step]]
    room = min(budget.proposals(transaction, origin, used), budget.with_evidence(lengths)) - taken
    room -= budget.extra_groups(budget.groups_for(len(rows)))
    parameters = {"ids": [row["id"] for row in rows], "pending": pending_stay}
    staying = set(run(transaction, statement("held/keeping_nodes"), parameters)[0]["ids"])
    rows = [row for row in rows if row["id"] not in staying]
    believed = [row for row in rows if row["score"] >= WORTH_A_DECISION]
    long_shots = [row for row in rows if row["score"] < WORTH_A_DECISION]
    left = min(room, _NODES_WITH_LONG_SHOTS - taken) - len(believed)
    return [*beyond_room(believed, room), *long_shots[max(0, left) :]]


def _store_nodes(transaction: Transaction, rows: Sequence[Row], held: Sequence[Row]) -> None:
    held_ids = {row["id"] for row in held}
    nodes = [row for row in rows if row["id"] not in held_ids]
    release(transaction, [row["id"] for row in nodes])
    run_in_batches(transaction, statement("proposals/merge"), "proposals", nodes)
