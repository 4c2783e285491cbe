"""What stored proposals rest on, and what becomes of those that have lost it."""

import json
from collections.abc import Collection
from typing import Any, NamedTuple

from kbgraph.cypher import statement
from kbgraph.proposals.proposal import Kind, Status, Triple
from kbgraph.store.connection import Connection, Transaction, run, run_in_batches


class Claim(NamedTuple):
    """A stored proposal. Its details stay as text until they are needed, since a queue is long."""

    id: str
    triple: Triple
    first_score: float
    details: str

    def parsed(self) -> dict[str, Any]:
        """The rest of `Proposal.to_record`."""
        record: dict[str, Any] = json.loads(self.details)
        return record


def stored_claims(connection: Connection, kind: Kind, status: Status) -> list[Claim]:
    [row] = connection.read(statement("evidence/list"), kind=kind, status=status)
    return [Claim(id_, (s, p, o), score, details) for id_, s, p, o, score, details in row["proposals"]]


def retire(transaction: Transaction, ids: Collection[str]) -> None:
    """Makes obsolete those that are still pending. The caller rebuilds the pool."""
    run_in_batches(transaction, statement("evidence/retire"), "ids", sorted(ids))


def flag_for_review(transaction: Transaction, kind: Kind, ids: Collection[str]) -> None:
    """Afterwards exactly these accepted proposals of that kind are flagged, and their relationships."""
    for row in run(transaction, statement("evidence/flag_proposals"), {"kind": kind, "ids": sorted(ids)}):
        if all(row["slots"].values()):
            query = statement("evidence/flag_amendments", **row["slots"])
            run(transaction, query, {"proposals": row["proposals"]})
