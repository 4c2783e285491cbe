"""Stores and reads proposals, as KbProposal nodes."""

import json
from collections.abc import Sequence

from kbgraph.cypher import statement
from kbgraph.errors import InputError
from kbgraph.proposals.feedback_features import feedback_features_of
from kbgraph.proposals.kinds import Kind
from kbgraph.proposals.proposal import Proposal, Status, Triple
from kbgraph.store.connection import Connection, Row, Transaction, run, run_in_batches
from kbgraph.store.graph.layout import Layout
from kbgraph.store.results.write_accepted import addresses_of, can_be_written
from kbgraph.store.schema import check_format

# The rest of a proposal's record is JSON, in the property `details`.
_PROPERTIES = ("id", "kind", "name", "subject", "predicate", "object", "score")
_MIN_ID_LENGTH = 5


def replace_pending(
    transaction: Transaction, run_id: str, origin: str, proposals: Sequence[Proposal]
) -> None:
    """Afterwards these are the pending proposals from that step, except those already decided."""
    add_pending(transaction, run_id, origin, proposals)
    run(transaction, statement("proposals/mark_others_obsolete"), {"origin": origin, "run": run_id})
    run(transaction, statement("proposals/delete_long_obsolete"), {})


def add_pending(
    transaction: Transaction, run_id: str, origin: str, proposals: Sequence[Proposal], *, first_rank: int = 0
) -> None:
    """Queues or refreshes these, and leaves the others. The caller locks KbMeta, and rebuilds the pool."""
    layout = Layout.within(transaction)
    proposals = [proposal for proposal in proposals if can_be_written(layout, proposal)]
    addresses = addresses_of(transaction, layout, proposals)
    rows = [
        _row(proposal, rank, address)
        for rank, (proposal, address) in enumerate(zip(proposals, addresses, strict=True), first_rank)
    ]
    run_in_batches(transaction, statement("proposals/merge"), "proposals", rows, run=run_id, origin=origin)


def stored_proposals(
    connection: Connection, *, status: Status, kind: Kind | None, top: int | None
) -> list[Proposal]:
    if not check_format(connection):
        return []
    rows = connection.read(statement("proposals/list"), status=status, kind=kind, top=top)
    return [proposal_from(row["proposal"]) for row in rows]


def proposals_by_id(connection: Connection, ids: Sequence[str]) -> list[Proposal]:
    return [
        proposal_from(row["proposal"]) for row in connection.read(statement("proposals/by_id"), ids=list(ids))
    ]


def decided_triples(connection: Connection, kind: Kind) -> dict[Triple, bool]:
    """Whether each was accepted."""
    rows = connection.read(statement("proposals/decided"), kind=kind)
    return {tuple(triple): row["status"] == "accepted" for row in rows for triple in row["triples"]}


def count_by_status(connection: Connection) -> dict[str, int]:
    return {row["status"]: row["count"] for row in connection.read(statement("proposals/count"))}


def find(transaction: Transaction, ids: Sequence[str]) -> list[Row]:
    """The properties of each proposal, once. The start of an id will do if no other has it."""
    found = {}
    for row in run(transaction, statement("proposals/find"), {"ids": [each.strip() for each in ids]}):
        if not row["proposals"] or len(row["id"]) < _MIN_ID_LENGTH:
            raise InputError(f"There is no proposal {row['id']!r}. `kbgraph review list` shows the ids.")
        if len(row["proposals"]) > 1:
            raise InputError(f"Several proposals have an id that starts with {row['id']!r}. Give more of it.")
        found[row["proposals"][0]["id"]] = row["proposals"][0]
    return list(found.values())


def proposal_from(properties: Row) -> Proposal:
    return Proposal.from_record(properties | json.loads(properties["details"]))


def citations_of(proposal: Proposal) -> Row:
    """The properties that name a proposal's rules. Unlike KB_BECAUSE, they outlast the rules' nodes."""
    return {
        "cited_rules": [each.rule for each in proposal.cited_rules],
        "cited_methods": [each.method for each in proposal.cited_rules],
    }


def _row(proposal: Proposal, rank: int, address: Row) -> Row:
    record = proposal.to_record()
    del record["status"]
    properties = {key: record.pop(key) for key in _PROPERTIES}
    return {
        "properties": properties
        | address
        | citations_of(proposal)
        | {
            "rank": rank,
            "first_score": proposal.score,
            "traits": feedback_features_of(proposal),
            "details": json.dumps(record, ensure_ascii=False),
        },
        "rules": [[each.rule, each.method] for each in proposal.cited_rules],
    }
